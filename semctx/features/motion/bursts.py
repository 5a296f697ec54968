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
    """Where a window's samples share stamps, spread each batch of them until the next."""
    time_ns = _over_seconds(time_ns, edges)
    opens = changes(time_ns)
    if (
        opens.all()
        or not (batched := 2 * np.add.reduceat(opens * 1, edges[:-1]) <= np.diff(edges)).any()
    ):
        return time_ns
    opens[edges[:-1]] = True
    batches = run_edges(opens)
    first, count = batches[:-1], np.diff(batches)
    window, step = np.searchsorted(edges, first, "right") - 1, np.diff(time_ns[first], append=0)
    # The last batch of a burst or a window is as long as the one before it.
    closes = np.roll(changes(window), -1) | (step > SECOND)
    step = np.where(closes, np.roll(step * ~closes, 1), step)
    batch, rank = expand(count)
    return time_ns + batched[window[batch]] * (
        rank * step[batch] // np.maximum(count, np.roll(count, 1) * closes)[batch]
    )


def _over_seconds(time_ns: Ints, edges: Ints) -> Ints:
    """Where a window is stamped in whole seconds, spread each second's samples over it."""
    if not (_whole(time_ns[edges[:-1]]) & _whole(time_ns[edges[1:] - 1])).any():
        return time_ns
    coarse: Mask = np.logical_and.reduceat(_whole(time_ns), edges[:-1])
    window = expand(np.diff(edges))[0]
    seconds = run_edges(changes(time_ns))
    first, count = seconds[:-1], np.diff(seconds)
    follows = ~(after_gaps(time_ns[first], SECOND) | changes(window[first]))
    followed = np.roll(follows, -1)
    # A burst starts and stops within a second; the second beside it tells the rate there.
    rate = np.where(~follows & followed, np.maximum(count, np.roll(count, -1)), count)
    rate = np.where(follows & ~followed, np.maximum(count, np.roll(count, 1)), rate)
    late = np.where(follows, 0, rate - count)
    second, rank = expand(count)
    return time_ns + coarse[window] * ((rank + late[second]) * SECOND // rate[second])


def _whole(time_ns: Ints) -> Mask:
    return time_ns // SECOND * SECOND == time_ns  # numpy divides far faster than it takes rests


def frames_of(time_ns: Ints, xyz: Floats, edges: Ints) -> Frames:
    """Half-overlapping frames of 4 s; a shorter burst is one short frame. `xyz` is (3, samples)."""
    time_ns = exact_times(time_ns, edges)
    begins = after_gaps(time_ns, _LONGEST_GAP_NS)
    begins[edges[:-1]] = True
    bursts = run_edges(begins)
    grid, sizes = _resample(time_ns, xyz, bursts)
    extra = np.maximum(sizes - FRAME_SAMPLES, 0)
    counts = np.where(sizes < _FEWEST_SAMPLES, 0, 1 - (-extra // (FRAME_SAMPLES // 2)))
    burst, rank = expand(counts)
    start = (np.cumsum(sizes) - sizes)[burst] + rank * extra[burst] // np.maximum(
        counts[burst] - 1, 1
    )
    length = np.minimum(sizes[burst], FRAME_SAMPLES)
    framed = np.lib.stride_tricks.sliding_window_view(grid, FRAME_SAMPLES, axis=1)[
        np.arange(len(grid))[:, None], start
    ]
    short = length < FRAME_SAMPLES
    framed[:, short] *= np.arange(FRAME_SAMPLES) < length[short, None]
    return Frames(framed, length, np.searchsorted(edges, bursts[burst], side="right") - 1)


def _resample(time_ns: Ints, xyz: Floats, bursts: Ints) -> tuple[Floats, Ints]:
    """All bursts on the grid, end to end and then a frame of zeros, and the size of each."""
    origin = time_ns[bursts[:-1]]
    sizes = (time_ns[bursts[1:] - 1] - origin) // _STEP_NS + 1
    # Whole nanoseconds on a line without gaps: exact in a float, whatever else is in the batch.
    along = time_ns + np.repeat((np.cumsum(sizes) - sizes) * _STEP_NS - origin, np.diff(bursts))
    cell = along // _STEP_NS
    if not (opens := changes(cell)).all():
        # Averaging within each step of the grid keeps fast vibration from aliasing into it.
        cells, start = run_edges(opens), cell * _STEP_NS
        within = np.add.reduceat(along - start, cells[:-1]) // np.diff(cells)
        along, xyz = start[cells[:-1]] + within, means(xyz, cells)
        bursts = np.searchsorted(cells, bursts)
    known, ends = along.astype(float), np.cumsum(sizes)
    points = np.arange(ends[-1], dtype=float) * _STEP_NS
    # A burst's first point can lie before its first mean, and must not reach into the burst before.
    points[ends - sizes] = known[bursts[:-1]]
    grid = np.zeros((len(xyz), len(points) + FRAME_SAMPLES))
    for row, axis in zip(grid, xyz, strict=True):
        row[: len(points)] = np.interp(points, known, axis)
    return grid, sizes
