"""What lies between one sighting and the next: a stay, a journey, or something unknown."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import HOUR, MINUTE, SECOND
from semctx.features.location.geo import long_distances_m
from semctx.places.fingerprints import unit_rows
from semctx.places.sightings import Sightings

# A phone that is silent for longer may have been off, and the person anywhere.
LONGEST_STAY_GAP_NS = 36 * HOUR
# Beyond the journey itself, a gap with more time than this could hide whole visits.
_MOST_SPARE_S = 2 * 3600
# Two fixes are of one spot within this distance, or within their stated errors up to twice that.
_SAME_SPOT_M = 100.0
_JITTER_M = 25.0
_DAWDLING_M_S = 0.35
_STAYING_M_S = 1.0
# Scans taken a minute apart are alike even on a walk, so those must agree more closely.
_SAME_SPOT_LIKENESS = 0.3
_SAME_SPOT_LIKENESS_AT_ONCE = 0.6
_AT_ONCE_S = 180
# For so long, one sensor overrules the other. Scans also differ within one building.
_FIXES_TRUSTED_S = 45 * 60
_SCANS_TRUSTED_S = 10 * 60
# Many apps fall silent at rest, and wake a few hundred metres after their owner has left.
ASLEEP_NS = 45 * MINUTE
_WAKES_WITHIN_M = 1000.0
_STEADY_S = 2 * 3600
_DETOUR = 1.3  # a route's length over the straight line
_UNKNOWN_DISTANCE_M = 200.0  # between two WiFi scans that have nothing in common


class Mode(NamedTuple):
    """A way to travel. Its usual speed may rise with the distance, as on a motorway."""

    name: str
    setting_off_s: float
    usual_m_s: dict[float, float]
    fastest_m_s: float
    odds: dict[float, float]


# The keys are distances in metres. These are rules of thumb, and were not learnt from data.
MODES = (
    Mode("walking", 30, {0: 1.3}, 2.2, {300: 0.92, 1000: 0.65, 3000: 0.12, 10_000: 0.01}),
    Mode("biking", 90, {0: 4.2}, 8.0, {300: 0.04, 1000: 0.1, 3000: 0.13, 30_000: 0.02}),
    Mode(
        "in a vehicle",
        180,
        {2000: 7.0, 10_000: 12.0, 50_000: 22.0, 600_000: 28.0, 1_500_000: 130.0},
        300.0,
        {300: 0.04, 1000: 0.25, 3000: 0.75, 10_000: 0.95},
    ),
)


@dataclass(frozen=True)
class Legs:
    """Leg i leads from the middle of sighting i to the middle of sighting i + 1.

    It `stayed` at one spot, or else holds a journey of `travel_s`, whose `modes` have shape
    (legs, MODES). If the phone `slept`, the journey came at the very end. Otherwise it could have
    begun at any time. Nothing can be said of a leg that is not `told`, such as one that is too
    fast to be `possible`.
    """

    start_ns: Ints
    length_s: Floats
    distance_m: Floats
    stayed: Mask
    slept: Mask
    possible: Mask
    told: Mask
    travel_s: Floats
    modes: Floats

    @classmethod
    def between(cls, seen: Sightings, place: Ints | None = None, *, online: bool = False) -> Self:
        """Sightings of the same `place` are of one spot. `online`, no leg draws on a later one."""
        middle_ns = seen.start_ns + (seen.end_ns - seen.start_ns) // 2
        length_ns = np.diff(middle_ns)
        length_s = np.maximum(length_ns / SECOND, 1e-3)
        distance_m = long_distances_m(seen.positions[:-1], seen.positions[1:])
        stayed = _stayed(seen, online=online)
        if place is not None:
            stayed |= (place[:-1] >= 0) & (place[:-1] == place[1:])
        dozed = (length_ns > ASLEEP_NS) & seen.logs_often[:-1]
        slept = dozed & ~stayed & (distance_m <= _WAKES_WITHIN_M)
        modes, travel_s = _journeys(np.nan_to_num(distance_m, nan=_UNKNOWN_DISTANCE_M), length_s)
        travel_s[stayed] = 0
        possible = ~(distance_m > MODES[-1].fastest_m_s * length_s)
        told = np.where(
            stayed | slept,
            length_ns <= LONGEST_STAY_GAP_NS,
            possible & (length_s - travel_s <= _MOST_SPARE_S) & (length_ns <= LONGEST_STAY_GAP_NS),
        )
        return cls(
            middle_ns[:-1], length_s, distance_m, stayed, slept, possible, told, travel_s, modes
        )

    def __len__(self) -> int:
        return len(self.start_ns)

    @property
    def surely_at_origin_s(self) -> Floats:
        """How long the person is known to have remained where each leg began."""
        resting = self.told & (self.stayed | self.slept)
        return np.where(resting, self.length_s - self.travel_s, 0)

    @property
    def switched_off(self) -> Mask:
        """The long silences of an app that had been logging steadily at rest."""
        steady = self.stayed & (self.length_s * SECOND <= ASLEEP_NS)
        steady_s = np.cumsum(np.where(steady, self.length_s, 0))
        lately_s = steady_s - np.maximum.accumulate(np.where(steady, 0, steady_s))
        return (np.append(0, lately_s)[:-1] >= _STEADY_S) & (self.length_s > _MOST_SPARE_S)

    def is_midway(self, leg: Ints, time_ns: Ints) -> Mask:
        """Whether each time lies within its leg's journey, if that came in the leg's middle."""
        from_middle_s = (time_ns - self.start_ns[leg]) / SECOND - self.length_s[leg] / 2
        return ~self.slept[leg] & (np.abs(from_middle_s) < self.travel_s[leg] / 2)

    def chances(self, leg: Ints, time_ns: Ints) -> tuple[Floats, Floats]:
        """At each time in its leg: that the person has not left yet, and that they have arrived.

        What remains is the chance that they are on the way.
        """
        since_s = (time_ns - self.start_ns[leg]) / SECOND
        spare_s = np.maximum(self.length_s[leg] - self.travel_s[leg], 1e-6)
        not_left = (1 - since_s / spare_s).clip(0, 1)
        arrived = ((since_s - self.travel_s[leg]) / spare_s).clip(0, 1)
        slept = self.slept[leg]
        return np.where(slept, since_s < spare_s, not_left), np.where(slept, 0, arrived)


class _Pairs(NamedTuple):
    """Each of one sensor's `rows` with the next: their `seconds` apart, and whether they are of
    the `same` spot."""

    rows: Ints
    seconds: Floats
    same: Mask

    @classmethod
    def of(
        cls, seen: Sightings, has: Mask, compare: Callable[[Sightings, Ints, Floats], Mask]
    ) -> Self:
        rows = np.flatnonzero(has)
        seconds = np.diff(seen.start_ns[rows]) / SECOND
        same = compare(seen, rows, seconds) if len(rows) > 1 else np.zeros(0, bool)
        return cls(rows, seconds, same & (seconds * SECOND <= LONGEST_STAY_GAP_NS))

    def show_a_move_between(self, rows: Ints) -> Mask:
        """For each of these rows and the next."""
        moves = np.append(0, np.cumsum(~self.same))
        first = np.searchsorted(self.rows, rows[:-1]).clip(max=len(moves) - 1)
        last = (np.searchsorted(self.rows, rows[1:], side="right") - 1).clip(min=0)
        return moves[last] > moves[first]


def _stayed(seen: Sightings, *, online: bool) -> Mask:
    """Each sighting is compared with the last one before it that had the same sensor.

    Two alike may still have an outing between them, which the other sensor shows.
    """
    fixes = _Pairs.of(seen, seen.has_position, _near)
    scans = _Pairs.of(seen, seen.has_networks, _alike)
    stayed = np.zeros(max(len(seen) - 1, 0), bool)
    for own, other, trusted_s in (
        (fixes, scans, _FIXES_TRUSTED_S),
        (scans, fixes, _SCANS_TRUSTED_S),
    ):
        if not len(own.same):
            continue
        spans_others = (np.diff(own.rows) > 1) & (own.seconds > trusted_s)
        same = own.same & ~(spans_others & other.show_a_move_between(own.rows))
        if online:
            stayed[own.rows[1:] - 1] |= same
        else:
            stayed[own.rows[0] : own.rows[-1]] |= np.repeat(same, np.diff(own.rows))
    return stayed


def _near(seen: Sightings, rows: Ints, seconds: Floats) -> Mask:
    positions = seen.positions[rows]
    error_m = seen.accuracy_m[rows[:-1]] + seen.accuracy_m[rows[1:]]
    allowed_m = np.minimum(
        error_m.clip(_SAME_SPOT_M, 2 * _SAME_SPOT_M), _JITTER_M + _DAWDLING_M_S * seconds
    )
    return long_distances_m(positions[:-1], positions[1:]) <= allowed_m


def _alike(seen: Sightings, rows: Ints, seconds: Floats) -> Mask:
    signals = unit_rows(seen.networks.signals[rows])
    likeness = signals[:-1].multiply(signals[1:]).sum(axis=1)
    needed = np.where(seconds < _AT_ONCE_S, _SAME_SPOT_LIKENESS_AT_ONCE, _SAME_SPOT_LIKENESS)
    # A bus or a train may have a network of its own.
    travelling = (seen.speed_m_s[rows[:-1]] > _STAYING_M_S) & (seconds < _AT_ONCE_S)
    return (likeness > needed) & ~travelling


def _journeys(distance_m: Floats, length_s: Floats) -> tuple[Floats, Floats]:
    """Each mode's chance, and how long the likeliest takes within the time that there is."""
    log_distance = np.log(np.maximum(distance_m, 1))

    def at_distance(table: dict[float, float]) -> Floats:
        return np.interp(log_distance, np.log(np.maximum(list(table), 1)), list(table.values()))

    odds, usual_s = [], []
    for mode in MODES:
        too_fast = distance_m / length_s / mode.fastest_m_s
        odds.append(at_distance(mode.odds) / (1 + np.minimum(too_fast, 100) ** 6))
        usual_s.append(mode.setting_off_s + _DETOUR * distance_m / at_distance(mode.usual_m_s))
    chances = np.column_stack(odds)
    chances /= chances.sum(axis=1, keepdims=True)
    likeliest_s = np.column_stack(usual_s)[np.arange(len(chances)), chances.argmax(axis=1)]
    return chances, np.minimum(likeliest_s, length_s)
