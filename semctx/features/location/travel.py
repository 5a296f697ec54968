"""How fast a phone travels: ExtraSensory's three features, and a speed from positions alone.

The columns of `fixes` are the time in seconds, latitude, longitude, accuracy and speed.
"""

import numpy as np

from annotator.arrays import Floats, changes, run_edges
from semctx.features.location.geo import distances_m
from semctx.features.motion.extrasensory import PIECE_S

EXTRASENSORY_NAMES = ("gps.location_min_speed", "gps.location_max_speed", "gps.location_diameter")
TRACK_NAMES = ("gps.track_low_speed", "gps.track_high_speed", "gps.track_speed_error")
NAMES = EXTRASENSORY_NAMES + TRACK_NAMES

LONGEST_LEG_S = 180.0
_LEG_S = 10.0
_SHORTEST_LEG_S = 3.0
_COARSE_M = 200.0
_USUAL_ACCURACY_M = 15.0  # for fixes that state none
_MOST_FIXES_IN_PIECE = 200


def travel_features(fixes: Floats, first: int) -> list[float]:
    """NAMES for the window whose fixes begin at row `first`. The rows before are earlier fixes."""
    return [*_extrasensory(fixes[first:]), *_track_speed(fixes, first)]


def _extrasensory(fixes: Floats) -> list[float]:
    """The median of each feature over the window's pieces of 20 s."""
    edges = run_edges(changes((fixes[:, 0] - fixes[0, 0]) // PIECE_S))
    slowest, fastest, diameters = [], [], []
    for piece in np.split(fixes, edges[1:-1]):
        if len(speeds := piece[piece[:, 4] > 0, 4]):
            slowest.append(speeds.min())
            fastest.append(speeds.max())
        if len(fine := piece[~(piece[:, 3] >= _COARSE_M), 1:3]):
            fine = fine[:: len(fine) // _MOST_FIXES_IN_PIECE + 1]
            diameters.append(distances_m(fine[:, None], fine).max())
    return [float(np.median(v)) if v else np.nan for v in (slowest, fastest, diameters)]


def _track_speed(fixes: Floats, first: int) -> list[float]:
    """The 10th and 80th percentiles of the speeds over legs of 10 s, and a leg's error in m/s.

    Shorter legs would mostly measure jitter, and the very fastest may end in a wild fix. Legs are
    longer where fixes are rare, and a single one has no low speed.
    """
    accuracy_m = np.where(fixes[:, 3] > 0, fixes[:, 3], _USUAL_ACCURACY_M)
    kept = np.flatnonzero(accuracy_m <= 3 * np.median(accuracy_m[first:]))
    time, positions, accuracy_m = fixes[kept, 0], fixes[kept, 1:3], accuracy_m[kept]
    end = np.flatnonzero(kept >= first)
    start = np.maximum(
        np.searchsorted(time, time[end] - _LEG_S + 0.5, side="right") - 1,
        np.searchsorted(time, time[end] - LONGEST_LEG_S),
    )
    seconds = time[end] - time[start]
    usable = seconds >= max(_SHORTEST_LEG_S, min(seconds.max(), _LEG_S) / 2)
    if not usable.any():
        return [np.nan] * len(TRACK_NAMES)
    start, end, seconds = start[usable], end[usable], seconds[usable]
    speeds = distances_m(positions[start], positions[end]) / seconds
    errors = np.hypot(accuracy_m[start], accuracy_m[end]) / seconds
    low, high = np.percentile(speeds, [10, 80])
    return [low if np.ptp(time[end]) >= _LEG_S - 1 else np.nan, high, float(np.median(errors))]
