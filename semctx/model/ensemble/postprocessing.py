"""From the members' probabilities to the model's: blending, smoothing and calibration."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.classify.calibration import Calibration
from semctx.config import SmoothingSettings
from semctx.model.abstention import Thresholds
from semctx.model.ensemble.blend import EnsembleBlend, Members, SmoothingBlend
from semctx.model.ensemble.missing_sensors import share_lost
from semctx.support.stored import Stored
from semctx.temporal.means import fading_means
from semctx.temporal.sequences import Sequences
from semctx.temporal.smoothing import Chain, vote

_NEARBY_STEPS = 5
_LEAST_KEPT = 0.01  # so that a row with no sensor at all still has a likeliest activity


class Confidence(Stored):
    """How far probabilities are softened, and from which confidence a verdict is given."""

    calibration: Calibration = Calibration()
    thresholds: Thresholds | None = None


class Smoother(Confidence):
    """How probabilities are smoothed and calibrated, either with later rows or without them.

    A `strength` of 0 means no HMM. Without a `blend`, the HMM's posterior is taken as it is.
    `without` has the confidence of rows that lack some sensors, by the name of that set.
    """

    strength: float = 0.0
    blend: SmoothingBlend | None = None
    without: dict[str, Confidence] = {}

    def confidence(self, lacking: str, features: list[str]) -> Confidence:
        """For rows that lack these of the `features`' sensors."""
        if not lacking:
            return self
        if lacking in self.without:
            return self.without[lacking]
        kept = (1 - self.calibration.doubt) * max(1 - share_lost(lacking, features), _LEAST_KEPT)
        return Confidence(calibration=Calibration(power=self.calibration.power, doubt=1 - kept))

    def smooth(
        self, raw: Floats, sequences: Sequences, method: str, chain: Chain | None, *, online: bool
    ) -> Floats:
        if method == "vote":
            return vote(raw, sequences)
        if not (chain and self.strength):
            return raw
        if self.blend is None:
            return chain.smooth(raw, sequences, self.strength, online=online)
        members = smoothing_members(raw, sequences, chain, self.strength, online=online)
        return blend_smoothers(self.blend, members)


class PostProcessor(Stored):
    """Without a `blend`, only the user's classifier counts."""

    blend: EnsembleBlend | None = None
    chain: Chain | None = None
    offline: Smoother = Smoother()
    online: Smoother = Smoother()

    def smoother(self, *, online: bool) -> Smoother:
        return self.online if online else self.offline

    def smooth(
        self, rows: pd.DataFrame, blended: Floats, settings: SmoothingSettings, *, online: bool
    ) -> Floats:
        sequences = Sequences.of(rows, settings.max_gap_s)
        return self.smoother(online=online).smooth(
            blended, sequences, settings.method, self.chain, online=online
        )


def blend_members(blend: EnsembleBlend | None, members: Members) -> Floats:
    return blend.apply(members) if blend else members["classifier"]


def smoothing_members(
    raw: Floats, sequences: Sequences, chain: Chain, strength: float, *, online: bool
) -> Members:
    return {
        "row": raw,
        "hmm": chain.smooth(raw, sequences, strength, online=online),
        "nearby": fading_means(raw, sequences, _NEARBY_STEPS * chain.step_s, online=online),
    }


def blend_smoothers(blend: SmoothingBlend, members: Members) -> Floats:
    """An activity that was impossible for a row stays so."""
    smoothed = np.where(members["row"] > 0, blend.apply(members), 0)
    return smoothed / smoothed.sum(axis=1, keepdims=True)
