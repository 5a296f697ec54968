"""What GPS says of movement: how likely a measured speed is for each kind, given its error."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from semctx.features.location import travel
from semctx.features.motion.extrasensory import PIECE_S
from semctx.support.stored import Stored, StoredArray

STEADINESS_BINS = 4

_PHONE_ERROR_M_S = 0.3
_DIAMETER_ERROR_M_S = 1.0
_RELATIVE_ERROR = 0.1
_STATED_TO_TRUE_ERROR = 0.5  # most of a fix's error is shared with the next one
_HIGH_OVER_MEAN = 1.25  # a single long leg averages over stops and corners
# Bikes and town traffic share these speeds, but a bike keeps its speed and traffic does not.
_SHARED_M_S = (2.0, 13.0)

_STRAIGHT = 0.9
_CLEARLY_MOVING_M_S = 1.0
_PLAUSIBLE_RATIOS = (0.55, 1.8)  # knots, miles or kilometres an hour lie outside
_LEAST_CONTRADICTIONS = 3
_CONTRADICTED_SHARE = 0.25


class Speeds(NamedTuple):
    """Each row's high speed and its error, or NaN. `tracked` rows have it from positions.

    `steadiness` is the bin of the low speed over the high one, or -1 if that says nothing.
    """

    speed_m_s: Floats
    error_m_s: Floats
    steadiness: Ints
    tracked: Mask

    def take(self, rows: Mask) -> "Speeds":
        return Speeds(
            self.speed_m_s[rows], self.error_m_s[rows], self.steadiness[rows], self.tracked[rows]
        )


class SpeedDistributions(Stored):
    """How often each movement has each of the `speeds_m_s`, and each bin of steadiness.

    `stated` is for a phone's own speeds and `tracked` for those from positions; both have shape
    (speeds, movements). `steadiness` has shape (bins, movements).
    """

    speeds_m_s: StoredArray
    stated: StoredArray
    tracked: StoredArray
    steadiness: StoredArray

    def likelihoods(self, measured: Speeds) -> Floats:
        """Shape (rows, movements), with NaN for a row that has no speed."""
        speed_m_s = measured.speed_m_s.clip(0, self.speeds_m_s[-1])
        scale = np.hypot(measured.error_m_s[:, None], _RELATIVE_ERROR * self.speeds_m_s)
        surprise = ((speed_m_s[:, None] - self.speeds_m_s) / scale) ** 2
        # Student's t with three degrees of freedom, since fixes can be wild.
        kernel = (1 + surprise / 3) ** -2 / scale
        likelihoods = np.where(
            measured.tracked[:, None], kernel @ self.tracked, kernel @ self.stated
        )
        known = measured.steadiness >= 0
        likelihoods[known] *= self.steadiness[measured.steadiness[known]]
        return likelihoods / likelihoods.sum(axis=1, keepdims=True)


def speeds_of(table: pd.DataFrame) -> Speeds:
    """From the phone's own speeds, or else its track, or else the distance between its fixes."""
    values = table.reindex(columns=travel.NAMES).to_numpy(float)
    features = dict(zip(travel.NAMES, values.T, strict=True))

    stated_high = features["gps.location_max_speed"]
    stated_low = features["gps.location_min_speed"]
    # Equal speeds are one fix's, and show nothing.
    stated_low = np.where(stated_low < stated_high, stated_low, np.nan)
    has_stated = stated_high > 0

    track_low = features["gps.track_low_speed"]
    track_high = features["gps.track_high_speed"]
    track_high = np.where(np.isnan(track_low), _HIGH_OVER_MEAN * track_high, track_high)
    track_error = features["gps.track_speed_error"] * _STATED_TO_TRUE_ERROR
    track_error = np.maximum(track_error, _PHONE_ERROR_M_S)
    has_track = np.isfinite(track_high) & np.isfinite(track_error)

    diameter_m = features["gps.location_diameter"]
    sources = [has_stated, has_track, diameter_m > 0]
    speed = np.select(sources, [stated_high, track_high, diameter_m / PIECE_S], np.nan)
    error = np.select(sources, [_PHONE_ERROR_M_S, track_error, _DIAMETER_ERROR_M_S], np.nan)
    low = np.where(has_stated, stated_low, track_low)
    return Speeds(speed, error, _steadiness(low, speed, error), tracked=has_track & ~has_stated)


def _steadiness(low: Floats, high: Floats, error: Floats) -> Ints:
    slowest, fastest = _SHARED_M_S
    telling = (high > slowest) & (high < fastest) & (error < high / 3) & (low >= 0)
    bins = np.full(len(high), -1)
    bins[telling] = (low[telling] / high[telling] * STEADINESS_BINS).clip(0, STEADINESS_BINS - 1)
    return bins


def contradicted_speeds(table: pd.DataFrame) -> Iterator[tuple[str, float]]:
    """The users whose logged speeds often contradict their positions, with the usual ratio.

    Only rows in which the positions move steadily and in one direction can tell.
    """
    rows = table.reindex(columns=["user", "gps.straightness", *travel.NAMES])
    high = rows["gps.track_high_speed"]
    low = rows["gps.track_low_speed"].fillna(high.groupby(rows["user"]).shift())
    telling = (low > high / 2) & (rows["gps.straightness"] > _STRAIGHT)
    telling &= high > rows["gps.track_speed_error"].clip(lower=_CLEARLY_MOVING_M_S)
    ratios = (rows["gps.location_max_speed"] / high)[telling].dropna()
    for user, own in ratios.groupby(rows["user"]):
        wrong = own[~own.between(*_PLAUSIBLE_RATIOS)]
        if len(wrong) >= max(_LEAST_CONTRADICTIONS, _CONTRADICTED_SHARE * len(own)):
            yield str(user), float(wrong.median())
