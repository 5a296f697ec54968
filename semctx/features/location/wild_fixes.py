"""GPS fixes that cannot be believed. No window is judged by later fixes."""

from itertools import pairwise

import numpy as np

from annotator.arrays import Floats, Ints, Mask, changes, run_edges
from semctx.features.location.geo import distances_m
from semctx.features.segments import spread_out

_FASTEST_M_S = 100.0
_SPIKE_M = 25.0
_COARSE_M = 50.0
_SUDDEN_M_S = 15.0


def believable(time: Floats, positions: Floats, accuracy_m: Floats, window: Ints) -> Ints:
    """The rows that are not coarse, not spikes, and within reach of their window's main track."""
    rows = np.flatnonzero(~_coarse(accuracy_m, window))
    rows = rows[~_spikes(time[rows], positions[rows], window[rows])]
    return rows[_on_main_tracks(time[rows], positions[rows], window[rows])]


def sudden_jumps(time: Floats, positions: Floats, rows: Ints, reach_s: float) -> Mask:
    """For lone fixes: whether the leg to each leaps out of a slow track, or straight back to it.

    Only the next fix could tell a wild one from a departure.
    """
    last = rows - 1
    earlier = np.maximum(rows - 2, 0)

    def speed(start: Ints, end: Ints) -> Floats:
        seconds = np.maximum(time[end] - time[start], 1)
        return distances_m(positions[start], positions[end]) / seconds

    now = speed(last, rows)
    judged = (earlier < last) & (time[rows] - time[earlier] <= reach_s)
    slower = np.minimum(speed(earlier, last), speed(earlier, rows))
    return judged & (now > _SUDDEN_M_S) & (now > 6 * slower)


def _coarse(accuracy_m: Floats, window: Ints) -> Mask:
    """Fixes whose stated accuracy is poor, and far worse than their window's median."""
    stated = np.flatnonzero(accuracy_m >= 0)
    stated_m = accuracy_m[stated]
    edges = run_edges(changes(window[stated]))
    ordered_m = stated_m[np.lexsort((stated_m, window[stated]))]
    usual_m = ordered_m[(edges[:-1] + edges[1:] - 1) // 2]
    coarse = np.zeros(len(window), bool)
    coarse[stated] = stated_m > spread_out(np.maximum(_COARSE_M, 3 * usual_m), edges)
    return coarse


def _spikes(time: Floats, positions: Floats, window: Ints) -> Mask:
    """Fixes far from the median of their five neighbours, which on any steady path is the fix.
    A window of three or four fixes uses three."""
    edges = run_edges(changes(window))
    sizes = np.diff(edges)
    begin = np.repeat(edges[:-1], sizes)
    count = np.repeat(sizes, sizes)
    odd_count = count - 1 + count % 2
    speeds = distances_m(positions[:-1], positions[1:]) / np.maximum(np.diff(time), 1)
    spikes = np.zeros(len(time), bool)
    for width in (3, 5):
        rows = np.flatnonzero(np.minimum(5, odd_count) == width)
        first = np.clip(rows - width // 2, begin[rows], begin[rows] + count[rows] - width)
        neighbours = first[:, None] + np.arange(width)
        middle = np.sort(positions[neighbours], axis=1)[:, width // 2]
        local_speed = np.sort(speeds[neighbours[:, :-1]], axis=1)[:, (width - 2) // 2]
        reach_s = np.maximum(np.abs(time[rows] - time[first + width // 2]), 1)
        allowed_m = _SPIKE_M + 2 * np.minimum(local_speed, _FASTEST_M_S) * reach_s
        spikes[rows] = distances_m(positions[rows], middle) > allowed_m
    return spikes


def _on_main_tracks(time: Floats, positions: Floats, window: Ints) -> Mask:
    """Cut a track at impossible jumps; keep its longest part, and those that can be reached."""

    def impossible(start: slice | int, end: slice | int) -> Mask:
        seconds = np.maximum(np.abs(time[end] - time[start]), 1)
        return distances_m(positions[start], positions[end]) > _FASTEST_M_S * seconds

    keep = np.ones(len(time), bool)
    opens = changes(window)
    jumps = np.append(False, impossible(slice(-1), slice(1, None))) & ~opens
    for number in np.unique(window[jumps]):
        begin, end = np.searchsorted(window, [number, number + 1])
        edges = begin + run_edges(opens[begin:end] | jumps[begin:end])
        main = int(np.diff(edges).argmax())
        for first, after in pairwise(edges):
            nearest = np.clip(first, edges[main], edges[main + 1] - 1)
            keep[first:after] = not impossible(np.clip(nearest, first, after - 1), nearest)
    return keep
