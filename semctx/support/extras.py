"""Packages that only some users need."""

from importlib import import_module
from typing import Any

from annotator.errors import InputError


def optional(package: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(package)
    except ImportError:
        raise InputError(
            f"{purpose} needs the package {package}, which is in semctx's `{extra}` extra. "
            f"In semctx's folder, run: pip install '.[{extra}]'"
        ) from None
