from .errors import DataWarning, InputError, SkippedFileWarning
from .logs.reading import read_logs
from .recording.alignment import Windows, align
from .recording.recording import Recording
from .settings import ReadSettings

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
