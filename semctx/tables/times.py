"""What the times of a table's rows say: days, bouts and the time of day."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, changes
from annotator.clock import DAY, MINUTE, local_ns, to_ns

# Prompts leave a few unlabelled minutes within one bout of an activity.
_LONGEST_PAUSE_IN_BOUT_NS = 10 * MINUTE


def local_days(table: pd.DataFrame) -> Ints:
    """Each row's local date, in days since 1970."""
    return local_ns(to_ns(table["time"]), table["utc_offset_s"].to_numpy()) // DAY


def bout_numbers(labelled: pd.DataFrame) -> Ints:
    """For labelled rows sorted by user and time, the number of each one's bout of activity."""
    begins = changes(labelled["user"].to_numpy()) | changes(labelled["activity"].to_numpy())
    pauses = to_ns(labelled["time"])[1:] - to_ns(labelled["end"])[:-1]
    begins[1:] |= pauses > _LONGEST_PAUSE_IN_BOUT_NS
    return np.cumsum(begins) - 1


def time_of_day(table: pd.DataFrame) -> Floats:
    """The local time as a point on a circle, shape (rows, 2); NaN where it is unknown."""
    offset_s = table["utc_offset_s"].to_numpy()
    share = local_ns(to_ns(table["time"]), offset_s) % DAY / DAY
    angle = np.where(np.isnan(offset_s), np.nan, 2 * np.pi * share)
    return np.column_stack([np.sin(angle), np.cos(angle)])


def weekend(table: pd.DataFrame) -> Floats:
    """1 on Saturday and Sunday, shape (rows, 1); NaN where the local time is unknown."""
    since_monday = (local_days(table) + 3) % 7  # 1970 began on a Thursday
    return np.where(table["utc_offset_s"].isna(), np.nan, since_monday >= 5)[:, None]
