"""How much time a table's rows stand for. Where windows overlap, each moment counts once."""

import numpy as np
import pandas as pd

from annotator.arrays import changes, expand
from annotator.clock import HOUR, SECOND, local_ns, to_ns


def hourly_pieces(table: pd.DataFrame) -> pd.DataFrame:
    """The rows by user and time, each cut short at the next, and split at each local hour.

    They gain `local_ns`, their start on the wall clock, and `length_ns`.
    """
    rows = table.sort_values(["user", "time"], kind="stable", ignore_index=True)
    start, end = to_ns(rows["time"]), to_ns(rows["end"])
    is_users_last = np.roll(changes(pd.factorize(rows["user"])[0]), -1)
    end = np.where(is_users_last, end, np.minimum(end, np.roll(start, -1)))
    local_start = local_ns(start, rows["utc_offset_s"].to_numpy())
    local_end = local_start + (end - start)
    first_hour = local_start // HOUR
    hours_touched = np.where(end > start, (local_end - 1) // HOUR - first_hour + 1, 0)
    row, rank = expand(hours_touched)
    hour_start = (first_hour[row] + rank) * HOUR
    since = np.maximum(local_start[row], hour_start)
    until = np.minimum(local_end[row], hour_start + HOUR)
    return rows.iloc[row].assign(local_ns=since, length_ns=until - since).reset_index(drop=True)


def seconds_by_activity(pieces: pd.DataFrame) -> pd.Series:
    """The longest first."""
    totals = (pieces["length_ns"] / SECOND).groupby(pieces["activity"]).sum()
    return totals.sort_values(ascending=False, kind="stable")


def duration_text(seconds: float) -> str:
    """Seconds are shown only below ten minutes."""
    whole_minutes, odd_seconds = divmod(round(seconds), 60)
    if whole_minutes < 10 and odd_seconds:
        return f"{whole_minutes} min {odd_seconds} s" if whole_minutes else f"{odd_seconds} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"
