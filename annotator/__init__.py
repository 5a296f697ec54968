"""A phone's files become labelled time.

    for recording in annotator.read_logs("logs", annotator.ReadSettings(timezone="Asia/Beirut")):
        minutes = annotator.align(recording).records()

Only the names exported here are public.
"""

from typing import TYPE_CHECKING

from annotator.errors import DataWarning, InputError, SkippedFileWarning
from annotator.lazy import on_first_use

if TYPE_CHECKING:
    from annotator.alignment import Windows, align
    from annotator.readers.logs import read_logs
    from annotator.recording import Recording
    from annotator.settings import ReadSettings

__all__ = [
    "DataWarning",
    "InputError",
    "ReadSettings",
    "Recording",
    "SkippedFileWarning",
    "Windows",
    "align",
    "read_logs",
]

__getattr__ = on_first_use(
    __name__,
    {
        "alignment": ["Windows", "align"],
        "readers.logs": ["read_logs"],
        "recording": ["Recording"],
        "settings": ["ReadSettings"],
    },
)
