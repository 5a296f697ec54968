"""Windows of samples at any rate, put on the even grid that the papers' features assume."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats, Ints, changes, run_edges
from annotator.clock import SECOND
from annotator.errors import InputError
from semctx.features.arguments import as_numbers, as_seconds
from semctx.features.motion.bursts import exact_times

_BATCH_SAMPLES = 2**16
_BATCH_BYTES = 2**24
_LONGEST_GAP_NS = SECOND
_LONGEST_STEP_S = 2  # in milliseconds, that is 500 readings a second


class Samples(NamedTuple):
    """`xyz` has shape (3, samples). Window i is samples edges[i]:edges[i + 1]."""

    time_ns: Ints
    xyz: Floats
    edges: Ints


class SampleBatch(NamedTuple):
    """The samples of a few windows that are not empty. `windows` has their numbers."""

    windows: Ints
    time_ns: Ints
    xyz: Floats
    edges: Ints


def one_window(time_s: ArrayLike, xyz: ArrayLike) -> Samples:
    """A user's arrays as a single window, in order and without unknown values."""
    times = as_seconds(time_s, _LONGEST_STEP_S)
    values = as_numbers(xyz, "xyz")
    if values.shape != (len(times), 3) and (values.size or times.size):
        raise InputError(f"xyz must have shape ({len(times)}, 3), but has {values.shape}.")
    values = values.reshape(-1, 3)
    rows = np.flatnonzero(np.isfinite(values).all(axis=1) & np.isfinite(times))
    rows = rows[np.argsort(times[rows], kind="stable")]
    time_ns = np.round(times[rows] * 1e6).astype(np.int64) * (SECOND // 10**6)
    return Samples(time_ns, values[rows].T, np.array([0, len(rows)]))


def batches(time_ns: Ints, xyz: Floats, edges: Ints) -> Iterator[SampleBatch]:
    """A few windows at a time, so that the work on them stays in the processor's cache."""
    # glibc keeps freed memory up to twice the largest block that it has seen freed. Without this
    # one, each batch would fetch its memory from the system again, which takes half the time.
    np.empty(_BATCH_BYTES, np.uint8)
    filled = np.flatnonzero(np.diff(edges))
    for begin, end in pairwise(run_edges(changes(edges[filled] // _BATCH_SAMPLES))):
        windows = filled[begin:end]
        first, last = edges[windows[0]], edges[windows[-1] + 1]
        samples = np.ascontiguousarray(xyz[:, first:last])
        yield SampleBatch(
            windows, time_ns[first:last], samples, np.append(edges[windows], last) - first
        )


def gridded_table(
    measure: Callable[[Floats], Floats],
    width: int,
    readings: Samples,
    points: int,
    rate_hz: float,
) -> Floats:
    """Shape (windows, width). `measure` gets (3, windows, points), with NaN in the gaps."""
    table = np.full((len(readings.edges) - 1, width), np.nan)
    for batch in batches(*readings):
        table[batch.windows] = measure(_on_grid(batch, points, rate_hz))
    return table


def _on_grid(batch: SampleBatch, points: int, rate_hz: float) -> Floats:
    """Each window's grid starts at its first sample, so an even signal at `rate_hz` is kept."""
    _, stamps_ns, xyz, edges = batch
    time_ns = exact_times(stamps_ns, edges)
    steps_ns = np.round(np.arange(points) * (SECOND / rate_hz)).astype(np.int64)
    wanted = time_ns[edges[:-1], None] + steps_ns
    last = edges[1:, None] - 1
    before = np.minimum(np.searchsorted(time_ns, wanted, side="right") - 1, last)
    after = np.minimum(before + 1, last)
    gap = time_ns[after] - time_ns[before]
    since = wanted - time_ns[before]
    share = np.where(gap > 0, since / np.maximum(gap, 1), 0)
    values = xyz[:, before] + (xyz[:, after] - xyz[:, before]) * share
    known = ((gap > 0) & (gap <= _LONGEST_GAP_NS)) | (since < SECOND / rate_hz / 2)
    return np.where(known, values, np.nan)


def row_percentiles(signal: Floats, percents: Sequence[int]) -> Floats:
    """Shape (percents, rows), without the NaN. numpy's own takes the rows one at a time."""
    ordered = np.sort(signal, axis=1)
    rows = np.arange(len(signal))
    rank = np.array(percents)[:, None] / 100 * ((~np.isnan(signal)).sum(axis=1) - 1)
    below = ordered[rows, np.floor(rank).astype(int)]
    above = ordered[rows, np.ceil(rank).astype(int)]
    return below + (above - below) * (rank % 1)


def amplitudes(signal: Floats) -> Floats:
    """Each row's Fourier amplitudes over its length, from 0 Hz up. A gap adds nothing to them."""
    mean = np.nanmean(signal, axis=1, keepdims=True)
    spectrum = np.abs(np.fft.rfft(np.nan_to_num(signal - mean)))
    spectrum /= (~np.isnan(signal)).sum(axis=1, keepdims=True)
    spectrum[:, :1] = mean
    return spectrum
