"""How fast a phone travels: ExtraSensory's three features, and a speed from positions alone."""

from functools import partial
from itertools import pairwise

import numpy as np

from annotator.arrays import Floats, Ints, changes, run_edges
from annotator.clock import SECOND
from semctx.features.location.fixes import Fixes, WindowedFixes, windowed
from semctx.features.location.geo import distances_m
from semctx.features.motion.extrasensory import PIECE_S
from semctx.features.segments import per_group

EXTRASENSORY_NAMES = ("gps.location_min_speed", "gps.location_max_speed", "gps.location_diameter")
TRACK_NAMES = ("gps.track_low_speed", "gps.track_high_speed", "gps.track_speed_error")
NAMES = EXTRASENSORY_NAMES + TRACK_NAMES

LONGEST_LEG_S = 180.0
_LEG_S = 10.0
_SHORTEST_LEG_S = 3.0
_COARSE_M = 200.0
_USUAL_ACCURACY_M = 15.0  # for fixes that state none
_MOST_FIXES_IN_PIECE = 200
_BATCH_FIXES = 2**14

_median = partial(np.median, axis=1)
_least = partial(np.min, axis=1)
_most = partial(np.max, axis=1)


def travel_table(time_ns: Ints, fixes: Fixes, edges: Ints) -> Floats:
    """Shape (windows, NAMES). Window i is rows edges[i]:edges[i + 1], and its legs may begin at
    fixes up to LONGEST_LEG_S before it."""
    table = np.full((len(edges) - 1, len(NAMES)), np.nan)
    filled = np.flatnonzero(np.diff(edges))
    first, after = edges[filled], edges[filled + 1]
    earliest = np.searchsorted(time_ns, time_ns[first] - round(LONGEST_LEG_S * SECOND))
    batch_edges = run_edges(changes(np.cumsum(after - earliest) // _BATCH_FIXES))
    for begin, end in pairwise(batch_edges):
        batch = slice(begin, end)
        track = windowed(time_ns, fixes, earliest[batch], after[batch], origin=first[batch])
        table[filled[batch]] = _measure(track, end - begin)
    return table


def _measure(track: WindowedFixes, windows: int) -> Floats:
    """The fixes before a window have negative times."""
    own = track.take(track.time_s >= 0)
    return np.column_stack([*_extrasensory(own, windows), *_track_speed(track, windows)])


def _extrasensory(track: WindowedFixes, windows: int) -> list[Floats]:
    """EXTRASENSORY_NAMES: the median of each over the window's pieces of 20 s."""
    opens = changes(track.time_s // PIECE_S) | changes(track.window)
    piece = np.cumsum(opens) - 1
    window = track.window[opens]
    fixes = track.fixes
    moving = fixes.speed_m_s > 0
    fine = ~(fixes.accuracy_m >= _COARSE_M)  # also those that state no accuracy
    slowest = per_group(_least, fixes.speed_m_s[moving], piece[moving], len(window))
    fastest = per_group(_most, fixes.speed_m_s[moving], piece[moving], len(window))
    diameters = per_group(_diameters_m, fixes.positions[fine], piece[fine], len(window))

    def over_pieces(values: Floats) -> Floats:
        known = ~np.isnan(values)
        return per_group(_median, values[known], window[known], windows)

    return [over_pieces(slowest), over_pieces(fastest), over_pieces(diameters)]


def _diameters_m(positions: Floats) -> Floats:
    """The longest distance within each piece, from shape (pieces, fixes, 2)."""
    thinned = positions[:, :: positions.shape[1] // _MOST_FIXES_IN_PIECE + 1]
    return distances_m(thinned[:, :, None], thinned[:, None]).max(axis=(1, 2))


def _track_speed(track: WindowedFixes, windows: int) -> list[Floats]:
    """TRACK_NAMES: the 10th and 80th percentiles of the legs' speeds, and a leg's error in m/s.

    The very fastest leg may end in a wild fix. A low speed needs more than a moment's legs.
    """
    track = _accurate(track, windows)
    start, end = _legs(track, windows)
    window = track.window[end]
    seconds = track.time_s[end] - track.time_s[start]
    speeds = distances_m(track.fixes.positions[start], track.fixes.positions[end]) / seconds
    errors = np.hypot(track.fixes.accuracy_m[start], track.fixes.accuracy_m[end]) / seconds
    low = per_group(partial(np.percentile, q=10, axis=1), speeds, window, windows)
    high = per_group(partial(np.percentile, q=80, axis=1), speeds, window, windows)
    span_s = per_group(partial(np.ptp, axis=1), track.time_s[end], window, windows)
    return [
        np.where(span_s >= _LEG_S - 1, low, np.nan),
        high,
        per_group(_median, errors, window, windows),
    ]


def _accurate(track: WindowedFixes, windows: int) -> WindowedFixes:
    """Each fix with an accuracy, and without those far coarser than their window's usual."""
    stated_m = track.fixes.accuracy_m
    accuracy_m = np.where(stated_m > 0, stated_m, _USUAL_ACCURACY_M)
    own = track.time_s >= 0
    usual_m = per_group(_median, accuracy_m[own], track.window[own], windows)
    completed = track._replace(fixes=track.fixes._replace(accuracy_m=accuracy_m))
    return completed.take(accuracy_m <= 3 * usual_m[track.window])


def _legs(track: WindowedFixes, windows: int) -> tuple[Ints, Ints]:
    """The rows at which legs of 10 s start and end. Shorter ones would mostly measure jitter,
    and they are longer where fixes are rare."""
    end = np.flatnonzero(track.time_s >= 0)
    window = track.window[end]
    end_s = track.time_s[end]
    # numpy orders complex numbers by their real part first, so each search stays in its window.
    keys = track.window + 1j * track.time_s
    wanted = np.searchsorted(keys, window + 1j * (end_s - _LEG_S + 0.5), side="right") - 1
    earliest = np.searchsorted(keys, window + 1j * (end_s - LONGEST_LEG_S))
    start = np.maximum(wanted, earliest)
    seconds = end_s - track.time_s[start]
    longest_s = per_group(_most, seconds, window, windows)
    usable = seconds >= np.maximum(_SHORTEST_LEG_S, np.minimum(longest_s, _LEG_S) / 2)[window]
    return start[usable], end[usable]
