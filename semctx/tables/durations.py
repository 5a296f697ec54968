"""How much time a table's rows stand for. Where windows overlap, each moment counts once."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Ints, changes, expand
from annotator.clock import HOUR, SECOND, local_ns, to_ns

_WORTH_SAYING = 0.005


def hourly_pieces(table: pd.DataFrame) -> pd.DataFrame:
    """The rows by user and time, each cut short at the next, and split at each local hour.

    They gain `start_ns`, `local_ns`, which is that start on the wall clock, and `length_ns`.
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
    start_ns = start[row] + (since - local_start[row])
    pieces = rows.iloc[row].assign(start_ns=start_ns, local_ns=since, length_ns=until - since)
    return pieces.reset_index(drop=True)


def seconds_by_activity(pieces: pd.DataFrame) -> pd.Series:
    """The longest first."""
    totals = (pieces["length_ns"] / SECOND).groupby(pieces["activity"]).sum()
    return totals.sort_values(ascending=False, kind="stable")


class Coverage(NamedTuple):
    """Of the time from each person's first row to their last, summed over people."""

    observed_s: float
    filled_s: float
    missing_s: float

    def as_text(self) -> str:
        whole_s = sum(self)
        share = self.observed_s / whole_s if whole_s else 0
        text = (
            f"The phone observed {duration_text(self.observed_s)}, which is {share:.0%} of the "
            "time from its first reading to its last."
        )
        if self.filled_s:
            text += f" Another {duration_text(self.filled_s)} between readings are filled in."
        if self.missing_s >= _WORTH_SAYING * whole_s:
            text += f" The other {duration_text(self.missing_s)} have no row, and are not counted."
        return text


def coverage_of(context: pd.DataFrame) -> Coverage:
    """A row without the column `observed` is an observed one."""
    rows = context[["user", "time", "end", "utc_offset_s"]]
    return coverage_of_pieces(hourly_pieces(rows.assign(observed=context.get("observed", True))))


def coverage_of_pieces(pieces: pd.DataFrame) -> Coverage:
    length_s = pieces["length_ns"].to_numpy() / SECOND
    observed = pieces["observed"].to_numpy(bool)
    people = pieces.groupby("user")
    whole_s = (people["end"].max() - people["time"].min()).dt.total_seconds().sum()
    return Coverage(length_s[observed].sum(), length_s[~observed].sum(), whole_s - length_s.sum())


def date_texts(days: Ints) -> pd.api.extensions.ExtensionArray:
    """From days since 1970."""
    return pd.array(np.datetime_as_string(days.astype("datetime64[D]")), dtype="str")


def duration_text(seconds: float) -> str:
    """Seconds are shown only below ten minutes."""
    whole_minutes, odd_seconds = divmod(round(seconds), 60)
    if whole_minutes < 10 and odd_seconds:
        return f"{whole_minutes} min {odd_seconds} s" if whole_minutes else f"{odd_seconds} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"
