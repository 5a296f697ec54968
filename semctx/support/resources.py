"""Files that come with semctx: inside the installed package, or beside it in a checkout."""

from pathlib import Path

STARTER = "starter"  # the name of the model in models/


def bundled(folder: str) -> Path:
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
