"""The app's file names, and the local times in them."""

import re
from collections.abc import Iterable

import numpy as np

from annotator.arrays import Ints
from annotator.clock import NO_TIME
from annotator.readers.audio import AUDIO_SUFFIXES
from annotator.readers.files import File
from annotator.readers.tables.delimited import TEXT_SUFFIXES

_STAMP = r"((?:19|20)\d\d-\d\d-\d\d)[_ t](\d\d)[-_:](\d\d)[-_:](\d\d)(?:[-.,](\d{1,9}))?"
_LOG_NAME = re.compile(rf"{_STAMP}[_ -]*(?P<log>accelerometer|activity|audio|gps|wifi)")


def log_kind(file: File) -> str | None:
    """Which of the five logs this is, also if it is named like `… (copy).csv`."""
    match = _LOG_NAME.search(file.stem) if file.suffix in TEXT_SUFFIXES else None
    return match["log"] if match else None


def is_clip(file: File) -> bool:
    return file.suffix in AUDIO_SUFFIXES and bool(re.search(f"audio_{_STAMP}", file.stem))


def wall_times(texts: Iterable[str]) -> Ints:
    """The wall-clock time within each text, or NO_TIME."""
    return np.array([_wall_ns(text.lower()) for text in texts], np.int64)


def _wall_ns(text: str) -> int:
    if not (stamp := re.search(_STAMP, text)):
        return NO_TIME
    date, hour, minute, second, fraction = stamp.groups("0")
    try:
        return int(np.datetime64(f"{date}T{hour}:{minute}:{second}.{fraction}", "ns").astype(int))
    except ValueError:
        return NO_TIME
