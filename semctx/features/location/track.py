"""A person's track: their fixes over hours, as a path that can be read at any moment.

Positions are complex numbers, in metres east and north of the first fix.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from annotator.arrays import Floats, Ints, Mask, changes
from semctx.features.location.geo import offsets_m

STEP_S = 10  # a track has at most one fix in each step
LONGEST_GAP_S = 1800.0  # nothing is known of the path across a longer one
LONGEST_LINK_S = 270.0  # fixes that are further apart show where a person went, but not how

_COARSE_M = 50.0
_FAR_BETTER = 3
_BETTER_WITHIN_S = 60
# Jumps are sought at several sizes, since a large one may have scatter on either side.
_JUMPS_M = (75, 300, 1200)
_FLIP_MISS = 0.35  # as a share of the jump


class TrackFixes(NamedTuple):
    """In order of time. `positions` has shape (n, 2), in degrees. An accuracy may be NaN."""

    time_s: Floats
    positions: Floats
    accuracy_m: Floats

    def take(self, rows: Ints | Mask) -> "TrackFixes":
        return TrackFixes(self.time_s[rows], self.positions[rows], self.accuracy_m[rows])


class TrackSamples(NamedTuple):
    """The track at some moments, with NaN where it is not known.

    `position_m` lies between the two fixes around a moment, and `nearest_m` is the nearer one's.
    `leg_s` is the time between the two, and `accuracy_m` is the worse of their accuracies.
    """

    position_m: Floats
    nearest_m: Floats
    leg_s: Floats
    accuracy_m: Floats


@dataclass(frozen=True)
class Track:
    """`flips_s` has the times of the jumps that were left out of the path, as no real travel."""

    time_s: Floats
    position_m: Floats
    accuracy_m: Floats
    flips_s: Floats

    @classmethod
    def of(cls, fixes: TrackFixes, *, online: bool) -> Self:
        """If `online`, no part of the track depends on later fixes."""
        north_m, east_m = offsets_m(fixes.positions[:-1], fixes.positions[1:]).T
        legs_m = east_m + 1j * north_m
        flips = _flips(fixes.time_s, legs_m, online=online)
        position_m = _path(np.where(flips, 0, legs_m))
        return cls(fixes.time_s, position_m, fixes.accuracy_m, fixes.time_s[1:][flips])

    def sample(self, time_s: Floats) -> TrackSamples:
        after = np.searchsorted(self.time_s, time_s).clip(1, len(self.time_s) - 1)
        before = after - 1
        leg_s = self.time_s[after] - self.time_s[before]
        share = (time_s - self.time_s[before]) / leg_s
        start_m = self.position_m[before]
        end_m = self.position_m[after]
        samples = TrackSamples(
            position_m=start_m + share * (end_m - start_m),
            nearest_m=np.where(share < 0.5, start_m, end_m),
            leg_s=leg_s,
            accuracy_m=np.maximum(self.accuracy_m[before], self.accuracy_m[after]),
        )
        known = (share >= 0) & (share <= 1) & (leg_s <= LONGEST_GAP_S)
        return TrackSamples(*(np.where(known, values, np.nan) for values in samples))


def thinned_rows(step: Ints, accuracy_m: Floats) -> Ints:
    """The row of each step's most accurate fix, and of equally accurate ones the last."""
    latest_first = -np.arange(len(step))
    order = np.lexsort((latest_first, np.nan_to_num(accuracy_m, nan=np.inf), step))
    return order[changes(step[order])]


def needlessly_coarse(fixes: TrackFixes, *, online: bool) -> Mask:
    """Coarse fixes with a far better one shortly before them or, unless `online`, after them.

    Other coarse fixes are kept: in a tunnel, those from masts are all that shows the journey.
    """
    best_m = np.full(len(fixes.time_s), np.inf)
    for shift in range(1, _BETTER_WITHIN_S // STEP_S + 1):
        near = fixes.time_s[shift:] - fixes.time_s[:-shift] <= _BETTER_WITHIN_S
        earlier_m = np.where(near, fixes.accuracy_m[:-shift], np.inf)
        best_m[shift:] = np.fmin(best_m[shift:], earlier_m)
        if not online:
            later_m = np.where(near, fixes.accuracy_m[shift:], np.inf)
            best_m[:-shift] = np.fmin(best_m[:-shift], later_m)
    return fixes.accuracy_m > np.maximum(_COARSE_M, _FAR_BETTER * best_m)


def _path(legs_m: Floats) -> Floats:
    return np.append(0, np.cumsum(legs_m))


def _flips(time_s: Floats, legs_m: Floats, *, online: bool) -> Mask:
    """The legs that undo the jump before them and, unless `online`, those jumps too.

    A phone at rest flips between the positions that different masts or networks give it.
    """
    position_m = _path(legs_m)
    quick = np.diff(time_s) <= LONGEST_LINK_S
    flips = np.zeros(len(legs_m), bool)
    for least_m in _JUMPS_M:
        jumps = np.flatnonzero(quick & (np.abs(legs_m) > least_m))
        out = jumps[:-1]
        back = jumps[1:]
        strayed_m = np.abs(position_m[back] - position_m[out + 1])
        missed_m = np.abs(position_m[back + 1] - position_m[out])
        undone = strayed_m + missed_m < _FLIP_MISS * np.abs(legs_m[back])
        undone &= time_s[back] - time_s[out] <= LONGEST_GAP_S
        flips[back[undone]] = True
        if not online:
            flips[out[undone]] = True
    return flips
