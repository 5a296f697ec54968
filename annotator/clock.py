"""Time is integer nanoseconds of UTC. A clock says what the local offset was."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from difflib import get_close_matches
from itertools import groupby
from typing import Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from annotator.arrays import Array, Floats, Ints, changes
from annotator.errors import InputError

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
NO_TIME = np.iinfo(np.int64).min

# No phone log is older or newer than this. Made-up clocks start in 1970, so they lie before it.
EARLIEST = pd.Timestamp("1995-01-01").as_unit("ns").value
LATEST = pd.Timestamp("2100-01-01").as_unit("ns").value


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        close = get_close_matches(name, available_timezones(), n=1)
        hint = f"Did you mean {close[0]}?" if close else "Use a name such as Europe/Paris."
        raise InputError(f"Unknown time zone {name!r}. {hint}") from None


def to_datetimes(time_ns: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.asarray(time_ns, np.int64).view("M8[ns]")).tz_localize("UTC")


def to_ns(times: pd.Series | pd.DatetimeIndex) -> Ints:
    return pd.DatetimeIndex(times).as_unit("ns").asi8


def zone_offsets_s(time_ns: Ints, zone: tzinfo) -> Floats:
    return (to_ns(to_datetimes(time_ns).tz_convert(zone).tz_localize(None)) - time_ns) / SECOND


def local_ns(time_ns: Ints, offset_s: Floats) -> Ints:
    """Wall-clock time; UTC where the offset is unknown."""
    return time_ns + np.nan_to_num(offset_s).astype(np.int64) * SECOND


@dataclass(frozen=True)
class Clock:
    """The zones that a person was in, each with the time from which it holds."""

    zones: tuple[tuple[int, tzinfo], ...] = ()

    @classmethod
    def in_zone(cls, zone: tzinfo | None, time_ns: Ints) -> Self:
        if zone is None:
            return cls()
        known = time_ns != NO_TIME
        if not known.any():
            return cls()
        since_ns = int(time_ns.min(where=known, initial=LATEST))
        return cls(((since_ns, zone),))

    @classmethod
    def from_offsets(cls, time_ns: Ints, offset_s: Floats) -> Self:
        known = (time_ns != NO_TIME) & ~np.isnan(offset_s)
        order = np.argsort(time_ns[known], kind="stable")
        time_ns = time_ns[known][order]
        offset_s = offset_s[known][order]
        return cls(
            tuple(
                (int(time_ns[row]), timezone(timedelta(seconds=float(offset_s[row]))))
                for row in np.flatnonzero(changes(offset_s))
            )
        )

    @classmethod
    def joined(cls, clocks: Iterable["Clock"]) -> Self:
        zones = {entry for clock in clocks for entry in clock.zones}
        return cls(tuple(sorted(zones, key=lambda entry: (entry[0], str(entry[1])))))

    def without_repeats(self) -> Self:
        """Only the entries at which the zone changes."""
        runs = groupby(self.zones, key=lambda entry: entry[1])
        return type(self)(tuple(next(same) for _, same in runs))

    def offsets_s(self, time_ns: Ints) -> Floats:
        """Seconds east of UTC at each time; NaN where that is unknown or the clock is made up."""
        offsets = np.full(len(time_ns), np.nan)
        if not self.zones:
            return offsets
        # A window starts before its first reading, and must share that reading's zone.
        since = [start // MINUTE * MINUTE for start, _ in self.zones]
        holding = np.maximum(np.searchsorted(since, time_ns, side="right") - 1, 0)
        for index in np.unique(holding):
            _, zone = self.zones[index]
            rows = (holding == index) & (time_ns >= EARLIEST)
            offsets[rows] = zone_offsets_s(time_ns[rows], zone)
        return offsets


def format_times(time_ns: Ints, offset_s: Floats) -> Array:
    """ISO 8601 with the local offset. As in RFC 9557, `Z` says that the offset is unknown."""
    known = time_ns != NO_TIME
    wall = np.where(known, local_ns(time_ns, offset_s), 0)
    steps = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}
    unit = next(unit for unit, step in steps.items() if not (wall % step).any())
    text = pa.array(wall // steps[unit], pa.timestamp(unit)).cast(pa.string())
    codes, offsets = pd.factorize(offset_s, use_na_sentinel=False)
    suffixes = pa.array([_offset_text(offset) for offset in offsets], pa.string()).take(codes)
    joined = pc.binary_join_element_wise(pc.replace_substring(text, " ", "T"), suffixes, "")
    return pc.if_else(known, joined, "").to_numpy(zero_copy_only=False)


def _offset_text(offset_s: float) -> str:
    if np.isnan(offset_s):
        return "Z"
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"
