"""Motion samples at any rate become frames on one even grid, never across a gap."""

from dataclasses import dataclass

import numpy as np

from annotator.arrays import Floats, Ints, Mask, after_gaps, changes, expand, run_edges
from annotator.clock import SECOND
from semctx.features.segments import means

RATE_HZ = 32
FRAME_SAMPLES = 128
_STEP_NS = SECOND // RATE_HZ
_LONGEST_GAP_NS = 350_000_000
_FEWEST_SAMPLES = 24


@dataclass(frozen=True)
class Frames:
    """`xyz` has shape (3, frames, FRAME_SAMPLES), and is zero beyond each frame's `length`."""

    xyz: Floats
    length: Ints
    window: Ints


def exact_times(time_ns: Ints, edges: Ints) -> Ints:
    """Where a window's samples share stamps, spread each group of them until the next stamp."""
    time_ns = _over_seconds(time_ns, edges)
    opens = changes(time_ns)
    if opens.all():
        return time_ns
    stamps = np.add.reduceat(opens, edges[:-1], dtype=np.int64)
    sharing = 2 * stamps <= np.diff(edges)
    if not sharing.any():
        return time_ns
    opens[edges[:-1]] = True
    groups = run_edges(opens)
    first = groups[:-1]
    count = np.diff(groups)
    window = np.searchsorted(edges, first, "right") - 1
    step = np.diff(time_ns[first], append=0)
    # The last group of a burst or a window is spread at the rate of the one before it.
    closes = np.roll(changes(window), -1) | (step > SECOND)
    step = np.where(closes, np.roll(np.where(closes, 0, step), 1), step)
    places = np.where(closes, np.maximum(count, np.roll(count, 1)), count)
    group, rank = expand(count)
    return time_ns + np.where(sharing[window[group]], rank * step[group] // places[group], 0)


def _over_seconds(time_ns: Ints, edges: Ints) -> Ints:
    """Where a window is stamped in whole seconds, spread each second's samples over it."""
    if not (_whole(time_ns[edges[:-1]]) & _whole(time_ns[edges[1:] - 1])).any():
        return time_ns
    coarse: Mask = np.logical_and.reduceat(_whole(time_ns), edges[:-1])
    window, _ = expand(np.diff(edges))
    seconds = run_edges(changes(time_ns))
    first = seconds[:-1]
    count = np.diff(seconds)
    follows = ~(after_gaps(time_ns[first], SECOND) | changes(window[first]))
    followed = np.roll(follows, -1)
    # A burst starts and stops within a second; the second beside it tells the rate there.
    rate = np.where(~follows & followed, np.maximum(count, np.roll(count, -1)), count)
    rate = np.where(follows & ~followed, np.maximum(count, np.roll(count, 1)), rate)
    late = np.where(follows, 0, rate - count)
    second, rank = expand(count)
    return time_ns + np.where(coarse[window], (rank + late[second]) * SECOND // rate[second], 0)


def _whole(time_ns: Ints) -> Mask:
    return time_ns // SECOND * SECOND == time_ns  # in numpy, // is far faster than %


def frames_of(time_ns: Ints, xyz: Floats, edges: Ints) -> Frames:
    """Half-overlapping frames of 4 s; a shorter burst is one short frame. `xyz` is (3, samples)."""
    time_ns = exact_times(time_ns, edges)
    begins = after_gaps(time_ns, _LONGEST_GAP_NS)
    begins[edges[:-1]] = True
    bursts = run_edges(begins)
    grid, sizes = _resample(time_ns, xyz, bursts)
    extra = np.maximum(sizes - FRAME_SAMPLES, 0)
    hops = np.ceil(extra / (FRAME_SAMPLES // 2)).astype(np.int64)
    counts = np.where(sizes < _FEWEST_SAMPLES, 0, hops + 1)
    burst, rank = expand(counts)
    burst_start = np.cumsum(sizes) - sizes
    start = burst_start[burst] + rank * extra[burst] // np.maximum(hops[burst], 1)
    length = np.minimum(sizes[burst], FRAME_SAMPLES)
    every_frame = np.lib.stride_tricks.sliding_window_view(grid, FRAME_SAMPLES, axis=1)
    framed = every_frame[np.arange(len(grid))[:, None], start]
    short = length < FRAME_SAMPLES
    framed[:, short] = np.where(within_frames(length[short]), framed[:, short], 0)
    return Frames(framed, length, np.searchsorted(edges, bursts[burst], side="right") - 1)


def within_frames(length: Ints) -> Mask:
    """Shape (frames, FRAME_SAMPLES): which samples lie within frames of these lengths."""
    return np.arange(FRAME_SAMPLES) < length[:, None]


def _resample(time_ns: Ints, xyz: Floats, bursts: Ints) -> tuple[Floats, Ints]:
    """All bursts on the grid, end to end and then a frame of zeros, and the size of each."""
    origin = time_ns[bursts[:-1]]
    sizes = (time_ns[bursts[1:] - 1] - origin) // _STEP_NS + 1
    # Whole nanoseconds on a line without gaps: exact in a float, whatever else is in the batch.
    along = time_ns + np.repeat((np.cumsum(sizes) - sizes) * _STEP_NS - origin, np.diff(bursts))
    cell = along // _STEP_NS
    opens = changes(cell)
    if not opens.all():
        # Averaging within each step of the grid keeps fast vibration from aliasing into it.
        cells = run_edges(opens)
        start = cell * _STEP_NS
        within = np.add.reduceat(along - start, cells[:-1]) // np.diff(cells)
        along = start[cells[:-1]] + within
        xyz = means(xyz, cells)
        bursts = np.searchsorted(cells, bursts)
    known = along.astype(float)
    ends = np.cumsum(sizes)
    points = np.arange(ends[-1], dtype=float) * _STEP_NS
    # A burst's first point can lie before its first mean, and must not reach into the burst before.
    points[ends - sizes] = known[bursts[:-1]]
    grid = np.zeros((len(xyz), len(points) + FRAME_SAMPLES))
    for row, axis in zip(grid, xyz, strict=True):
        row[: len(points)] = np.interp(points, known, axis)
    return grid, sizes
