"""Training rows as judged by parts that never saw them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx.table import bout_numbers


@dataclass(frozen=True)
class HeldOut:
    """`rows` are sorted by user and time, and `y` is -1 where they have no label.
    `opinions` are those of `Parts.opinions`."""

    rows: pd.DataFrame
    opinions: Floats
    y: Ints

    @property
    def labelled(self) -> Ints:
        return np.flatnonzero(self.y >= 0)

    def accuracy(self, probabilities: Floats) -> float:
        """As a mean over people."""
        right = probabilities[self.labelled].argmax(axis=1) == self.y[self.labelled]
        return float(np.average(right, weights=self.weights(0.0)))

    def weights(self, favour_rare: float) -> Floats:
        """For each labelled row. People count alike, and all together as many as there are bouts,
        since the rows of one bout are no separate evidence."""
        user = pd.factorize(self.rows["user"].iloc[self.labelled])[0]
        kind = user * (self.y.max() + 1) + self.y[self.labelled]
        weight = np.bincount(kind)[kind] ** -favour_rare
        weight /= np.bincount(user, weight)[user]
        return weight / weight.sum() * (bout_numbers(self.rows.iloc[self.labelled])[-1] + 1)
