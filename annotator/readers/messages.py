"""Readings that come as JSON objects: their values are checked one by one, and stored together."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annotator.audit import Audit
from annotator.clock import EARLIEST, LATEST, NO_TIME
from annotator.errors import InputError, counted
from annotator.readers.rows import TOLERATED_SHARE
from annotator.recording.builder import RecordingBuilder

_NUMBER = re.compile(r"\s*[+-]?\d+(\.\d*)?([eE][+-]?\d+)?\s*")


class Fix(NamedTuple):
    time_ns: int
    latitude: float
    longitude: float
    accuracy_m: float = math.nan
    speed_m_s: float = math.nan


class Sighting(NamedTuple):
    """One access point. The network that a phone has joined comes without a strength."""

    time_ns: int
    network: str
    dbm: float = math.nan


def number_in(value: object, name: str) -> float:
    """A finite number, which may be written as text. Errors never quote a value."""
    if value is None:
        raise InputError(f"`{name}` is missing")
    is_numeric = isinstance(value, int | float) and not isinstance(value, bool)
    if is_numeric or (isinstance(value, str) and _NUMBER.fullmatch(value)):
        number = float(str(value))  # as text, a huge integer is infinite and no error
        if math.isfinite(number):
            return number
    raise InputError(f"`{name}` is not a number")


def optional_number_in(value: object, name: str) -> float:
    """NaN where unknown, which apps also write as a negative number."""
    if value is None or value == "":
        return math.nan
    number = number_in(value, name)
    return number if number >= 0 else math.nan


def checked_time_ns(time_ns: float, name: str) -> int:
    if not EARLIEST <= time_ns < LATEST:
        raise InputError(f"`{name}` is an impossible date, outside 1995 to 2099")
    return int(time_ns)


def checked_position(latitude: float, longitude: float) -> tuple[float, float]:
    if abs(latitude) > 90:
        hint = ", so latitude and longitude seem swapped" if abs(longitude) <= 90 else ""
        raise InputError(f"the latitude is out of range{hint}")
    if abs(longitude) > 180:
        raise InputError("the longitude is out of range")
    return latitude, longitude


def store(
    builder: RecordingBuilder,
    stream: str,
    readings: Sequence[Fix] | Sequence[Sighting],
    origin: object,
) -> None:
    """Count them as read, and add them as the next piece of the file that `origin` stands for."""
    if not readings:
        return
    columns = dict(zip(readings[0]._fields, zip(*readings, strict=True), strict=True))
    time_ns = np.array(columns.pop("time_ns"), np.int64)
    builder.audit.read(stream, time_ns)
    builder.add(stream, time_ns, origin, **{name: list(cells) for name, cells in columns.items()})


class Faults:
    """The unusable parts of one file, each of which is a `noun`, such as a line."""

    def __init__(self, source: object, noun: str, plural: str | None = None) -> None:
        self._source = source
        self._nouns = (noun, plural)
        self._counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, place: str, fault: InputError) -> None:
        self._counts[str(fault)] += 1
        self._first.setdefault(str(fault), place)

    def report(self, audit: Audit, total: int) -> None:
        """One warning for each kind of fault. A file that has many is refused."""
        if self._counts.total() > max(TOLERATED_SHARE * total, 1):
            [(problem, _)] = self._counts.most_common(1)
            raise InputError(
                f"{self._source}, {self._first[problem]}: {problem} "
                f"({self._counts.total():,} of {counted(total, *self._nouns)} cannot be read)."
            )
        for problem, count in self._counts.items():
            no_times = np.full(count, NO_TIME)
            audit.read("gps", no_times)
            audit.drop("gps", problem, no_times)
            lost = counted(count, *self._nouns)
            audit.warn(
                "gps", f"{self._source}, {self._first[problem]}: {problem}; {lost} left out."
            )
