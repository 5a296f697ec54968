"""The measures of the families that read GPS fixes."""

from typing import NamedTuple, Self

import numpy as np

from annotator.arrays import Floats, Ints, expand
from annotator.clock import MINUTE, SECOND
from annotator.recording.alignment import Windows
from semctx.config import Config
from semctx.extraction.measured import Measured
from semctx.features.location import gps, travel
from semctx.features.location.wild_fixes import sudden_jumps

_FIX_GAP_NS = 3 * MINUTE
LOOK_BACK_NS = _FIX_GAP_NS + MINUTE


class _Fixes(NamedTuple):
    """A batch's fixes. Window i holds the rows edges[i]:edges[i + 1]."""

    time_ns: Ints
    positions: Floats
    accuracy_m: Floats
    speed_m_s: Floats
    edges: Ints

    @classmethod
    def of(cls, windows: Windows) -> Self:
        readings = windows.recording.stream("gps")
        return cls(
            time_ns=readings["time_ns"].to_numpy(),
            positions=readings[["latitude", "longitude"]].to_numpy(float),
            accuracy_m=readings["accuracy_m"].to_numpy(float),
            speed_m_s=readings["speed_m_s"].to_numpy(float),
            edges=windows.edges("gps"),
        )

    def timed(self, rows: Ints | slice, origin_ns: Ints | int) -> Floats:
        """Some rows as the feature functions take them, with their times in seconds."""
        time_s = (self.time_ns[rows] - origin_ns) / SECOND
        return np.column_stack(
            [time_s, self.positions[rows], self.accuracy_m[rows], self.speed_m_s[rows]]
        )


def measure_gps(windows: Windows, config: Config) -> Measured:
    fixes = _Fixes.of(windows)
    first, after = fixes.edges[:-1], fixes.edges[1:]
    features, _ = _features_and_positions(fixes, first, after)
    # A phone that logs one fix a minute moves between windows, not within them.
    lone, _ = _lone_fixes(fixes)
    bridged, _ = _features_and_positions(fixes, first[lone] - 1, after[lone])
    features[lone] = np.where(np.isnan(bridged), features[lone], bridged)
    return Measured(features)


def measure_position(windows: Windows, config: Config) -> Measured:
    fixes = _Fixes.of(windows)
    _, positions = _features_and_positions(fixes, fixes.edges[:-1], fixes.edges[1:])
    return Measured(positions)


def measure_travel(windows: Windows, config: Config) -> Measured:
    fixes = _Fixes.of(windows)
    values = np.full((len(windows.start_ns), len(travel.NAMES)), np.nan)
    for window in np.flatnonzero(np.diff(fixes.edges)):
        first, after = fixes.edges[window : window + 2]
        origin_ns = fixes.time_ns[first]
        earliest = np.searchsorted(fixes.time_ns, origin_ns - _FIX_GAP_NS)
        timed = fixes.timed(slice(earliest, after), origin_ns)
        values[window] = travel.travel_features(timed, first - earliest)
    _, jumps = _lone_fixes(fixes)
    values[np.ix_(jumps, np.isin(travel.NAMES, travel.TRACK_NAMES))] = np.nan
    return Measured(values)


def _lone_fixes(fixes: _Fixes) -> tuple[Ints, Ints]:
    """The windows whose fixes are of a single moment, and closely follow an earlier fix.

    First those where the step from that fix is believable, then those where it is a sudden jump.
    """
    time_ns = fixes.time_ns
    windows = np.flatnonzero((np.diff(fixes.edges) > 0) & (fixes.edges[:-1] > 0))
    first, after = fixes.edges[windows], fixes.edges[windows + 1]
    lone = time_ns[after - 1] - time_ns[first] < SECOND
    lone &= time_ns[first] - time_ns[first - 1] <= _FIX_GAP_NS
    jumps = sudden_jumps(time_ns / SECOND, fixes.positions, first, _FIX_GAP_NS / SECOND)
    return windows[lone & ~jumps], windows[lone & jumps]


def _features_and_positions(fixes: _Fixes, first: Ints, after: Ints) -> tuple[Floats, Floats]:
    """For each stretch of rows first[i]:after[i]. The stretches may overlap."""
    stretch, rank = expand(after - first)
    timed = fixes.timed(first[stretch] + rank, fixes.time_ns[first[stretch]])
    return gps.measure_fixes(timed, np.append(0, np.cumsum(after - first)))
