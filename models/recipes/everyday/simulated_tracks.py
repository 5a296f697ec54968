"""Simulated tracks: journeys second by second, and what many kinds of phone would log of them.

The recorded journeys are one traveller's, on three routes. They have no runs, no slow walks, and
no hours indoors, where fixes scatter, drift and jump. Positions are complex numbers, in metres.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from annotator.arrays import Floats, Ints, Mask
from semctx.features.location.track import TrackFixes
from semctx.model.everyday.chain import BIKING, MOVEMENTS, RUNNING, STILL, VEHICLE, WALKING

Range = tuple[float, float]


class Journey(NamedTuple):
    """The fixes are timed from the first minute's start. A minute's movement may be -1, unknown."""

    fixes: TrackFixes
    movements: Ints


class _Traffic(NamedTuple):
    """A way of travelling, from stop to stop. `wobble` is the speed's relative spread."""

    cruise_m_s: Range
    going_s: Range
    stopped_s: Range
    speeding_up_m_s2: Range
    wobble: Range
    straight_m: Range


_WALK = _Traffic(
    cruise_m_s=(1.0, 1.8),
    going_s=(60, 900),
    stopped_s=(3, 30),
    speeding_up_m_s2=(1, 2),
    wobble=(0.03, 0.2),
    straight_m=(40, 400),
)
_STROLL = _WALK._replace(cruise_m_s=(0.35, 1.1), wobble=(0.05, 0.4), straight_m=(25, 400))
_RUN = _WALK._replace(
    cruise_m_s=(2.1, 3.8), going_s=(200, 2000), wobble=(0.02, 0.1), straight_m=(100, 800)
)
_BIKE = _Traffic(
    cruise_m_s=(3.6, 7.5),
    going_s=(70, 900),
    stopped_s=(4, 35),
    speeding_up_m_s2=(0.4, 1),
    wobble=(0.05, 0.22),
    straight_m=(150, 1200),
)
_SLOW_BIKE = _BIKE._replace(cruise_m_s=(2.8, 4.4), wobble=(0.07, 0.25))
_BUS = _Traffic(
    cruise_m_s=(6, 14),
    going_s=(30, 120),
    stopped_s=(12, 50),
    speeding_up_m_s2=(0.6, 1.3),
    wobble=(0.03, 0.25),
    straight_m=(300, 2500),
)
_CAR = _BUS._replace(
    cruise_m_s=(8, 18), going_s=(40, 400), stopped_s=(8, 60), speeding_up_m_s2=(0.8, 2)
)
_METRO = _BUS._replace(
    cruise_m_s=(12, 24), going_s=(60, 200), stopped_s=(20, 70), straight_m=(1500, 6000)
)
_LONG_DISTANCE = _Traffic(
    cruise_m_s=(18, 60),
    going_s=(180, 1500),
    stopped_s=(30, 150),
    speeding_up_m_s2=(0.3, 0.8),
    wobble=(0.02, 0.15),
    straight_m=(3000, 20_000),
)
# A way that is listed twice is twice as common.
_TRAFFIC = {
    WALKING: [_WALK, _WALK, _STROLL],
    RUNNING: [_RUN],
    BIKING: [_BIKE, _BIKE, _BIKE, _SLOW_BIKE],
    VEHICLE: [_BUS, _BUS, _CAR, _CAR, _METRO, _LONG_DISTANCE],
}
_BOUT_MINUTES = {
    STILL: (1.5, 60),
    WALKING: (1.5, 25),
    RUNNING: (5, 35),
    BIKING: (4, 30),
    VEHICLE: (4, 35),
}
# The chances of the first movement, and of the next after each, in the order of MOVEMENTS.
_FIRST = [0.4, 0.23, 0.06, 0.11, 0.2]
_NEXT = {
    STILL: [0, 0.62, 0.05, 0.1, 0.23],
    WALKING: [0.45, 0, 0.07, 0.15, 0.33],
    RUNNING: [0.3, 0.7, 0, 0, 0],
    BIKING: [0.45, 0.55, 0, 0, 0],
    VEHICLE: [0.2, 0.8, 0, 0, 0],
}
_JOURNEY_MINUTES = (12, 100)
_LAPS_SHARE = 0.1  # of the bouts on foot
_LAP_M = (200, 1000)
_CHANCE_OF_INTERVAL_S = {10: 0.4, 15: 0.07, 20: 0.07, 30: 0.16, 60: 0.18, 120: 0.07, 220: 0.05}
_M_PER_DEGREE = 111_000  # the journeys are on the equator


def simulated_journeys(count: int, seed: int = 0) -> Iterator[Journey]:
    rng = np.random.default_rng(seed)
    for _ in range(count):
        minutes = int(_drawn(rng, _JOURNEY_MINUTES))
        velocity, movement = _travel(rng, minutes * 60)
        seconds_of_each = np.eye(len(MOVEMENTS))[movement].reshape(minutes, 60, -1).sum(axis=1)
        yield Journey(_logged(rng, velocity, movement == STILL), seconds_of_each.argmax(axis=1))


def _drawn(rng: np.random.Generator, between: Range) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(rng.uniform(*np.log(between))))


def _wander(rng: np.random.Generator, seconds: int, memory_s: float) -> Floats:
    """Noise of size 1 that forgets its past in about `memory_s`."""
    kept = np.exp(-1 / memory_s)
    shocks = rng.normal(size=seconds)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], shocks)


def _drift(rng: np.random.Generator, seconds: int, memory_s: float) -> Floats:
    return _wander(rng, seconds, memory_s) + 1j * _wander(rng, seconds, memory_s)


def _directions(rng: np.random.Generator, count: int) -> Floats:
    return np.exp(2j * np.pi * rng.random(count))


def _spells(rng: np.random.Generator, seconds: int, on_s: float, off_s: float) -> Mask:
    """Whether each second is in one of the spells that come and go with these mean lengths."""
    cycles = int(2 * seconds / (on_s + off_s)) + 3
    ends_s = np.cumsum(rng.exponential([off_s, on_s], (cycles, 2)))
    return np.searchsorted(ends_s, np.arange(seconds)) % 2 == 1


def _travel(rng: np.random.Generator, seconds: int) -> tuple[Floats, Ints]:
    """The velocity and the movement in each second."""
    velocities: list[Floats] = []
    movements = []
    movement = int(rng.choice(len(MOVEMENTS), p=_FIRST))
    while sum(map(len, velocities)) < seconds:
        bout_s = int(60 * _drawn(rng, _BOUT_MINUTES[movement]))
        velocities.append(_bout(rng, movement, bout_s))
        movements.append(np.full(bout_s, movement))
        movement = int(rng.choice(len(MOVEMENTS), p=_NEXT[movement]))
    return np.concatenate(velocities)[:seconds], np.concatenate(movements)[:seconds]


def _bout(rng: np.random.Generator, movement: int, seconds: int) -> Floats:
    if movement == STILL:
        return np.zeros(seconds)
    traffic = _TRAFFIC[movement][rng.integers(len(_TRAFFIC[movement]))]
    speed = _speeds(rng, traffic, seconds)
    if movement in (WALKING, RUNNING) and rng.random() < _LAPS_SHARE:
        turns = 2 * np.pi * speed / _drawn(rng, _LAP_M)
    else:
        corner_chance = speed / _drawn(rng, traffic.straight_m)
        corners = np.where(rng.random(seconds) < corner_chance, rng.normal(0, 1.1, seconds), 0)
        turns = corners + rng.normal(0, 0.3, seconds) * np.sqrt(corner_chance)
    return speed * _directions(rng, 1) * np.exp(1j * np.cumsum(turns))


def _speeds(rng: np.random.Generator, traffic: _Traffic, seconds: int) -> Floats:
    cruise_m_s = _drawn(rng, traffic.cruise_m_s)
    going_s = _drawn(rng, traffic.going_s)
    stopped_s = _drawn(rng, traffic.stopped_s)
    speeding_up = _drawn(rng, traffic.speeding_up_m_s2)
    wobble = _drawn(rng, traffic.wobble)
    parts: list[Floats] = []
    while sum(map(len, parts)) < seconds:
        length_s = int(going_s * _drawn(rng, (0.5, 2)))
        swings = rng.normal(0, 0.5) + _wander(rng, length_s, _drawn(rng, (8, 60)))
        from_stop_s = np.minimum(np.arange(length_s) + 1, np.arange(length_s, 0, -1))
        parts.append(np.minimum(cruise_m_s * np.exp(wobble * swings), speeding_up * from_stop_s))
        parts.append(np.zeros(int(stopped_s * _drawn(rng, (0.4, 2)))))
    return np.concatenate(parts)[:seconds]


def _logged(rng: np.random.Generator, velocity: Floats, still: Mask) -> TrackFixes:
    error_m, size_m = _errors(rng, still)
    second = _fix_times(rng, velocity)
    count = len(second)
    position_m = (np.cumsum(velocity) + error_m)[second]
    accuracy_m = size_m[second] * _drawn(rng, (0.6, 2.5))
    accuracy_m *= np.exp(rng.normal(0, rng.choice([0, 0.25]), count))
    if rng.random() < 0.25:  # some fixes are wild, and the phone may or may not say so
        wild = rng.random(count) < _drawn(rng, (0.005, 0.08))
        off_m = np.exp(rng.uniform(np.log(50), np.log(1500), count))
        position_m += np.where(wild, off_m * _directions(rng, count), 0)
        if rng.random() < 0.5:
            accuracy_m = np.where(wild, off_m, accuracy_m)
    stated = rng.choice(["none", "constant", "own"], p=[0.25, 0.2, 0.55])
    if stated == "none":
        accuracy_m[:] = np.nan
    elif stated == "constant":
        accuracy_m[:] = np.median(size_m)
    positions = np.column_stack([position_m.imag, position_m.real]) / _M_PER_DEGREE
    return TrackFixes(second.astype(float), positions, accuracy_m)


def _errors(rng: np.random.Generator, still: Mask) -> tuple[Floats, Floats]:
    """The position's error in each second, and the size that the phone believes it to have."""
    seconds = len(still)
    size_m = np.full(seconds, _drawn(rng, (1.5, 12) if rng.random() < 0.8 else (12, 40)))
    jitter = _drawn(rng, (0.1, 0.8)) * _drift(rng, seconds, 1)
    error_m = 0.8 * size_m * (_drift(rng, seconds, _drawn(rng, (10, 200))) + jitter)
    if rng.random() < 0.6:  # the stays are indoors
        size_m[still] = _drawn(rng, (5, 70))
        error_m[still] = (size_m * _drift(rng, seconds, _drawn(rng, (2, 200))))[still]
    if rng.random() < 0.3:  # networks put the phone in other places
        for _ in range(rng.integers(1, 4)):
            away_s = _drawn(rng, (15, 250))
            away = still & _spells(rng, seconds, away_s, away_s * _drawn(rng, (1, 12)))
            error_m[away] += _drawn(rng, (60, 3000)) * _directions(rng, 1)
    return error_m, size_m


def _fix_times(rng: np.random.Generator, velocity: Floats) -> Ints:
    seconds = len(velocity)
    interval_s = rng.choice(list(_CHANCE_OF_INTERVAL_S), p=list(_CHANCE_OF_INTERVAL_S.values()))
    unevenness = rng.choice([0, 0.1, 0.3])
    waits_s = interval_s * rng.normal(1, unevenness, seconds // interval_s + 9)
    second = (np.cumsum(waits_s.clip(min=1)) - rng.random() * interval_s).astype(int)
    second = second[(second >= 0) & (second < seconds)]
    if rng.random() < 0.25:  # the signal is lost at times
        lost = _spells(rng, seconds, _drawn(rng, (40, 400)), _drawn(rng, (300, 1500)))
        second = second[~lost[second]]
    if rng.random() < 0.1:  # the phone logs in bursts of a minute
        second = second[second % rng.choice([180, 300, 660]) < 60]
    if rng.random() < 0.2:  # it logs only after it has moved some way
        stretch = np.cumsum(np.abs(velocity))[second] // _drawn(rng, (5, 60))
        second = second[np.diff(stretch, prepend=-1) > 0]
    return second
