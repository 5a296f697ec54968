"""What a person's whereabouts say of any window, whether or not it has a reading."""

from typing import NamedTuple, get_args

import numpy as np

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import HOUR, MINUTE, SECOND
from semctx.config import Movement
from semctx.places.known import NOWHERE
from semctx.places.legs import MODES, Legs
from semctx.places.visits import SHORTEST_STAY_NS, arrived_by_ns
from semctx.places.whereabouts import Whereabouts

_MOVEMENTS = get_args(Movement)
_MODE_COLUMNS = [_MOVEMENTS.index(mode.name) for mode in MODES]
# Someone who stays at a place still walks about in it. The order is that of the movements.
_AT_REST = np.array([0.92, 0.065, 0.002, 0.003, 0.01])
# What is left when the evidence has faded, and for a journey of which nothing else is known.
ANYTHING = np.array([0.6, 0.2, 0.01, 0.04, 0.15])
# The farther a window lies from any reading, the likelier is an outing that no reading shows.
_FADING_S = 8 * 3600.0
_FADING_ONLINE_S = 2 * 3600.0
# Online, a phone that falls silent is taken to remain for so long: at rest, and on the way.
LONGEST_SILENCE_NS = 12 * HOUR
_LONGEST_SILENCE_ON_THE_WAY_NS = 3 * MINUTE
_LONGEST_CADENCE_NS = 35 * MINUTE
_SURE_MOVE_M = 500.0  # farther than a fix strays
_FRESH_S = 600.0  # how far back a leg says much of the sighting at its end


class Moments(NamedTuple):
    """For each window: the `sighting` at whose spot the person stays, or -1 if they are on the way
    or it is not known; the probabilities of the five `movements`; and whether those are `told`."""

    sighting: Ints
    movements: Floats
    told: Mask


def moments_of(where: Whereabouts, start_ns: Ints, end_ns: Ints) -> Moments:
    """For windows that begin at `start_ns`. One that holds a sighting is judged by that."""
    seen = where.seen
    last = np.searchsorted(seen.start_ns, end_ns) - 1
    is_sighting = (last >= 0) & (seen.start_ns[last] >= start_ns)
    judge = _from_the_past if where.online else _with_hindsight
    moments = judge(where, last.clip(min=0), start_ns + (end_ns - start_ns) // 2, is_sighting)
    known = last >= 0
    return Moments(np.where(known, moments.sighting, -1), moments.movements, moments.told & known)


def _with_hindsight(where: Whereabouts, last: Ints, middle_ns: Ints, is_sighting: Mask) -> Moments:
    legs = where.legs
    at_place = where.place != NOWHERE
    own = _at_sightings(legs, at_place, online=False)
    sighting = np.where(at_place[last] & is_sighting & (own.on_the_way[last] < 0.5), last, -1)
    movements = own.movements[last]
    told = own.told[last] & is_sighting

    rows = np.flatnonzero(~is_sighting & (last < len(legs)))
    leg = last[rows]
    not_left, arrived = legs.chances(leg, middle_ns[rows])
    # One fix at no known place may be a mere point of a journey.
    resting = 1 - own.on_the_way
    stayed = legs.stayed[leg]
    slept = legs.slept[leg]
    not_left = np.where(stayed | slept, not_left, not_left * resting[leg] ** 0.5)
    arrived = np.where(stayed | slept, arrived, arrived * resting[leg + 1] ** 0.5)
    moving = (1 - not_left - arrived).clip(0, 1)
    # No minute of a long gap is likely to hold a short journey, and yet one of them must.
    travelled = (at_place[leg] & at_place[leg + 1]) | (legs.distance_m[leg] > _SURE_MOVE_M)
    midway = travelled & legs.is_midway(leg, middle_ns[rows])
    moving = np.where(midway, np.maximum(moving, _just_likeliest(legs.modes[leg])), moving)
    since_s = (middle_ns[rows] - legs.start_ns[leg]) / SECOND
    fresh = np.exp(-np.minimum(since_s, legs.length_s[leg] - since_s).clip(min=0) / _FADING_S)
    movements[rows] = _movements(moving, legs.modes[leg], fresh)
    told[rows] = legs.told[leg]

    nearer = np.where(not_left >= arrived, leg, leg + 1)
    # Within one stay, a sighting that strayed from the place must not hide it.
    nearer = np.where(stayed & ~at_place[nearer], 2 * leg + 1 - nearer, nearer)
    there = legs.told[leg] & at_place[nearer] & (moving < 0.5)
    sighting[rows] = np.where(there, nearer, -1)
    return Moments(sighting, movements, told)


def _just_likeliest(modes: Floats) -> Floats:
    """The chance of being on the way at which the likeliest mode just beats being still."""
    return _AT_REST[0] / (_AT_REST[0] + modes.max(axis=1)) + 0.05


def _from_the_past(where: Whereabouts, last: Ints, middle_ns: Ints, is_sighting: Mask) -> Moments:
    seen, legs = where.seen, where.legs
    at_place = where.place[last] != NOWHERE
    own = _at_sightings(legs, where.place != NOWHERE, online=True)
    silence_ns = np.where(is_sighting, 0, middle_ns - seen.end_ns[last]).clip(min=0)
    since_ns = arrived_by_ns(seen, legs, where.place)[last]
    # Silence at a known place means that the person has arrived. Elsewhere it may be a tunnel.
    until_ns = np.where(at_place, seen.end_ns[last] + silence_ns, seen.end_ns[last])
    staying = until_ns - since_ns >= SHORTEST_STAY_NS
    staying &= at_place | (since_ns < seen.start_ns[last])

    cadence_ns = np.append(0, legs.length_s * SECOND)[last].clip(max=_LONGEST_CADENCE_NS)
    patience_ns = np.where(
        staying, LONGEST_SILENCE_NS, np.maximum(cadence_ns, _LONGEST_SILENCE_ON_THE_WAY_NS)
    )
    waiting = silence_ns <= patience_ns
    moving = np.where(staying & (silence_ns > 0), 0, own.on_the_way[last])
    fading_s = np.where(staying, _FADING_ONLINE_S, _FRESH_S)
    movements = _movements(moving, own.modes[last], np.exp(-silence_ns / SECOND / fading_s))
    told = waiting & (staying | own.told[last])
    return Moments(np.where(waiting & staying & (moving < 0.5), last, -1), movements, told)


class _AtSightings(NamedTuple):
    on_the_way: Floats
    modes: Floats
    told: Mask

    @property
    def movements(self) -> Floats:
        return _movements(self.on_the_way, self.modes, np.ones(len(self.told)))


def _at_sightings(legs: Legs, at_place: Mask, *, online: bool) -> _AtSightings:
    """The chance that the person is on the way at each sighting, from the legs on either side."""
    share = np.where(legs.told, legs.travel_s / legs.length_s, 0)
    # A short leg that was all journey was still under way at about its end.
    just_now = 0.6 * share * np.minimum(1, _FRESH_S / 2 / legs.length_s)
    rests = legs.told & legs.stayed
    before = np.append(0, share)
    after = before if online else np.append(share, 0)
    rested = np.append(False, rests)
    told = np.append(False, legs.told)
    if not online:
        rested |= np.append(legs.told & (legs.stayed | legs.slept), False)
        told |= np.append(legs.told, False)
    unrested = np.where(at_place, 0.3 * before * after, 0.3 + 0.6 * np.sqrt(before * after))
    on_the_way = np.maximum(np.where(rested, 0, unrested), np.append(0, just_now))

    modes = np.vstack([np.full(len(MODES), 1e-9), legs.modes * (share[:, None] + 1e-9)])
    if not online:
        modes[:-1] += legs.modes * share[:, None]
    return _AtSightings(on_the_way, modes / modes.sum(axis=1, keepdims=True), told | at_place)


def _movements(moving: Floats, modes: Floats, fresh: Floats) -> Floats:
    """`fresh` is the weight of this evidence against knowing nothing."""
    movements = np.outer(1 - moving, _AT_REST)
    movements[:, _MODE_COLUMNS] += moving[:, None] * modes
    weight = 0.95 * fresh[:, None]
    return weight * movements + (1 - weight) * ANYTHING
