"""The context that needs no sensor: the local time of day and the weekday."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import DAY, HOUR, NO_TIME, local_ns
from annotator.errors import InputError
from annotator.settings import ReadSettings
from annotator.times import read_times
from semctx.recommend.events import read_events

CLOCK_COLUMNS = ("time_of_day", "hour", "weekday")
WEEKEND = "weekend"

_PART_H = 3
_WEEKDAY_OF_DAY_0 = 3  # 1970 began on a Thursday
_SATURDAY = 5


def clock_columns(time_ns: Ints, offset_s: Floats) -> pd.DataFrame:
    """`time_of_day` is the first of three hours, and Monday's `weekday` is 0.

    They are NaN where the local time is not known.
    """
    known = (time_ns != NO_TIME) & ~np.isnan(offset_s)
    day, since_midnight = np.divmod(local_ns(np.where(known, time_ns, 0), offset_s), DAY)
    hour = since_midnight // HOUR
    weekday = (day + _WEEKDAY_OF_DAY_0) % 7
    columns = {
        "time_of_day": hour // _PART_H * _PART_H,
        "hour": hour,
        "weekday": weekday,
        WEEKEND: weekday >= _SATURDAY,
    }
    return pd.DataFrame({name: np.where(known, values, np.nan) for name, values in columns.items()})


def clock_columns_of(rows: pd.DataFrame, timezone: str | None) -> pd.DataFrame:
    """From the rows' own column of times."""
    events = read_events(rows, {"time": None}, None)
    if "time" not in events.keys:
        raise InputError("The time of day needs a column of times, such as `time` or `timestamp`.")
    times = read_times(events.table, events.keys["time"], ReadSettings(timezone=timezone))
    offset_s = times.offsets_s()
    if "utc_offset_s" in rows:
        offset_s = rows["utc_offset_s"].to_numpy(float)
    if len(rows) and np.isnan(offset_s).all():
        raise InputError(
            "The times have no local offset, so the time of day is not known. Give the Reranker "
            "a timezone."
        )
    return clock_columns(times.ns, offset_s)
