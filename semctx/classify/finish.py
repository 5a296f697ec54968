"""The last steps from a classifier's probabilities to a model's: smoothing and calibration."""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx.classify.calibration import Calibration
from semctx.classify.scores import mean_scores
from semctx.config import Config, SmoothingSettings
from semctx.stored import Stored
from semctx.temporal.smoothing import Chain, vote
from semctx.temporal.timeline import Timeline

_STRENGTHS = (0.0, 0.5, 0.9, 1.0)
# Neighbouring rows tend to make the same mistake, so each may count as less than new evidence.
_WEIGHTS = (0.5, 0.15)


@dataclass(frozen=True)
class HeldOut:
    """Training rows, with probabilities from parts that never saw them. `y` is -1 if unlabelled."""

    rows: pd.DataFrame
    probabilities: Floats
    y: Ints

    def merit(self, probabilities: Floats) -> float:
        user, known = pd.factorize(self.rows["user"])[0], self.y >= 0
        return sum(mean_scores(user[known], self.y[known], probabilities[known].argmax(axis=1)))


class Pass(Stored):
    """How probabilities are finished either with the later rows or without."""

    strength: float = 0.0
    weight: float = 1.0
    calibration: Calibration = Calibration()


class Finish(Stored):
    chain: Chain | None = None
    offline: Pass = Pass()
    online: Pass = Pass()

    @classmethod
    def fit(cls, held_out: HeldOut | None, chain: Chain | None, config: Config) -> Self:
        """Where nothing could be held out, an `auto` strength is 0."""
        strength = config.smoothing.strength
        plain = Pass(strength=0 if strength == "auto" or not chain else strength)
        finish = cls(chain=chain, offline=plain, online=plain)
        if held_out is None:
            return finish
        offline = finish._tuned(held_out, config, online=False)
        online = finish._tuned(held_out, config, online=True) if chain else offline
        return cls(chain=chain, offline=offline, online=online)

    def apply(
        self, rows: pd.DataFrame, probabilities: Floats, settings: SmoothingSettings, online: bool
    ) -> Floats:
        way = self.online if online else self.offline
        timeline = Timeline.of(rows, settings.max_gap_s)
        return way.calibration.apply(self._smoothed(probabilities, timeline, settings, way, online))

    def _smoothed(
        self, raw: Floats, timeline: Timeline, settings: SmoothingSettings, way: Pass, online: bool
    ) -> Floats:
        if settings.method == "vote":
            return vote(raw, timeline)
        if self.chain and way.strength:
            return self.chain.smooth(raw**way.weight, timeline, way.strength, online=online)
        return raw

    def _tuned(self, held_out: HeldOut, config: Config, *, online: bool) -> Pass:
        settings = config.smoothing
        timeline = Timeline.of(held_out.rows, settings.max_gap_s)

        def smoothed(way: Pass) -> Floats:
            return self._smoothed(held_out.probabilities, timeline, settings, way, online)

        best = Pass()
        if self.chain:
            strengths = _STRENGTHS if settings.strength == "auto" else (settings.strength,)
            ways = [Pass(strength=s, weight=w) for s, w in product(strengths, _WEIGHTS)]
            best = max(ways, key=lambda way: held_out.merit(smoothed(way)))
        if not config.classifier.calibrate:
            return best
        known = np.flatnonzero(held_out.y >= 0)
        calibration = Calibration.fit(smoothed(best)[known], held_out.y[known])
        return best.model_copy(update={"calibration": calibration})
