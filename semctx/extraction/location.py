"""The measures of the families that read GPS fixes."""

from typing import NamedTuple, Self

import numpy as np

from annotator.arrays import Ints, changes, expand
from annotator.clock import MINUTE, SECOND
from annotator.recording.alignment import Windows
from semctx.config import Config
from semctx.extraction.measured import Measured, shared
from semctx.features.location import gps, travel
from semctx.features.location.fixes import Fixes
from semctx.features.location.track import STEP_S, TrackFixes, thinned_rows
from semctx.features.location.wild_fixes import sudden_jumps
from semctx.tables.tracks import RowFixes, track_texts

_FIX_GAP_NS = 3 * MINUTE
LOOK_BACK_NS = _FIX_GAP_NS + MINUTE


class _BatchFixes(NamedTuple):
    """A batch's fixes. Window i holds the rows edges[i]:edges[i + 1]."""

    time_ns: Ints
    fixes: Fixes
    edges: Ints

    @classmethod
    def of(cls, windows: Windows) -> Self:
        readings = windows.recording.stream("gps")
        fixes = Fixes(
            positions=readings[["latitude", "longitude"]].to_numpy(float),
            accuracy_m=readings["accuracy_m"].to_numpy(float),
            speed_m_s=readings["speed_m_s"].to_numpy(float),
        )
        return cls(readings["time_ns"].to_numpy(), fixes, windows.edges("gps"))


class _LoneFixes(NamedTuple):
    """The windows whose fixes are of a single moment, and closely follow an earlier fix.

    The step from that fix is either believable or a sudden jump.
    """

    believable: Ints
    jumping: Ints


def measure_gps(windows: Windows, config: Config) -> Measured:
    track = _BatchFixes.of(windows)
    first, after = track.edges[:-1], track.edges[1:]
    features = _within_windows(windows).features.copy()
    # A phone that logs one fix a minute moves between windows, not within them.
    lone = _lone_fixes(track).believable
    bridged = gps.gps_table(track.time_ns, track.fixes, first[lone] - 1, after[lone]).features
    features[lone] = np.where(np.isnan(bridged), features[lone], bridged)
    return Measured(features)


def measure_position(windows: Windows, config: Config) -> Measured:
    return Measured(_within_windows(windows).centres)


def measure_accuracy(windows: Windows, config: Config) -> Measured:
    """The error of each window's best fix, as the phone states it."""
    track = _BatchFixes.of(windows)
    best_m = np.full(len(windows.start_ns), np.nan)
    filled = np.diff(track.edges) > 0
    if filled.any():
        best_m[filled] = np.fmin.reduceat(track.fixes.accuracy_m, track.edges[:-1][filled])
    return Measured(best_m[:, None])


def measure_travel(windows: Windows, config: Config) -> Measured:
    track = _BatchFixes.of(windows)
    values = travel.travel_table(track.time_ns, track.fixes, track.edges)
    of_steps = np.isin(travel.NAMES, travel.TRACK_NAMES)
    values[np.ix_(_lone_fixes(track).jumping, of_steps)] = np.nan
    return Measured(values)


def measure_track(windows: Windows, config: Config) -> Measured:
    time_ns, fixes, edges = _BatchFixes.of(windows)
    window, rank = expand(np.diff(edges))
    rows = edges[window] + rank
    time_s = (time_ns[rows] - windows.start_ns[window]) / SECOND
    accuracy_m = np.where(fixes.accuracy_m[rows] > 0, fixes.accuracy_m[rows], np.nan)
    step = np.cumsum(changes(window) | changes(time_s // STEP_S), dtype=int)
    kept = thinned_rows(step, accuracy_m)
    thinned = TrackFixes(time_s, fixes.positions[rows], accuracy_m).take(kept)
    return Measured(track_texts(RowFixes(window[kept], thinned), len(edges) - 1))


@shared
def _within_windows(windows: Windows) -> gps.GpsTable:
    time_ns, fixes, edges = _BatchFixes.of(windows)
    return gps.gps_table(time_ns, fixes, edges[:-1], edges[1:])


def _lone_fixes(track: _BatchFixes) -> _LoneFixes:
    time_ns, fixes, edges = track
    windows = np.flatnonzero((np.diff(edges) > 0) & (edges[:-1] > 0))
    first, after = edges[windows], edges[windows + 1]
    lone = time_ns[after - 1] - time_ns[first] < SECOND
    lone &= time_ns[first] - time_ns[first - 1] <= _FIX_GAP_NS
    jumps = sudden_jumps(time_ns / SECOND, fixes.positions, first, _FIX_GAP_NS / SECOND)
    return _LoneFixes(believable=windows[lone & ~jumps], jumping=windows[lone & jumps])
