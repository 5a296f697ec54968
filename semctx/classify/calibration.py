"""Probabilities are softened until they match how often the model is right on held-out days."""

from typing import Self

import numpy as np
import scipy

from annotator.arrays import Array, Floats, Ints, Mask
from semctx.support.stored import Stored

_FOLDS = 3
_MOST_ROWS = 10_000
_MOST_NEW_SHARE = 0.1


class Calibration(Stored):
    """Raise probabilities to a `power`, then spread a `doubt` evenly over those that are not 0.
    Their order never changes."""

    power: float = 1.0
    doubt: float = 0.0

    @classmethod
    def fit(cls, held_out: Floats, y: Ints) -> Self:
        """A class that a fold never saw has probability 0 there; `doubt` pays for such rows."""
        rows = np.arange(0, len(y), len(y) // _MOST_ROWS + 1)
        held_out = held_out[rows]
        y = y[rows]

        def loss(parameters: Floats) -> float:
            log_power, doubt = parameters
            candidate = cls(power=np.exp(log_power), doubt=doubt)
            of_truth = candidate.apply(held_out)[np.arange(len(y)), y]
            surprise = -np.log(of_truth.clip(min=candidate.doubt / held_out.shape[1])).sum()
            # A few rows that happen to be right are no ground for certainty.
            return (surprise + log_power**2 - np.log(doubt)) / len(y)

        log_power, doubt = scipy.optimize.minimize(
            loss, [-0.5, 0.05], bounds=[(-4, 1), (1e-4, 0.9)]
        ).x
        return cls(power=round(float(np.exp(log_power)), 4), doubt=round(float(doubt), 5))

    def apply(self, probabilities: Floats) -> Floats:
        raised = probabilities**self.power
        raised /= raised.sum(axis=1, keepdims=True)
        possible = probabilities > 0
        spread = np.where(possible, self.doubt / possible.sum(axis=1, keepdims=True), 0)
        return (1 - self.doubt) * raised + spread


def calibration_folds(y: Ints, days: Array | None) -> Ints:
    """Whole days if enough classes recur; otherwise each class's first, middle and last third."""
    if days is not None and days_can_be_held_out(y, days):
        return _folds_of_days(days)
    folds = np.zeros(len(y), int)
    for code, count in enumerate(np.bincount(y)):
        folds[y == code] = np.arange(count) * _FOLDS // count
    return folds


def days_can_be_held_out(y: Ints, days: Array) -> bool:
    """Whether at least two classes, with half of the rows, occur in several folds of days.

    Otherwise a held-out day mostly shows what the other days cannot teach.
    """
    occurs = np.zeros((y.max(initial=0) + 1, _FOLDS), bool)
    occurs[y, _folds_of_days(days)] = True
    recurs = occurs.sum(axis=1) > 1
    return bool(recurs.sum() >= min(2, len(recurs)) and 2 * recurs[y].sum() >= len(y))


def rows_to_calibrate_on(seen: Mask) -> Ints:
    """The held-out rows whose class their fold had `seen`, and some of the others.

    A new day does bring new activities, which should cost confidence. But the final model knows
    every fold's classes, so rows of unseen classes are kept to a small share.
    """
    new = np.flatnonzero(~seen)
    count = min(len(new), int(seen.sum() * _MOST_NEW_SHARE / (1 - _MOST_NEW_SHARE)))
    spread = new[np.linspace(0, len(new) - 1, count).astype(int)]
    return np.sort(np.append(np.flatnonzero(seen), spread))


def _folds_of_days(days: Array) -> Ints:
    return np.unique(days, return_inverse=True)[1] % _FOLDS
