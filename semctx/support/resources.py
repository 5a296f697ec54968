"""Files that come with semctx: inside the installed package, or beside it in a checkout."""

from pathlib import Path

# The names of the models in models/.
EVERYDAY = "everyday"
ROUTINE = "routine"
STARTER = "starter"


def bundled(folder: str) -> Path:
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def is_bundled_model(name: object) -> bool:
    return str(name) in (EVERYDAY, ROUTINE, STARTER)
