"""ExtraSensory's accelerometer features (Vaizman, Ellis and Lanckriet 2017), from raw readings.

They are defined for 20 s at 40 Hz, in g. So a window's bursts are joined and cut into such pieces,
and each feature is the median of the pieces'. Less than 20 s of readings are repeated to fill one.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import entr

from annotator.arrays import Floats, Ints, expand, run_edges
from annotator.clock import SECOND
from semctx.features.motion.bursts import exact_times
from semctx.features.motion.grid import SampleBatch, batches
from semctx.features.segments import percentiles, ratio, spread_out


def _named(family: str, *names: str) -> tuple[str, ...]:
    return tuple(f"acc.raw_acc_{family}_{name}" for name in names)


MAGNITUDE_NAMES = _named(
    "magnitude_stats",
    "mean",
    "std",
    "moment3",
    "moment4",
    "percentile25",
    "percentile50",
    "percentile75",
    "value_entropy",
    "time_entropy",
)
RHYTHM_NAMES = (
    *_named("magnitude_spectrum", *(f"log_energy_band{n}" for n in range(5)), "spectral_entropy"),
    *_named("magnitude_autocorrelation", "period", "normalized_ac"),
)
MEAN_NAMES = _named("3d", "mean_x", "mean_y", "mean_z")
SPREAD_NAMES = _named("3d", "std_x", "std_y", "std_z", "ro_xy", "ro_xz", "ro_yz")
NAMES = MAGNITUDE_NAMES + RHYTHM_NAMES + MEAN_NAMES + SPREAD_NAMES
VALID_WITHOUT_GRAVITY = SPREAD_NAMES

PIECE_S = 20
_G = 9.80665
_RATE_HZ = 40
_SAMPLES = PIECE_S * _RATE_HZ
_BINS = 20
_LEAST_RHYTHM_RATE_HZ = 12  # the highest band begins at 5 Hz
_LEAST_SAMPLES = 4
_LEAST_LENGTH_NS = 2 * SECOND
_LONGEST_STEP_NS = 350_000_000
_MOST_PIECES = 256


class _Pieces(NamedTuple):
    """Each lies `start_ns` into a window, which runs from sample `first` to sample `last` and is
    `length_ns` long without its gaps."""

    first: Ints
    last: Ints
    start_ns: Ints
    length_ns: Ints

    def take(self, rows: Ints) -> "_Pieces":
        return _Pieces(*(values[rows] for values in self))


def extrasensory_table(time_ns: Ints, xyz: Floats, edges: Ints) -> Floats:
    """Shape (windows, NAMES). `xyz` is (3, samples), and window i is edges[i]:edges[i + 1]."""
    table = np.full((len(edges) - 1, len(NAMES)), np.nan)
    for batch in batches(time_ns, xyz, edges):
        table[batch.windows] = _measure_windows(batch)
    return table


def _measure_windows(batch: SampleBatch) -> Floats:
    edges = batch.edges
    along_ns, length_ns = _without_gaps(exact_times(batch.time_ns, edges), edges)
    counts = np.maximum(np.round(length_ns / (PIECE_S * SECOND)), 1).astype(int)
    window, rank = expand(counts)
    spare_ns = np.maximum(length_ns - PIECE_S * SECOND, 0)
    start_ns = rank * spare_ns[window] // np.maximum(counts[window] - 1, 1)
    pieces = _Pieces(edges[window], edges[window + 1] - 1, start_ns, length_ns[window])

    xyz_g = batch.xyz / _G
    parts = np.array_split(np.arange(len(window)), len(window) // _MOST_PIECES + 1)
    measured = np.vstack([_measure_pieces(along_ns, xyz_g, pieces.take(part)) for part in parts])
    piece_edges = run_edges(rank == 0)
    medians = np.vstack([percentiles(feature, piece_edges, [50]) for feature in measured.T]).T

    samples = np.diff(edges)
    rate_hz = samples * SECOND / length_ns
    medians[np.ix_(rate_hz < _LEAST_RHYTHM_RATE_HZ, np.isin(NAMES, RHYTHM_NAMES))] = np.nan
    medians[(samples < _LEAST_SAMPLES) | (length_ns < _LEAST_LENGTH_NS)] = np.nan
    return medians


def _without_gaps(time_ns: Ints, edges: Ints) -> tuple[Ints, Ints]:
    """The samples' times on a line from which the gaps are cut, and each window's length on it."""
    steps = np.diff(time_ns, append=time_ns[-1])
    steps[edges[1:] - 1] = 0
    usual = spread_out(percentiles(steps.astype(float), edges, [50])[0], edges).astype(np.int64)
    gaps = steps > np.maximum(3 * usual, _LONGEST_STEP_NS)
    gaps[edges[1:] - 1] = True
    steps = np.where(gaps, usual, steps).clip(min=1)
    return np.cumsum(steps) - steps, np.add.reduceat(steps, edges[:-1])


def _measure_pieces(along_ns: Ints, xyz: Floats, pieces: _Pieces) -> Floats:
    """Shape (pieces, NAMES)."""
    first, last, start_ns, length_ns = pieces
    within_ns = start_ns[:, None] + np.arange(_SAMPLES) * (SECOND // _RATE_HZ)
    wanted = along_ns[first, None] + within_ns % length_ns[:, None]
    before = np.searchsorted(along_ns, wanted, side="right") - 1
    after = np.minimum(before + 1, last[:, None])
    step_ns = (along_ns[after] - along_ns[before]).astype(float)
    share = ratio((wanted - along_ns[before]).astype(float), step_ns)
    magnitude = np.linalg.norm(xyz, axis=0)
    # Interpolation would narrow the distribution, and the nearest sample would blur the spectrum.
    nearest = np.where(share > 0.5, after, before)
    smooth = magnitude[before] + share * (magnitude[after] - magnitude[before])
    measured = np.minimum(length_ns * _RATE_HZ // SECOND, _SAMPLES)
    return np.column_stack(
        [
            *_distribution(magnitude[nearest]),
            *_spectrum(smooth),
            *_autocorrelation(smooth, measured),
            *_axes(xyz[:, nearest]),
        ]
    )


def _entropy(weights: Floats) -> Floats:
    return entr(ratio(weights, weights.sum(axis=1, keepdims=True))).sum(axis=1)


def _distribution(magnitude: Floats) -> list[Floats]:
    mean = magnitude.mean(axis=1)
    deviation = magnitude - mean[:, None]
    squared = deviation**2
    above = magnitude - magnitude.min(axis=1, keepdims=True)
    bins = (ratio(above, above.max(axis=1, keepdims=True)) * _BINS).astype(int).clip(max=_BINS - 1)
    cells = bins + _BINS * np.arange(len(bins))[:, None]
    histogram = np.bincount(cells.ravel(), minlength=_BINS * len(bins)).reshape(-1, _BINS)
    return [
        mean,
        np.sqrt(squared.mean(axis=1)),
        np.cbrt((squared * deviation).mean(axis=1)),
        (squared**2).mean(axis=1) ** 0.25,
        *np.percentile(magnitude, [25, 50, 75], axis=1),
        _entropy(histogram.astype(float)),
        _entropy(magnitude),
    ]


def _spectrum(magnitude: Floats) -> list[Floats]:
    power = np.abs(np.fft.rfft(magnitude * np.hamming(_SAMPLES))) ** 2
    shares = ratio(power, power.sum(axis=1, keepdims=True))
    hz = np.arange(power.shape[1]) / PIECE_S
    bands = [(hz > 0) & (hz <= 0.5)]
    bands += [(hz >= low) & (hz < high) for low, high in ((0.5, 1), (1, 3), (3, 5), (5, np.inf))]
    return [*(np.log1p(1000 * shares[:, band].sum(axis=1)) for band in bands), _entropy(power)]


def _autocorrelation(magnitude: Floats, measured: Ints) -> list[Floats]:
    """Only the first `measured` samples count, since a repeat would match itself."""
    real = np.arange(_SAMPLES) < measured[:, None]
    mean = ratio(np.where(real, magnitude, 0).sum(axis=1), real.sum(axis=1))
    centred = np.where(real, magnitude - mean[:, None], 0)
    power = np.abs(np.fft.rfft(centred, 2 * _SAMPLES)) ** 2
    sums = np.fft.irfft(power)[:, : _SAMPLES // 2]
    values = ratio(sums, sums[:, :1])
    last = np.maximum(measured // 2 - 1, 0)
    past_negative = np.logical_or.accumulate(values < 0, axis=1)
    past_negative &= np.arange(_SAMPLES // 2) <= last[:, None]
    highest = np.where(past_negative, values, -np.inf).argmax(axis=1)
    lag = np.where(past_negative.any(axis=1), highest, last)
    return [lag / _RATE_HZ, values[np.arange(len(lag)), lag]]


def _axes(xyz: Floats) -> list[Floats]:
    mean = xyz.mean(axis=2)
    std = xyz.std(axis=2)
    centred = xyz - mean[:, :, None]
    correlations = (
        ratio((centred[a] * centred[b]).mean(axis=1), std[a] * std[b], tiny=1e-15)
        for a, b in ((0, 1), (0, 2), (1, 2))
    )
    return [*mean, *std, *correlations]
