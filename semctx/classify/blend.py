"""Several opinions become one: their product, each raised to a power that held-out rows choose."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from annotator.arrays import Floats, Ints
from semctx.stored import Stored

_NO_VETO = 2e-3  # added to every opinion, so that no single one rules an activity out
_MOST_ROWS = 15_000

# An opinion's power before any rows are seen, and its least and its most.
Power = tuple[float, float, float]


class Blend(Stored):
    """Opinions have shape (rows, activities, powers)."""

    powers: list[float]

    @classmethod
    def fit(
        cls, opinions: Floats, y: Ints, weight: Floats, usual: Sequence[Power], caution: float
    ) -> Self:
        """`caution` is how firmly the powers are held to the usual ones."""
        step = len(y) // _MOST_ROWS + 1
        logs, y, weight = np.log(opinions[::step] + _NO_VETO), y[::step], weight[::step] * step
        start, rows = np.array([power[0] for power in usual]), np.arange(len(y))
        flat, of_truth = logs.reshape(-1, len(start)), weight @ logs[rows, y]

        def loss(powers: Floats) -> tuple[float, Floats]:
            chances = log_softmax((flat @ powers).reshape(len(y), -1), axis=1)
            expected = (np.exp(chances) * weight[:, None]).ravel() @ flat
            moved = powers - start
            surprise = caution * moved @ moved / 2 - weight @ chances[rows, y]
            return surprise, expected - of_truth + caution * moved

        fitted = minimize(loss, start, jac=True, bounds=[power[1:] for power in usual])
        return cls(powers=fitted.x.round(3).tolist())

    def apply(self, opinions: Floats) -> Floats:
        return softmax(np.log(opinions + _NO_VETO) @ self.powers, axis=1)
