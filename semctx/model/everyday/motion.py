"""What acceleration says of movement, however the phone is turned and whatever its signs."""

from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import softmax

from annotator.arrays import Array, Floats
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.features.motion import extrasensory
from semctx.support.stored import Stored

# How much of acceleration a row has: the axes' spread, as without gravity; the magnitude's
# distribution too, as at a low rate; or its rhythm as well.
Detail: TypeAlias = Literal["spread", "magnitude", "rhythm"]
WIDTHS: dict[Detail, int] = {"spread": 3, "magnitude": 11, "rhythm": 26}
LEVELS = 7  # the first inputs are logarithms of a size in g

_NOISE_G = 0.003  # below this, phones differ more than activities do
# The period is a step or a stride, so walking and running each have several ranges of it.
_PERIODS_S = np.geomspace(0.3, 1.5, 9)[:, None]


class MotionNetworks(Stored):
    """Networks for one level of detail. They learnt with every movement equally common, so their
    mean probability serves as a likelihood."""

    scaler: Scaler
    networks: list[Network]

    def likelihoods(self, inputs: Floats) -> Floats:
        scaled = self.scaler.transform(inputs[:, : len(self.scaler.mean)])
        return np.mean([softmax(net.scores(scaled), axis=1) for net in self.networks], axis=0)


def motion_inputs(table: pd.DataFrame) -> Floats:
    """Shape (rows, 26), of which each level of detail uses the first `WIDTHS`.

    Stored models rely on this layout, so it must not change.
    """

    def columns(names: tuple[str, ...]) -> Floats:
        return table.reindex(columns=names).to_numpy(float).T

    mean, std, third, fourth, low, median, high, entropy, _ = columns(extrasensory.MAGNITUDE_NAMES)
    _, *bands, _, period_s, regularity = columns(extrasensory.RHYTHM_NAMES)
    covariance, down = (
        _covariance(columns(extrasensory.SPREAD_NAMES)),
        columns(extrasensory.MEAN_NAMES).T,
    )
    known = np.isfinite(covariance).all(axis=(1, 2))
    principal = np.full((len(table), 3), np.nan)
    principal[known] = np.linalg.eigvalsh(covariance[known])
    down = down / np.linalg.norm(down, axis=1, keepdims=True).clip(min=_NOISE_G)
    vertical = np.einsum("ra,rab,rb->r", down, covariance, down)
    scale, powers = np.hypot(std, _NOISE_G), np.expm1(np.clip(bands, 0, 7)) / 1000 + _NOISE_G**2
    return np.column_stack(
        [
            _level(principal),
            *map(_level, (std**2, (high - low) ** 2, vertical, principal.sum(axis=1) - vertical)),
            third / scale,
            np.log(np.hypot(fourth, _NOISE_G) / scale),
            (mean - median) / scale,
            np.maximum(mean - 1.05, 0),  # a phone at rest may be 5% off
            *np.log(powers / powers.sum(axis=0)),
            regularity,
            *regularity * np.exp(-((np.log(period_s.clip(min=0.01) / _PERIODS_S) / 0.15) ** 2)),
            entropy,
        ]
    )


def detail_of(inputs: Floats) -> Array:
    """Each row's level of detail; empty text if it has no acceleration."""
    richest_first = list(WIDTHS)[::-1]
    has = [np.isfinite(inputs[:, : WIDTHS[detail]]).all(axis=1) for detail in richest_first]
    return np.select(has, richest_first, "").astype(object)


def _covariance(spread: Floats) -> Floats:
    std, (xy, xz, yz) = spread[:3].T, np.nan_to_num(spread[3:])
    one = np.ones_like(xy)
    correlation = np.array([[one, xy, xz], [xy, one, yz], [xz, yz, one]]).transpose(2, 0, 1)
    return correlation * std[:, :, None] * std[:, None, :]


def _level(variance: Floats) -> Floats:
    return np.log(np.maximum(variance, 0) + _NOISE_G**2) / 2
