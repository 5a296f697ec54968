"""How likely it is that what a person reported nearby also holds for a window."""

from functools import cache

import numpy as np
from scipy.special import expit

from annotator.arrays import Floats, Mask
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.model.answers.candidates import Candidates
from semctx.support.resources import bundled
from semctx.support.stored import Stored, load_npz

SCORER_FILE = "answers.npz"
_LEAST_LEFT = 0.01


class CandidateScorer(Stored):
    """It knows no activity by name, and so serves any model and any labels."""

    scaler: Scaler
    network: Network

    def apply(self, candidates: Candidates, model: Floats) -> tuple[Floats, Mask]:
        """New probabilities, and which rows had a candidate. What the candidates leave goes to the
        other activities, in the proportions of the `model`'s probabilities."""
        reported, others = np.zeros_like(model), model.copy()
        cells = (candidates.row, candidates.activity)
        reported[cells] = expit(self.network.scores(self.scaler.transform(candidates.inputs))[:, 1])
        others[cells] = 0
        left = (1 - reported.sum(axis=1, keepdims=True)).clip(min=_LEAST_LEFT)
        both = reported + left * others / others.sum(axis=1, keepdims=True).clip(min=1e-300)
        changed = np.bincount(candidates.row, minlength=len(model)) > 0
        return np.where(changed[:, None], both / both.sum(axis=1, keepdims=True), model), changed


class AnswerScorer(Stored):
    online: CandidateScorer
    offline: CandidateScorer


@cache
def shipped_scorer() -> AnswerScorer:
    return load_npz(AnswerScorer, bundled("models") / SCORER_FILE)
