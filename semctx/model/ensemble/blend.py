"""Several members' probabilities become one: a product, with each raised to its weight."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
import scipy
from scipy.special import log_softmax, softmax

from annotator.arrays import Floats, Ints
from semctx.support.stored import Stored, stored_as

# Each member's probabilities, of shape (rows, activities), by the member's name.
Members: TypeAlias = Mapping[str, Floats]

_NO_VETO = 2e-3  # added to every probability, so that no single member rules an activity out
_MOST_ROWS = 15_000


class Weight(NamedTuple):
    """A member's weight before any rows are seen, and its limits."""

    start: float
    least: float
    most: float


class Blend(Stored):
    """A subclass names its members. The file lists their weights in that order."""

    MEMBERS: ClassVar[tuple[str, ...]]
    weights: Annotated[list[float], stored_as("powers")]

    @classmethod
    def untuned(cls, weights: Mapping[str, Weight]) -> Self:
        return cls(weights=[weights[name].start for name in cls.MEMBERS])

    @classmethod
    def fit(
        cls,
        members: Members,
        y: Ints,
        row_weight: Floats,
        weights: Mapping[str, Weight],
        penalty: float,
    ) -> Self:
        """By maximum likelihood. `penalty` is how firmly the weights are held to their start."""
        step = len(y) // _MOST_ROWS + 1
        logs = cls._logs(members)[::step]
        y = y[::step]
        row_weight = row_weight[::step] * step
        rows = np.arange(len(y))
        flat_logs = logs.reshape(-1, len(cls.MEMBERS))
        observed = row_weight @ logs[rows, y]
        start = np.array(cls.untuned(weights).weights)

        def loss_and_gradient(tried: Floats) -> tuple[float, Floats]:
            blended = log_softmax((flat_logs @ tried).reshape(len(y), -1), axis=1)
            expected = (np.exp(blended) * row_weight[:, None]).ravel() @ flat_logs
            moved = tried - start
            loss = penalty * moved @ moved / 2 - row_weight @ blended[rows, y]
            return loss, expected - observed + penalty * moved

        bounds = [(weights[name].least, weights[name].most) for name in cls.MEMBERS]
        best = scipy.optimize.minimize(loss_and_gradient, start, jac=True, bounds=bounds)
        return cls(weights=best.x.round(3).tolist())

    def apply(self, members: Members) -> Floats:
        return softmax(self._logs(members) @ self.weights, axis=1)

    @classmethod
    def _logs(cls, members: Members) -> Floats:
        """Shape (rows, activities, members)."""
        return np.log(np.stack([members[name] for name in cls.MEMBERS], axis=2) + _NO_VETO)


class EnsembleBlend(Blend):
    """The user's classifier, the population model's two learners, how common each activity is
    for the user and for everyone, and whether the user's classifier knows the activity."""

    MEMBERS = ("classifier", "forest", "network", "user_prior", "population_prior", "known")


class SmoothingBlend(Blend):
    """A row's own probabilities, the HMM's posterior, and the mean of the rows nearby."""

    MEMBERS = ("row", "hmm", "nearby")
