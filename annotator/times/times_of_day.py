"""A log that writes only the time of day gets its dates from the time in its name."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from annotator.arrays import Floats
from annotator.clock import DAY, SECOND
from annotator.tables import Pieces, Table

_CLOCK = r"^(\d\d?):(\d\d)(?::(\d\d)(?:[:.,](\d{1,9}))?)?$"
_DAY_S = DAY // SECOND
_HALF_DAY_S = _DAY_S // 2
_NEAR_S = 600


def is_time_of_day(table: Table, key: str) -> bool:
    return len(table) > 0 and bool(re.match(r"\d\d?:\d\d", table.text(key).iloc[0]))


def with_dates(pieces: Pieces, key: str, named_ns: int) -> Pieces:
    """`named_ns` is the wall-clock time at which the log was started or saved."""
    if "date" in pieces.sample:
        return pieces
    if not pieces.sample.text(key).str.match(_CLOCK).any():
        # Such as times with am, pm or an offset, which are read with the date beside them.
        date = str(np.datetime64(named_ns, "ns").astype("M8[D]"))
        return Pieces(
            replace(table, data=table.data.append_column("date", pa.repeat(date, len(table))))
            for table in pieces
        )
    return Pieces(_dated(pieces, key, named_ns))


def _dated(pieces: Pieces, key: str, named_ns: int) -> Iterator[Table]:
    is_padded = _pads_milliseconds(pieces.sample.text(key))
    sample_s = pd.Series(_seconds(pieces.sample.text(key), is_padded)).dropna().to_numpy()
    if not len(sample_s):
        yield from pieces
        return
    named_s = named_ns % DAY / SECOND
    turn_s = _HALF_DAY_S if _has_12_hours(sample_s, named_s) else _DAY_S
    first_s, *_, last_s = np.unwrap(np.append(sample_s, sample_s[-1]), period=turn_s)
    # The turn of the clock that brings the log nearest to the time in its name.
    previous_s = first_s + turn_s * round((named_s - (first_s + last_s) / 2) / turn_s)
    for table in pieces:
        seconds = _seconds(table.text(key), is_padded)
        known = ~np.isnan(seconds)
        running_s = np.unwrap(np.append(previous_s, seconds[known]), period=turn_s)
        previous_s = running_s[-1]
        since_midnight_ns = np.round(running_s[1:] * 1e6).astype(np.int64) * 1000
        wall = (named_ns // DAY * DAY + since_midnight_ns).astype("M8[ns]")
        cells = table.text(key).to_numpy(object, copy=True)
        cells[known] = np.datetime_as_string(wall)
        name = table.names[key]
        position = table.data.column_names.index(name)
        yield replace(table, data=table.data.set_column(position, name, pa.array(cells)))


def _seconds(cells: pd.Series, is_padded: bool) -> Floats:
    """From midnight; NaN where a cell is no time of day."""
    parts = cells.str.extract(_CLOCK)
    hours, minutes, seconds = parts[[0, 1, 2]].fillna({2: "0"}).astype(float).to_numpy().T
    fraction = ("0." + parts[3].fillna("0")).astype(float).to_numpy()
    total_s = 3600 * hours + 60 * minutes + seconds + fraction * (10 if is_padded else 1)
    return np.where((hours <= 24) & (minutes < 60) & (seconds < 61), total_s, np.nan)


def _pads_milliseconds(cells: pd.Series) -> bool:
    """Asked for four digits, Java writes 400 ms as 0400, where other systems write 4000."""
    fractions = cells.str.extract(_CLOCK)[3].dropna()
    return len(fractions) > 0 and bool(fractions.str.fullmatch(r"0\d{3}").all())


def _has_12_hours(seconds: Floats, named_s: float) -> bool:
    """Such a clock goes from 12:59 to 01:00, or is half a day from the time in the log's name."""
    if seconds.min() < 3600 or seconds.max() >= 13 * 3600:
        return False
    goes_back = (np.diff(seconds) < -_HALF_DAY_S / 2).any()
    apart_s = (named_s - seconds[[0, -1]]) % _DAY_S
    return bool(goes_back or (np.abs(apart_s - _HALF_DAY_S) < _NEAR_S).any())
