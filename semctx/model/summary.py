"""What a model learnt from, and how it did on rows that were held out in training."""

from typing import Literal

import numpy as np
import pandas as pd

from annotator.arrays import Ints, run_edges
from annotator.clock import EARLIEST, to_ns
from semctx.support.stored import Stored, StoredArray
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
    """`labelled_ns` has each user's stretches of labelled rows, in shape (stretches, 2)."""

    labels: list[LabelCount]
    score: HeldOutScore | None
    labelled_ns: dict[str, StoredArray] = {}

    def learnt_from(self, table: pd.DataFrame) -> int:
        """How many of the rows lie in those stretches."""
        count = 0
        for user, rows in table.groupby("user"):
            if user in self.labelled_ns:
                middle_ns = to_ns(rows["time"] + (rows["end"] - rows["time"]) / 2)
                # Starts and ends take turns, so an odd number of them precede a labelled time.
                edges_before = np.searchsorted(self.labelled_ns[user].ravel(), middle_ns)
                count += int(np.count_nonzero(edges_before % 2 == 1))
        return count


def labelled_stretches(table: pd.DataFrame) -> dict[str, Ints]:
    """Each user's unbroken stretches of labelled rows.

    Made-up clocks are left out, since any two recordings share them.
    """
    stretches = {}
    real = table[table["activity"].notna() & (to_ns(table["time"]) >= EARLIEST)]
    for user, rows in real.sort_values("time").groupby("user"):
        start = to_ns(rows["time"])
        end = np.maximum.accumulate(to_ns(rows["end"]))
        edges = run_edges(np.append(True, start[1:] > end[:-1]))
        stretches[user] = np.column_stack([start[edges[:-1]], end[edges[1:] - 1]])
    return stretches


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
