"""Templates become pages. Whatever a user wrote is escaped."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

_TEMPLATES = Environment(
    loader=PackageLoader("semctx.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"count": "{:,}".format, "score": "{:.3f}".format, "share": "{:.1%}".format}


def write_page(path: Path, template: str, **content: Any) -> None:
    path.write_text(_TEMPLATES.get_template(template).render(content), encoding="utf-8")
