"""What the times of a table's rows say: days, bouts and the time of day."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask, changes
from annotator.clock import DAY, HOUR, MINUTE, SECOND, local_ns, to_ns
from semctx.tables.columns import LABELLED_AT

# Prompts leave a few unlabelled minutes within one bout of an activity.
_LONGEST_PAUSE_IN_BOUT_NS = 10 * MINUTE


def local_days(table: pd.DataFrame) -> Ints:
    """Each row's local date, in days since 1970."""
    return local_ns(to_ns(table["time"]), table["utc_offset_s"].to_numpy()) // DAY


def days_by_activity(table: pd.DataFrame) -> pd.Series:
    """On how many local dates each user labelled each activity, indexed by both."""
    rows = table[["user", "activity"]].assign(day=local_days(table))
    return rows.groupby(["user", "activity"])["day"].nunique()


def bout_numbers(labelled: pd.DataFrame) -> Ints:
    """For labelled rows sorted by user and time, the number of each one's bout of activity."""
    begins = changes(labelled["user"].to_numpy()) | changes(labelled["activity"].to_numpy())
    pauses = to_ns(labelled["time"])[1:] - to_ns(labelled["end"])[:-1]
    begins[1:] |= pauses > _LONGEST_PAUSE_IN_BOUT_NS
    return np.cumsum(begins) - 1


def recurring_hours(labelled: pd.DataFrame) -> list[int]:
    """The local hours that have labels on several days. One day shows no habit."""
    known = labelled[labelled["utc_offset_s"].notna()]
    hours = np.unique(local_ns(to_ns(known["time"]), known["utc_offset_s"].to_numpy()) // HOUR)
    return np.flatnonzero(np.bincount(hours % 24) > 1).tolist()


def time_of_day(table: pd.DataFrame, hours: list[int] | None = None) -> Floats:
    """The local time as a point on a circle, shape (rows, 2).

    It is NaN where it is unknown, and outside the `hours` if they are given.
    """
    offset_s = table["utc_offset_s"].to_numpy()
    since_midnight = local_ns(to_ns(table["time"]), offset_s) % DAY
    known = ~np.isnan(offset_s)
    if hours is not None:
        known &= np.isin(since_midnight // HOUR, hours)
    angle = np.where(known, 2 * np.pi * (since_midnight / DAY), np.nan)
    return np.column_stack([np.sin(angle), np.cos(angle)])


def weekend(table: pd.DataFrame) -> Floats:
    """1 on Saturday and Sunday, shape (rows, 1); NaN where the local time is unknown."""
    since_monday = (local_days(table) + 3) % 7  # 1970 began on a Thursday
    return np.where(table["utc_offset_s"].isna(), np.nan, since_monday >= 5)[:, None]


def window_lengths_s(table: pd.DataFrame) -> pd.Series:
    """How many rows there are of each length, from the commonest down."""
    return (table["end"] - table["time"]).dt.total_seconds().value_counts()


def known_from_ns(table: pd.DataFrame) -> Ints:
    """When each row's label was given: at its `labelled_at`, or else at its end."""
    return to_ns(table[LABELLED_AT].fillna(table["end"]) if LABELLED_AT in table else table["end"])


def first_in_each(table: pd.DataFrame, interval_s: float) -> Mask:
    """Each user's first row in each interval of the local clock, such as each hour."""
    time_ns = to_ns(table["time"])
    offset_s = table["utc_offset_s"].to_numpy()
    slot = local_ns(time_ns, offset_s) // round(interval_s * SECOND)
    # The offset tells apart the two passes of the hour that repeats when the clocks go back.
    keys = [table["user"].to_numpy(), slot, np.nan_to_num(offset_s)]
    return (pd.Series(time_ns).groupby(keys).rank(method="first") == 1).to_numpy()
