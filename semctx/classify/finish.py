"""From opinions to what a model says: blending, smoothing, calibration, and when to answer."""

from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats
from semctx.classify.answers import Thresholds
from semctx.classify.blend import Blend, Power
from semctx.classify.calibration import Calibration
from semctx.classify.held_out import HeldOut
from semctx.config import Config, SmoothingSettings
from semctx.stored import Stored
from semctx.temporal.means import fading_means
from semctx.temporal.smoothing import Chain, vote
from semctx.temporal.timeline import Timeline

# In the order of `Parts.opinions`. The usual powers are those of ExtraSensory.
_CLASSIFIERS: list[Power] = [(0.15, 0.1, 3), (0.85, 0, 3), (0.2, 0, 3)]
_PRIORS: list[Power] = [(-0.5, -1, 1), (0.4, -1, 1), (0.1, 0, 1)]
# A row's own probabilities, the HMM's, and the mean of the rows nearby. Neighbours tend to make
# the same mistake, so the HMM alone would be far too sure.
_SMOOTHERS: list[Power] = [(1, 0, 3), (0, 0, 3), (0, 0, 3)]
_STRENGTHS = (0.8, 1.0)
_NEARBY_STEPS = 5
# Between caring for each row alike (0) and for each of a person's activities alike (1).
_FAVOUR_RARE = 0.3


class Pass(Stored):
    """How probabilities are finished either with the later rows or without."""

    strength: float = 0.0
    blend: Blend | None = None
    calibration: Calibration = Calibration()
    thresholds: Thresholds | None = None


class Finish(Stored):
    """Without a `blend`, only the first opinion counts."""

    blend: Blend | None = None
    chain: Chain | None = None
    offline: Pass = Pass()
    online: Pass = Pass()

    @classmethod
    def fit(
        cls,
        held_out: HeldOut | None,
        chain: Chain | None,
        groups: Array,
        config: Config,
        *,
        blended: bool,
    ) -> Self:
        """Where nothing could be held out, the usual powers stand, and an `auto` strength is 0."""
        strength = config.smoothing.strength
        plain = Pass(strength=0 if strength == "auto" or not chain else strength)
        blend = _blend(held_out, config) if blended else None
        finish = cls(blend=blend, chain=chain, offline=plain, online=plain)
        if held_out is None:
            return finish
        offline = finish._tuned(held_out, groups, config, online=False)
        online = finish._tuned(held_out, groups, config, online=True) if chain else offline
        return finish.model_copy(update={"offline": offline, "online": online})

    def way(self, online: bool) -> Pass:
        return self.online if online else self.offline

    def blended(self, opinions: Floats) -> Floats:
        return self.blend.apply(opinions) if self.blend else opinions[..., 0]

    def apply(
        self, rows: pd.DataFrame, blended: Floats, settings: SmoothingSettings, online: bool
    ) -> Floats:
        way, timeline = self.way(online), Timeline.of(rows, settings.max_gap_s)
        return way.calibration.apply(self._smoothed(blended, timeline, settings, way, online))

    def _smoothed(
        self, raw: Floats, timeline: Timeline, settings: SmoothingSettings, way: Pass, online: bool
    ) -> Floats:
        if settings.method == "vote":
            return vote(raw, timeline)
        if not (self.chain and way.strength):
            return raw
        if way.blend is None:
            return self.chain.smooth(raw, timeline, way.strength, online=online)
        return _within(
            raw, way.blend.apply(_smoothers(raw, timeline, self.chain, way.strength, online))
        )

    def _tuned(self, held_out: HeldOut, groups: Array, config: Config, *, online: bool) -> Pass:
        settings, known = config.smoothing, held_out.labelled
        raw, timeline = (
            self.blended(held_out.opinions),
            Timeline.of(held_out.rows, settings.max_gap_s),
        )
        y, weight = held_out.y[known], held_out.weights(0.0)
        way = self.way(online)
        chances = self._smoothed(raw, timeline, settings, way, online)
        if self.chain and settings.strength == "auto":
            for strength in _STRENGTHS:
                opinions = _smoothers(raw, timeline, self.chain, strength, online)
                blend = Blend.fit(opinions[known], y, weight, _SMOOTHERS, caution=1)
                smoothed = _within(raw, blend.apply(opinions))
                if held_out.accuracy(smoothed) > held_out.accuracy(chances):
                    way, chances = Pass(strength=strength, blend=blend), smoothed
        if not config.classifier.calibrate:
            return way
        calibration = Calibration.fit(chances[known], y)
        thresholds = Thresholds.fit(calibration.apply(chances[known]), y, groups)
        return way.model_copy(update={"calibration": calibration, "thresholds": thresholds})


def _blend(held_out: HeldOut | None, config: Config) -> Blend:
    usual = _CLASSIFIERS + (_PRIORS if config.second_opinion.priors else [(0, 0, 0)] * len(_PRIORS))
    if held_out is None:
        return Blend(powers=[power[0] for power in usual])
    known, weight = held_out.labelled, held_out.weights(_FAVOUR_RARE)
    return Blend.fit(held_out.opinions[known], held_out.y[known], weight, usual, caution=10)


def _smoothers(
    raw: Floats, timeline: Timeline, chain: Chain, strength: float, online: bool
) -> Floats:
    posterior = chain.smooth(raw, timeline, strength, online=online)
    nearby = fading_means(raw, timeline, _NEARBY_STEPS * chain.step_s, online=online)
    return np.stack([raw, posterior, nearby], axis=2)


def _within(raw: Floats, chances: Floats) -> Floats:
    """What was impossible stays so."""
    chances = chances * (raw > 0)
    return chances / chances.sum(axis=1, keepdims=True)
