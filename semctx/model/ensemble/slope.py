"""The phone's slope, as evidence beside the HMMs.

Micro activities are the same however the phone is turned, so they cannot tell sitting from
standing. The slope can, but only if people carry their phones alike. Otherwise it misleads.

So a model uses it only if it clearly helps on held-out people, days or bouts.
"""

from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx.classify.calibration import calibration_folds, days_can_be_held_out
from semctx.config.settings import GRAVITY_COLUMNS
from semctx.support.stored import Stored, StoredArray
from semctx.tables.times import bout_numbers, local_days
from semctx.temporal.macro import ActivityHmms

_WEIGHT = 0.5  # of the slope against a slot's micro activity
_UNUSUAL_SHARE = 0.2  # of windows in which the slope has nothing to do with the activity


class Slopes(Stored):
    """`shares` has shape (activities, 3): how gravity is usually shared among the phone's axes."""

    shares: StoredArray

    @classmethod
    def fit(cls, table: pd.DataFrame, y: Ints) -> Self:
        measured = _gravity_shares(table)
        sums = np.array([measured[y == activity].sum(axis=0) for activity in range(y.max() + 1)])
        overall = (sums.sum(axis=0) + 1) / (sums.sum() + 3)
        own = (sums + overall) / (sums.sum(axis=1, keepdims=True) + 1)
        return cls(shares=(1 - _UNUSUAL_SHARE) * own + _UNUSUAL_SHARE * overall)

    def log_likelihoods(self, table: pd.DataFrame, sequences: Ints) -> Floats:
        """Shape (rows, activities), to be added to those of the HMMs."""
        slots = (sequences >= 0).sum(axis=1, keepdims=True)
        return _WEIGHT * slots * (_gravity_shares(table) @ np.log(self.shares).T)


def helpful_slopes(labelled: pd.DataFrame, sequences: Ints, y: Ints, codes: int) -> Slopes | None:
    """None unless the slope mends more held-out rows than it spoils, by more than chance."""
    folds = _folds(labelled, y)
    if folds is None:
        return None
    gain = np.zeros(len(y))
    for fold in np.unique(folds):
        test = folds == fold
        seen, renumbered = np.unique(y[~test], return_inverse=True)
        hmms = ActivityHmms.fit(sequences[~test], renumbered, codes)
        slopes = Slopes.fit(labelled[~test], renumbered)
        of_hmms = hmms.log_likelihoods(sequences[test])
        of_both = of_hmms + slopes.log_likelihoods(labelled[test], sequences[test])
        was_right = seen[of_hmms.argmax(axis=1)] == y[test]
        is_right = seen[of_both.argmax(axis=1)] == y[test]
        gain[test] = is_right.astype(int) - was_right
    # The rows of a bout share one slope, so they are one piece of evidence.
    by_bout = np.bincount(bout_numbers(labelled), gain)
    standard_error = np.sqrt((by_bout**2).sum())
    return Slopes.fit(labelled, y) if by_bout.sum() > 2 * standard_error else None


def _folds(labelled: pd.DataFrame, y: Ints) -> Ints | None:
    """By people, days or bouts. Never within a bout, during which the phone stays where it is."""
    for groups in (pd.factorize(labelled["user"])[0], local_days(labelled), bout_numbers(labelled)):
        if len(np.unique(groups)) > 1 and days_can_be_held_out(y, groups):
            return calibration_folds(y, groups)
    return None


def _gravity_shares(table: pd.DataFrame) -> Floats:
    """Shape (rows, 3), and 0 where unknown. A phone put in upside down has the same shares."""
    squares = table.reindex(columns=GRAVITY_COLUMNS).to_numpy(float) ** 2
    total = squares.sum(axis=1, keepdims=True)
    return np.divide(squares, total, out=np.zeros_like(squares), where=total > 0)
