"""What a model learnt from, and how it did on rows that were held out in training."""

from typing import Literal

import pandas as pd

from semctx.support.stored import Stored
from semctx.tables.times import local_days


class LabelCount(Stored):
    """How much one user labelled of one activity."""

    user: str
    activity: str
    minutes: float
    days: int


class HeldOutScore(Stored):
    """Means over users. `baseline` is the accuracy of always guessing the commonest activity.

    `held_out` is `parts` if, for some user, parts of the same days had to stand in for whole days.
    """

    held_out: Literal["days", "parts", "people"]
    accuracy: float
    baseline: float


class TrainingSummary(Stored):
    labels: list[LabelCount]
    score: HeldOutScore | None


def label_counts(table: pd.DataFrame) -> list[LabelCount]:
    """Time that overlapping windows share is counted once."""
    rows = table.sort_values(["user", "time"])
    following = rows.groupby("user")["time"].shift(-1)
    end = rows["end"].mask(following < rows["end"], following)
    rows = rows[["user", "activity"]].assign(
        minutes=(end - rows["time"]).dt.total_seconds() / 60, day=local_days(rows)
    )
    counts = rows.groupby(["user", "activity"]).agg(
        minutes=("minutes", "sum"), days=("day", "nunique")
    )
    return [LabelCount(**row) for row in counts.round(2).reset_index().to_dict("records")]
