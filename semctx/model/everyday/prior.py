"""What other people tend to be doing, given the motion, the speed and the time of day."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Floats
from annotator.clock import to_ns
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.model.everyday.motion import motion_inputs, stacked
from semctx.model.everyday.speed import speeds_of
from semctx.support.stored import Stored
from semctx.tables.times import time_of_day, weekend
from semctx.temporal.means import recent_means

# Stored networks rely on the order of the inputs, so it must not change.
_MOTION_INPUTS = (
    "least_principal",
    "most_principal",
    "magnitude_std",
    "magnitude_iqr",
    "horizontal",
    "peakedness",
)
_RECENT_S = (300, 1800)
_NO_VETO = 0.03  # added to every probability, so that the prior rules no activity out


class ActivityPrior(Stored):
    """It is too weak to predict alone, and only tips a person's own classifier."""

    activities: list[str]
    scaler: Scaler
    network: Network

    def odds(self, rows: pd.DataFrame, activities: list[str], *, with_clock: bool) -> Floats:
        """For rows of one user, shape (rows, activities). One that it does not know gets 1."""
        clock = clock_inputs(rows)
        if not with_clock:
            clock = np.full_like(clock, np.nan)
        scores = self.network.scores(self.scaler.transform(np.hstack([sensor_inputs(rows), clock])))
        columns = pd.Index(self.activities).get_indexer(activities)
        known = columns >= 0
        logs = np.zeros((len(rows), len(activities)))
        if known.any():
            of_known = np.log(softmax(scores, axis=1)[:, columns[known]] + _NO_VETO)
            logs[:, known] = of_known - of_known.mean(axis=1, keepdims=True)
        return np.exp(logs)


def sensor_inputs(rows: pd.DataFrame) -> Floats:
    """The network's first inputs, for rows of one user: each row's own, and their recent means."""
    motion = stacked(motion_inputs(rows), _MOTION_INPUTS)
    flatness = rows.reindex(columns=["acc.raw_acc_3d_mean_z"]).abs().to_numpy(float)
    speed = np.log(speeds_of(rows).speed_m_s + 0.3)
    now = np.column_stack([motion, flatness, speed])
    recent = [recent_means(now, to_ns(rows["time"]), span_s) for span_s in _RECENT_S]
    return np.hstack([now, *recent])


def clock_inputs(rows: pd.DataFrame) -> Floats:
    """The network's last inputs: two harmonics of the day, and the weekend."""
    return np.hstack([daily_harmonics(rows), weekend(rows)])


def daily_harmonics(rows: pd.DataFrame) -> Floats:
    sine, cosine = time_of_day(rows).T
    return np.column_stack([sine, cosine, 2 * sine * cosine, sine**2])
