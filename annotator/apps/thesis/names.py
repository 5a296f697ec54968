"""The app's file names."""

import re

from annotator.files.audio import AUDIO_SUFFIXES
from annotator.files.file import File
from annotator.tables.reading import TEXT_SUFFIXES
from annotator.times.names import STAMP

_LOG_NAME = re.compile(rf"{STAMP}[_ -]*(?P<log>accelerometer|activity|audio|gps|wifi)")


def log_kind(file: File) -> str | None:
    """Which of the five logs this is, also if it is named like `… (copy).csv`."""
    match = _LOG_NAME.search(file.stem) if file.suffix in TEXT_SUFFIXES else None
    return match["log"] if match else None


def is_clip(file: File) -> bool:
    return file.suffix in AUDIO_SUFFIXES and bool(re.search(f"audio_{STAMP}", file.stem))
