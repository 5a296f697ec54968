"""Templates become pages. Whatever a user wrote is escaped."""

import base64
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from numpy.typing import ArrayLike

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


def packed(columns: Iterable[ArrayLike]) -> str:
    """Columns of one length as 32-bit integers, deflated. basics.js unpacks them."""
    numbers = np.concatenate([np.asarray(column).astype("<i4") for column in columns])
    return base64.b64encode(zlib.compress(numbers.tobytes())).decode()
