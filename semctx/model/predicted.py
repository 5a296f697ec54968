"""What one stage of prediction hands to the next."""

from dataclasses import dataclass, replace
from typing import Self, get_args

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Mask
from semctx.config import Movement

# What a context says of a row that nothing is known of. A person may use the same word as a label,
# so code asks `Prediction.known` and never compares with this.
UNKNOWN = "unknown"
# Without a model, this stands for every activity that the person has not named. No label is empty.
UNNAMED = ""


@dataclass(frozen=True)
class Prediction:
    """`probabilities` has shape (rows, activities), and the other arrays a value for each row.

    `known` says whether anything is known of the row. `least_for_activity` and `least_for_group`
    are the confidence from which each may be named, as measured on held-out rows. Where they are
    NaN, the probabilities are taken at their word. `reported` says which rows keep the person's
    own label, if their answers were used. `movements` has the probabilities of the five movements,
    or NaN where no sensor shows any.
    """

    activities: list[str]
    probabilities: Floats
    known: Mask
    least_for_activity: Floats
    least_for_group: Floats
    uses_future: Mask
    movements: Floats
    reported: Mask | None = None

    @classmethod
    def of(cls, activities: list[str], probabilities: Floats) -> Self:
        rows = len(probabilities)
        return cls(
            activities,
            probabilities,
            known=np.ones(rows, bool),
            least_for_activity=np.full(rows, np.nan),
            least_for_group=np.full(rows, np.nan),
            uses_future=np.zeros(rows, bool),
            movements=np.full((rows, len(get_args(Movement))), np.nan),
        )

    @classmethod
    def unknown(cls, rows: int, activities: list[str] | None = None) -> Self:
        """Nothing is known yet, and so all activities are equally likely."""
        activities = activities or [UNNAMED]
        even = np.full((rows, len(activities)), 1 / len(activities))
        return replace(cls.of(activities, even), known=np.zeros(rows, bool))

    def revised(
        self, rows: Mask, activities: list[str], probabilities: Floats, *, online: bool
    ) -> Self:
        """The prediction after a stage has found new probabilities for some of the `rows`.

        `probabilities` has a line for every row, but the other rows stay as they were.
        """
        return replace(
            self,
            activities=activities,
            probabilities=np.where(rows[:, None], probabilities, self.probabilities_of(activities)),
            known=self.known | rows,
            least_for_activity=np.where(rows, np.nan, self.least_for_activity),
            least_for_group=np.where(rows, np.nan, self.least_for_group),
            uses_future=self.uses_future if online else self.uses_future | rows,
        )

    def probabilities_of(self, activities: list[str]) -> Floats:
        """0 for an activity that it does not have."""
        padded = np.pad(self.probabilities, ((0, 0), (0, 1)))
        return padded[:, pd.Index(self.activities).get_indexer(activities)]

    def has_movement(self) -> Mask:
        return ~np.isnan(self.movements[:, 0])

    def confidence(self) -> Floats:
        return self.probabilities.max(axis=1)

    def likeliest(self) -> Array:
        """Each row's likeliest activity, or UNKNOWN."""
        names = np.array(self.activities, object)[self.probabilities.argmax(axis=1)]
        return np.where(self.known, names, UNKNOWN)
