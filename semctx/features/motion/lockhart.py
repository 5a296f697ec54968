"""Lockhart's 43 features (2014, section 2.2)."""

import numpy as np

from annotator.arrays import Floats
from semctx.features.segments import ratio

_BINS = 10
_FEWEST_PEAKS = 3

NAMES = (
    *(f"{kind}_{axis}" for kind in ("mean", "std", "deviation", "peak_gap_s") for axis in "xyz"),
    *(f"{axis}_bin{number}" for axis in "xyz" for number in range(_BINS)),
    "resultant",
)


def measure(xyz: Floats, rate_hz: float) -> Floats:
    """From (3, windows, points) to (windows, NAMES)."""
    mean = np.nanmean(xyz, axis=2)
    return np.vstack(
        [
            mean,
            np.nanstd(xyz, axis=2),
            np.nanmean(np.abs(xyz - mean[..., None]), axis=2),
            *(_peak_gap(axis) / rate_hz for axis in xyz),
            *map(_binned, xyz),
            np.nanmean(np.linalg.norm(xyz, axis=0), axis=1),
        ]
    ).T


def _binned(signal: Floats) -> Floats:
    """The share of values in each tenth of the window's own range."""
    above_least = signal - np.nanmin(signal, axis=1, keepdims=True)
    share = ratio(above_least, np.nanmax(above_least, axis=1, keepdims=True))
    place = np.where(np.isnan(signal), np.nan, share)
    number = np.minimum(np.floor(place * _BINS), _BINS - 1)
    counts = np.array([(number == each).sum(axis=1) for each in range(_BINS)])
    return counts / counts.sum(axis=0)


def _peak_gap(signal: Floats) -> Floats:
    """Algorithm 1 as printed, in samples: it divides by the number of peaks and not of gaps, and
    finds nothing where every peak is negative."""
    middle = signal[:, 1:-1]
    peaks = np.where((middle > signal[:, :-2]) & (middle > signal[:, 2:]), middle, np.nan)
    highest = np.fmax.reduce(peaks, axis=1, keepdims=True, initial=np.nan)
    gap = np.full(len(signal), np.nan)
    position = np.arange(peaks.shape[1])
    for tenths in range(9, 0, -1):
        tall = peaks >= highest * tenths / 10
        count = tall.sum(axis=1)
        last = np.where(tall, position, 0).max(axis=1, initial=0)
        first = np.where(tall, position, last[:, None]).min(axis=1, initial=len(position))
        settled = np.isnan(gap) & (count >= _FEWEST_PEAKS)
        gap[settled] = (last - first)[settled] / count[settled]
    return gap
