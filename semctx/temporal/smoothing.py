"""A hidden Markov model over a classifier's probabilities, and Siirtola's vote."""

from typing import Self

import numpy as np
import scipy

from annotator.arrays import Floats, Ints, expand, run_edges
from semctx.support.stored import Stored, StoredArray
from semctx.temporal.sequences import Sequences

_UNSEEN_CHANGES = 0.5  # for each activity, spread over the changes that the labels may lack
_BALANCING_ROUNDS = 1000
_TICKS_PER_STEP = 8
_VOTERS = 3


class Chain(Stored):
    """How activities follow each other in continuous time. `rates` are changes per `step_s`.

    They are balanced, so that in the long run no activity is likelier than another: the
    classifier's probabilities already hold how common each activity is.
    """

    step_s: float
    rates: StoredArray

    @classmethod
    def fit(cls, sequences: Sequences, y: Ints, classes: int) -> Self:
        """From labelled rows. `y` is in the table's order."""
        follows = np.flatnonzero(~sequences.begins & (sequences.waited_s > 0))
        y = y[sequences.order]
        waited_s = sequences.waited_s[follows]
        step_s = float(np.median(waited_s)) if len(follows) else 1.0
        before, after = y[follows - 1], y[follows]
        counts = np.full((classes, classes), _UNSEEN_CHANGES / classes)
        changed = before != after
        np.add.at(counts, (before[changed], after[changed]), 1)
        steps = np.bincount(before, waited_s / step_s, classes)
        np.fill_diagonal(counts, (steps - counts.sum(axis=1)).clip(min=1))
        for _ in range(_BALANCING_ROUNDS):
            counts /= counts.sum(axis=0)
            counts /= counts.sum(axis=1, keepdims=True)
        return cls(step_s=step_s, rates=counts - np.eye(classes))

    def transitions(self, waited_s: Floats, strength: float) -> tuple[Floats, Ints]:
        """The distinct transition matrices, and the number of each wait's own.

        At each step, the chain starts afresh with probability 1 - `strength`.
        """
        ticks = np.round(waited_s / self.step_s * _TICKS_PER_STEP).clip(min=1)
        distinct, which = np.unique(ticks, return_inverse=True)
        steps = distinct[:, None, None] / _TICKS_PER_STEP
        kept = strength**steps
        return kept * scipy.linalg.expm(self.rates * steps) + (1 - kept) / len(self.rates), which

    def smooth(
        self, evidence: Floats, sequences: Sequences, strength: float, *, online: bool
    ) -> Floats:
        """Each row's posterior: given its whole sequence or, `online`, the rows up to itself."""
        waited_s = np.where(sequences.begins, 0, sequences.waited_s)
        matrices, which = self.transitions(waited_s, strength)
        evidence = evidence[sequences.order]
        past = _normalised(evidence)
        for rows in sequences.steps():
            expected = (past[rows - 1, None] @ matrices[which[rows]])[:, 0]
            past[rows] = _normalised(expected * evidence[rows])
        future = np.ones_like(evidence)
        if not online:
            for rows in sequences.steps(backwards=True):
                ahead = (future[rows] * evidence[rows])[..., None]
                future[rows - 1] = _normalised((matrices[which[rows]] @ ahead)[..., 0])
        return sequences.unsorted(_normalised(past * future))


def vote(probabilities: Floats, sequences: Sequences) -> Floats:
    """The majority of each row and the two before it. Their mean probability breaks a tie."""
    ordered = probabilities[sequences.order]
    ballots = np.eye(ordered.shape[1])[ordered.argmax(axis=1)] + ordered / (_VOTERS + 1)
    _, rank = expand(np.diff(run_edges(sequences.begins)))
    total = ballots.copy()
    for back in range(1, _VOTERS):
        rows = np.flatnonzero(rank >= back)
        total[rows] += ballots[rows - back]
    return sequences.unsorted(_normalised(total))


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=1, keepdims=True)
