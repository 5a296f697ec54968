"""Dates and times within the names of files and folders."""

import re
from collections.abc import Iterable

import numpy as np

from annotator.arrays import Ints
from annotator.clock import NO_TIME

# After a date with dashes, the time may follow with nothing between them.
STAMP = (
    r"((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?:[_ t-]|(?<=-\d\d))"
    r"(\d\d)[-_:.]?(\d\d)[-_:.]?(\d\d)(?:[-.,](\d{1,9}))?"
)
_DATE = r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\d)"


def wall_times(texts: Iterable[str]) -> Ints:
    """The wall-clock time within each text, or NO_TIME."""
    stamps = (re.search(STAMP, text.lower()) for text in texts)
    return np.array([_ns(*stamp.groups("0")) if stamp else NO_TIME for stamp in stamps], np.int64)


def date_in_name(name: str) -> int | None:
    """Midnight of the year-first date in a name."""
    date = re.search(_DATE, name)
    midnight = _ns(*date.groups()) if date else NO_TIME
    return None if midnight == NO_TIME else midnight


def _ns(
    year: str,
    month: str,
    day: str,
    hour: str = "00",
    minute: str = "00",
    second: str = "00",
    fraction: str = "0",
) -> int:
    text = f"{year}-{month}-{day}T{hour}:{minute}:{second}.{fraction}"
    try:
        return int(np.datetime64(text, "ns").astype(np.int64))
    except ValueError:
        return NO_TIME
