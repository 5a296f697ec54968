"""A user's arrays become numbers and seconds, or are refused."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats
from annotator.errors import InputError

# As Unix seconds this is the year 5138, and as milliseconds 1973.
_TOO_LATE_S = 1e11
_FEWEST_TO_JUDGE = 8


def as_numbers(values: ArrayLike, name: str) -> Floats:
    try:
        if np.asarray(values).dtype.kind not in "mM":
            return np.asarray(values, float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"`{name}` must be an array of numbers.")


def as_seconds(times: ArrayLike, longest_step_s: float) -> Floats:
    """From datetimes, timedeltas or seconds. Numbers that are usually `longest_step_s` apart or
    more must be in a smaller unit, and are refused."""
    given = np.atleast_1d(np.asarray(times))
    if given.ndim > 1:
        raise InputError(f"The times must have shape (n,), but have {given.shape}.")
    if given.dtype.kind in "mM":
        origin = np.zeros((), given.dtype)
        return (given - origin) / np.timedelta64(1, "s")
    if given.dtype == object and any(isinstance(time, datetime | timedelta) for time in given):
        return np.array([_seconds_of(time) for time in given])
    seconds = as_numbers(given, "time_s")
    known = seconds[np.isfinite(seconds)]
    stamps = np.unique(known)
    sparse = False
    if len(stamps) >= _FEWEST_TO_JUDGE:
        usual_step = np.median(np.diff(stamps)) * len(stamps) / len(known)  # rows may share stamps
        sparse = bool(usual_step >= longest_step_s)
    if sparse or (np.abs(stamps) >= _TOO_LATE_S).any():
        raise InputError(
            "The times are too large or too far apart to be seconds. If they are milliseconds, "
            "divide them by 1,000. Datetimes are taken as they are."
        )
    return seconds


def _seconds_of(time: Any) -> float:
    if not isinstance(time, datetime | timedelta) or time != time:  # NaT is unequal to itself
        return np.nan
    if isinstance(time, timedelta):
        return time.total_seconds()
    return time.timestamp() if time.tzinfo else (time - datetime(1970, 1, 1)).total_seconds()
