"""The upper layer: sequences of micro activities, shape (rows, slots) and padded with -1."""

import logging
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.special import softmax

from annotator.arrays import Floats, Ints
from semctx.support.stored import Stored, StoredArray

if TYPE_CHECKING:
    from semctx.support.fitting import CategoricalHMM

# Without a handler, hmmlearn's remarks on short sequences would be printed.
logging.getLogger("hmmlearn").addHandler(logging.NullHandler())

_ROUNDS = 10
_MOST_SEQUENCES = 500
_PRIOR = 1.5  # half an observation of everything, since a zero would rule an activity out for good
_FIRST_TRUST = 0.9  # how surely a state emits its own micro activity, before training


class ActivityHmms(Stored):
    """An HMM for each activity (Lee and Cho). The arrays' first axis is the activity."""

    starts: StoredArray
    transitions: StoredArray
    emissions: StoredArray

    @classmethod
    def fit(cls, sequences: Ints, y: Ints, codes: int) -> Self:
        hmms = [_fitted(sequences[y == activity], codes) for activity in range(y.max() + 1)]
        return cls(
            starts=np.array([hmm.startprob_ for hmm in hmms]),
            transitions=np.array([hmm.transmat_ for hmm in hmms]),
            emissions=np.array([hmm.emissionprob_ for hmm in hmms]),
        )

    def log_likelihoods(self, sequences: Ints) -> Floats:
        """Shape (rows, activities). hmmlearn would score one sequence at a time."""
        belief = np.repeat(self.starts[:, None], len(sequences), axis=1)
        total = np.zeros(belief.shape[:2])
        for slot in sequences.T:
            belief = belief * self.emissions[:, :, slot].swapaxes(1, 2)
            likelihood = belief.sum(axis=2)
            total += np.where(slot >= 0, np.log(likelihood), 0)
            belief = belief / likelihood[..., None] @ self.transitions
        return total.T

    def predict_proba(self, sequences: Ints, other_evidence: Floats | float = 0) -> Floats:
        """`other_evidence` is log-likelihoods to add."""
        return softmax(self.log_likelihoods(sequences) + other_evidence, axis=1)

    def likelihood_features(self, sequences: Ints) -> Floats:
        """Each activity's probability if the sequence were a single slot; NaN if it is empty.

        Neighbouring slots are far from independent, so the plain probabilities are all 0 or 1.
        """
        slots = (sequences >= 0).sum(axis=1, keepdims=True)
        return softmax(self.log_likelihoods(sequences) / np.where(slots, slots, np.nan), axis=1)


def held_out_likelihoods(sequences: Ints, y: Ints, codes: int, folds: Ints) -> Floats:
    """Each row's `likelihood_features` from HMMs of the other folds.

    HMMs fit their own training rows too well, and a classifier would learn to trust them blindly.
    """
    features = np.full((len(y), y.max() + 1), np.nan)
    if not folds.any():
        return features
    for fold in np.unique(folds):
        test = folds == fold
        seen, renumbered = np.unique(y[~test], return_inverse=True)
        hmms = ActivityHmms.fit(sequences[~test], renumbered, codes)
        features[np.ix_(test, seen)] = hmms.likelihood_features(sequences[test])
    return features


def _fitted(sequences: Ints, codes: int) -> "CategoricalHMM":
    """Each state starts out as one micro activity, so the result does not depend on a seed."""
    from semctx.support.fitting import CategoricalHMM

    sequences = sequences[sequences[:, 0] >= 0]
    sequences = sequences[:: len(sequences) // _MOST_SEQUENCES + 1]
    hmm = CategoricalHMM(
        codes,
        n_features=codes,
        n_iter=_ROUNDS,
        init_params="",
        implementation="scaling",
        startprob_prior=_PRIOR,
        transmat_prior=_PRIOR,
        emissionprob_prior=_PRIOR,
    )
    pairs = _pair_counts(sequences, codes).sum(axis=0) + _PRIOR - 1
    hmm.startprob_ = pairs.sum(axis=1) / pairs.sum()
    hmm.transmat_ = pairs / pairs.sum(axis=1, keepdims=True)
    hmm.emissionprob_ = _FIRST_TRUST * np.eye(codes) + (1 - _FIRST_TRUST) / codes
    if len(sequences):
        hmm.fit(sequences[sequences >= 0][:, None], (sequences >= 0).sum(axis=1))
    return hmm


def sequence_features(sequences: Ints, codes: int) -> Floats:
    """Each micro activity's share and mean duration, and each transition's share (Yan)."""
    slots = (sequences[..., None] == np.arange(codes)).sum(axis=1)
    pairs = _pair_counts(sequences, codes)
    runs = slots - pairs.diagonal(axis1=1, axis2=2)
    known = np.where(slots.any(axis=1), slots.sum(axis=1), np.nan)[:, None]
    durations = slots / runs.clip(min=1)
    transitions = pairs.reshape(len(slots), codes**2)
    return np.hstack([slots, durations, transitions]) / known


def sequence_feature_names(codes: int) -> list[str]:
    names = [f"micro.{kind}_of_{code}" for kind in ("share", "duration") for code in range(codes)]
    return names + [f"micro.from_{a}_to_{b}" for a in range(codes) for b in range(codes)]


def _pair_counts(sequences: Ints, codes: int) -> Floats:
    """Shape (rows, from, to)."""
    row, slot = np.nonzero(sequences[:, 1:] >= 0)
    counts = np.zeros((len(sequences), codes, codes))
    np.add.at(counts, (row, sequences[row, slot], sequences[row, slot + 1]), 1)
    return counts
