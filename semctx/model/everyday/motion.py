"""What acceleration says of movement, however the phone is turned and whatever its signs."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Array, Floats, Mask
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.features.motion import extrasensory
from semctx.support.stored import Stored

# How much of acceleration a row has: the axes' spread, as without gravity; the magnitude's
# distribution too, as at a low rate; or its rhythm as well.
Detail: TypeAlias = Literal["spread", "magnitude", "rhythm"]

_NOISE_G = 0.003  # below this, phones differ more than activities do
_MOST_AT_REST_G = 1.05  # a phone may read 5% too much
# The period is a step or a stride, so walking and running each have several ranges of it.
_PERIODS_S = np.geomspace(0.3, 1.5, 9)[:, None]
_PERIOD_WIDTH = 0.15
_BANDS = (1, 2, 3, 4)  # band 0 holds gravity

# Stored networks rely on the order of the inputs, so it must not change.
_PRINCIPAL_INPUTS = ("least_principal", "middle_principal", "most_principal")
_BAND_INPUTS = tuple(f"band{band}_share" for band in _BANDS)
_PERIOD_INPUTS = tuple(f"period{number}" for number in range(len(_PERIODS_S)))
# These are logarithms of a size in g.
LEVEL_INPUTS = (*_PRINCIPAL_INPUTS, "magnitude_std", "magnitude_iqr", "vertical", "horizontal")
_MAGNITUDE_INPUTS = (*LEVEL_INPUTS, "skew", "peakedness", "mean_over_median", "mean_over_rest")
INPUTS: dict[Detail, tuple[str, ...]] = {
    "spread": _PRINCIPAL_INPUTS,
    "magnitude": _MAGNITUDE_INPUTS,
    "rhythm": (*_MAGNITUDE_INPUTS, *_BAND_INPUTS, "regularity", *_PERIOD_INPUTS, "entropy"),
}


class _Steps(NamedTuple):
    hz: tuple[float, float]
    least_m_s2: float


_STEPS = {
    "walking": _Steps(hz=(1.3, 2.3), least_m_s2=0.7),
    "running": _Steps(hz=(2.3, 3.4), least_m_s2=4.0),
}
_LEAST_PERIODICITY = 0.35


class MotionNetworks(Stored):
    """Networks for one level of detail. They learnt with every movement equally common, so their
    mean probability serves as a likelihood."""

    scaler: Scaler
    networks: list[Network]

    def likelihoods(self, X: Floats) -> Floats:
        scaled = self.scaler.transform(X)
        return np.mean([softmax(net.scores(scaled), axis=1) for net in self.networks], axis=0)


def motion_inputs(table: pd.DataFrame) -> dict[str, Floats]:
    """Each of the INPUTS for each row, from ExtraSensory's features."""
    values = table.reindex(columns=extrasensory.NAMES).to_numpy(float)
    features = {
        name.removeprefix("acc.raw_acc_"): column
        for name, column in zip(extrasensory.NAMES, values.T, strict=True)
    }
    return _direction_inputs(features) | _magnitude_inputs(features) | _rhythm_inputs(features)


def stacked(columns: Mapping[str, Floats], names: Sequence[str]) -> Floats:
    """Shape (rows, names)."""
    return np.column_stack([columns[name] for name in names])


def detail_of(inputs: Mapping[str, Floats]) -> Array:
    """Each row's level of detail; empty text if it has no acceleration."""
    richest_first = list(reversed(INPUTS))
    has = [np.isfinite(stacked(inputs, INPUTS[detail])).all(axis=1) for detail in richest_first]
    return np.select(has, richest_first, "").astype(object)


def steps_in(table: pd.DataFrame) -> dict[str, Mask]:
    """The rows that have the rhythm of walking, and of running. These features need no gravity."""
    rows = table.reindex(columns=["acc.periodicity", "acc.dominant_hz", "acc.motion_std"])
    regular = rows["acc.periodicity"] > _LEAST_PERIODICITY
    found = {}
    for movement, steps in _STEPS.items():
        paced = rows["acc.dominant_hz"].between(*steps.hz)
        found[movement] = (regular & paced & (rows["acc.motion_std"] > steps.least_m_s2)).to_numpy()
    return found


def _direction_inputs(features: Mapping[str, Floats]) -> dict[str, Floats]:
    """How much the phone moves along its principal axes, along gravity and across it."""
    covariance = _covariance(features)
    known = np.isfinite(covariance).all(axis=(1, 2))
    principal = np.full((len(covariance), 3), np.nan)
    principal[known] = np.linalg.eigvalsh(covariance[known])
    mean = stacked(features, ["3d_mean_x", "3d_mean_y", "3d_mean_z"])
    down = mean / np.linalg.norm(mean, axis=1, keepdims=True).clip(min=_NOISE_G)
    vertical = np.einsum("ra,rab,rb->r", down, covariance, down)
    return {
        **dict(zip(_PRINCIPAL_INPUTS, _level(principal).T, strict=True)),
        "vertical": _level(vertical),
        "horizontal": _level(principal.sum(axis=1) - vertical),
    }


def _magnitude_inputs(features: Mapping[str, Floats]) -> dict[str, Floats]:
    def statistic(name: str) -> Floats:
        return features[f"magnitude_stats_{name}"]

    scale = np.hypot(statistic("std"), _NOISE_G)
    return {
        "magnitude_std": _level(statistic("std") ** 2),
        "magnitude_iqr": _level((statistic("percentile75") - statistic("percentile25")) ** 2),
        "skew": statistic("moment3") / scale,
        "peakedness": np.log(np.hypot(statistic("moment4"), _NOISE_G) / scale),
        "mean_over_median": (statistic("mean") - statistic("percentile50")) / scale,
        "mean_over_rest": np.maximum(statistic("mean") - _MOST_AT_REST_G, 0),
        "entropy": statistic("value_entropy"),
    }


def _rhythm_inputs(features: Mapping[str, Floats]) -> dict[str, Floats]:
    log_energies = [features[f"magnitude_spectrum_log_energy_band{band}"] for band in _BANDS]
    powers = np.expm1(np.clip(log_energies, 0, 7)) / 1000 + _NOISE_G**2
    regularity = features["magnitude_autocorrelation_normalized_ac"]
    period_s = features["magnitude_autocorrelation_period"].clip(min=0.01)
    nearness = np.exp(-((np.log(period_s / _PERIODS_S) / _PERIOD_WIDTH) ** 2))
    return {
        **dict(zip(_BAND_INPUTS, np.log(powers / powers.sum(axis=0)), strict=True)),
        "regularity": regularity,
        **dict(zip(_PERIOD_INPUTS, regularity * nearness, strict=True)),
    }


def _covariance(features: Mapping[str, Floats]) -> Floats:
    """Shape (rows, 3, 3). An axis that does not vary has no correlation, which counts as 0."""
    std = stacked(features, ["3d_std_x", "3d_std_y", "3d_std_z"])
    xy = np.nan_to_num(features["3d_ro_xy"])
    xz = np.nan_to_num(features["3d_ro_xz"])
    yz = np.nan_to_num(features["3d_ro_yz"])
    one = np.ones_like(xy)
    correlation = np.array([[one, xy, xz], [xy, one, yz], [xz, yz, one]]).transpose(2, 0, 1)
    return correlation * std[:, :, None] * std[:, None, :]


def _level(variance: Floats) -> Floats:
    return np.log(np.maximum(variance, 0) + _NOISE_G**2) / 2
