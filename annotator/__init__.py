"""A phone's files become labelled time.

    for recording in annotator.read_logs("logs", annotator.ReadSettings(timezone="Asia/Beirut")):
        minutes = annotator.align(recording).records()

Only the names exported here are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from annotator.errors import DataWarning, InputError

if TYPE_CHECKING:
    from annotator.alignment import Windows, align
    from annotator.readers import read_logs
    from annotator.recording import Recording
    from annotator.settings import ReadSettings

__all__ = [
    "DataWarning",
    "InputError",
    "ReadSettings",
    "Recording",
    "Windows",
    "align",
    "read_logs",
]

_MODULES = {
    "ReadSettings": "settings",
    "Recording": "recording",
    "Windows": "alignment",
    "align": "alignment",
    "read_logs": "readers",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the errors above can be had without loading pandas."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
