"""What other people tend to be doing, given the motion, the speed and the time of day."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Floats
from annotator.clock import to_ns
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.features.motion import extrasensory
from semctx.model.everyday.motion import motion_inputs
from semctx.model.everyday.speed import speeds_of
from semctx.support.stored import Stored
from semctx.tables.times import time_of_day, weekend
from semctx.temporal.means import recent_means

CLOCK_INPUTS = 5  # the last ones

_MOTION_INPUTS = [0, 2, 3, 4, 6, 8]
_RECENT_S = (300, 1800)
_NO_VETO = 0.03


class ActivityPrior(Stored):
    """It is too weak to answer alone, and only tips a person's own classifier."""

    activities: list[str]
    scaler: Scaler
    network: Network

    def odds(self, rows: pd.DataFrame, activities: list[str], *, with_clock: bool) -> Floats:
        """For rows of one user, shape (rows, activities). One that it does not know gets 1."""
        scores = self.network.scores(
            self.scaler.transform(prior_inputs(rows, with_clock=with_clock))
        )
        columns = pd.Index(self.activities).get_indexer(activities)
        logs, known = np.zeros((len(rows), len(activities))), columns >= 0
        if known.any():
            of_known = np.log(softmax(scores, axis=1)[:, columns[known]] + _NO_VETO)
            logs[:, known] = of_known - of_known.mean(axis=1, keepdims=True)
        return np.exp(logs)


def prior_inputs(rows: pd.DataFrame, *, with_clock: bool = True) -> Floats:
    """For rows of one user. Stored models rely on this layout, so it must not change."""
    flatness = rows.reindex(columns=extrasensory.MEAN_NAMES[2:]).abs().to_numpy(float)
    speed = np.log(speeds_of(rows).speed_m_s + 0.3)
    now = np.column_stack([motion_inputs(rows)[:, _MOTION_INPUTS], flatness, speed])
    recent = (recent_means(now, to_ns(rows["time"]), span_s) for span_s in _RECENT_S)
    sine, cosine = time_of_day(rows).T
    clock = np.column_stack([sine, cosine, 2 * sine * cosine, sine**2, weekend(rows)])
    return np.hstack([now, *recent, clock if with_clock else clock * np.nan])
