"""How likely it is that a person's answer also holds for a row nearby."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from annotator.arrays import Floats, Mask
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.model.answers.candidates import Candidates
from semctx.support.resources import bundled
from semctx.support.stored import Stored, load_npz

SCORER_FILE = "answers.npz"
DOES_NOT_HOLD, HOLDS = range(2)  # the network's classes
_LEAST_LEFT = 0.01
_VOUCHED = 0.9  # the share of a confidence that must come from the answer's own score


class Scored(NamedTuple):
    """The new probabilities. `reached` rows had a candidate, and in `vouched` ones the confidence
    comes from an answer, and not from the sensors or a lack of rivals."""

    probabilities: Floats
    reached: Mask
    vouched: Mask


class CandidateScorer(Stored):
    """It knows no activity by name, and so serves any model and any labels."""

    scaler: Scaler
    network: Network

    def apply(self, candidates: Candidates, model: Floats) -> Scored:
        """The candidates are weighed against the `model`.

        What the candidates leave goes to the other activities, in the proportions of the `model`'s
        probabilities.
        """
        cells = (candidates.row, candidates.activity)
        scores = self.network.scores(self.scaler.transform(candidates.inputs))
        carried = np.zeros_like(model)
        carried[cells] = expit(scores[:, HOLDS])
        others = model.copy()
        others[cells] = 0
        left = (1 - carried.sum(axis=1, keepdims=True)).clip(min=_LEAST_LEFT)
        both = carried + left * others / others.sum(axis=1, keepdims=True).clip(min=1e-300)
        reached = np.bincount(candidates.row, minlength=len(model)) > 0
        both = np.where(reached[:, None], both / both.sum(axis=1, keepdims=True), model)
        holds = np.take_along_axis(carried, both.argmax(axis=1, keepdims=True), axis=1)[:, 0]
        return Scored(both, reached, vouched=holds >= _VOUCHED * both.max(axis=1))


class AnswerScorer(Stored):
    online: CandidateScorer
    offline: CandidateScorer


@cache
def shipped_scorer() -> AnswerScorer:
    return load_npz(AnswerScorer, bundled("models") / SCORER_FILE)
