"""At which of their places a person is in each sighting, and not only passing by."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from annotator.arrays import Ints, Mask, changes, run_edges
from annotator.clock import MINUTE, SECOND
from semctx.features.location.geo import distances_m
from semctx.places.fingerprints import travelling_networks
from semctx.places.known import NOWHERE, RADIUS_M, Places
from semctx.places.legs import ASLEEP_NS, Legs
from semctx.places.parts import with_parts_joined
from semctx.places.sightings import Sightings
from semctx.places.stays import SHORTEST_STAY_S, stays_in

SHORTEST_STAY_NS = int(SHORTEST_STAY_S * SECOND)
_LONGEST_WOBBLE_NS = 10 * MINUTE
# An app that falls silent at rest may take its last fix while its owner is still arriving.
_SILENT_RADIUS_M = 200.0
_MOST_SCANS = 3000  # to look for travelling networks in


def learnt_from_all(seen: Sightings, known: Places) -> tuple[Places, Ints]:
    """The places, and the one that each sighting is at or passes."""
    places = _learnt(seen, known.ignoring(_travelling(seen)))
    nearby = _nearby(seen, places, online=False)
    places = with_parts_joined(places, seen, nearby)
    return places, places.wholes(nearby)


class Learning(NamedTuple):
    """The `places` after some days, and the one that each sighting so far was at `in_hindsight`.

    There were so many sightings when all of them were last `examined` together.
    """

    places: Places
    examined: int
    in_hindsight: Ints

    def after(self, day: Sightings, everything: Callable[[], Sightings]) -> "Learning":
        """A `day` begins with the last sighting of the day before, so that the night is not lost.

        `everything` gives all sightings up to the day's end.
        """
        places, examined = self.places, self.examined
        earlier = self.in_hindsight[:-1]
        if len(earlier) + len(day) >= 2 * examined:  # so that all looks cost twice the last
            seen = everything()
            places = places.ignoring(_travelling(seen))
            places = with_parts_joined(places, seen, places.wholes(self.in_hindsight))
            examined = len(seen)
        places = _learnt(day, places)
        return Learning(places, examined, np.append(earlier, _nearby(day, places, online=False)))


def learnt_day_by_day(seen: Sightings, known: Places) -> tuple[Places, Ints, Ints]:
    """The places, and each sighting's: as known on its own day, and as known on the next."""
    then = np.full(len(seen), NOWHERE)
    learning = Learning(known, 0, np.empty(0, int))
    for first, after in pairwise(run_edges(changes(seen.days))):
        day = seen.take(slice(max(first - 1, 0), after))
        then[first:after] = nearby_on_the_day(day, learning.places)[first - after :]
        learning = learning.after(day, partial(seen.take, slice(after)))
    return learning.places, then, learning.in_hindsight


def nearby_on_the_day(day: Sightings, places: Places) -> Ints:
    return _nearby(day, places, online=True)


def _travelling(seen: Sightings) -> list[str]:
    scans = np.flatnonzero(seen.has_networks)
    if not len(scans):
        return []
    some = seen.take(scans[:: len(scans) // _MOST_SCANS + 1])
    return travelling_networks(some.networks, some.positions)


def _learnt(seen: Sightings, places: Places) -> Places:
    stays = stays_in(seen.without_networks(places.travelling))
    for chosen, radius_m in ((stays.silent, _SILENT_RADIUS_M), (~stays.silent, RADIUS_M)):
        if chosen.any():
            some = stays.take(chosen)
            places = places.extended(some.centres, some.networks, some.length_s, radius_m)
    return places


def _nearby(seen: Sightings, places: Places, *, online: bool) -> Ints:
    """The nearest place. But a last fix before a silence goes to the main place around it."""
    found = places.match(seen.positions, seen.networks, radius_m=RADIUS_M + seen.accuracy_m)
    silence = np.diff(seen.start_ns) > ASLEEP_NS
    dozing = np.append(False, silence) if online else np.append(silence, False)
    rows = np.flatnonzero(dozing & seen.logs_often & ~seen.has_networks)
    if len(rows) and len(places):
        around = distances_m(seen.positions[rows, None], places.centres) < _SILENT_RADIUS_M
        found.place[rows] = np.where(around.any(axis=1), around.argmax(axis=1), found.place[rows])
    return places.wholes(found.place)


def arrived_by_ns(seen: Sightings, legs: Legs, nearby: Ints) -> Ints:
    """For each sighting, the earliest that the person can have been at its spot without a break."""
    moved = np.append(True, ~(legs.stayed & legs.told))
    left_ns = np.append(seen.start_ns[:1], seen.end_ns[:-1])
    # A long gap allows for a stay, but one at an unknown spot needs two sightings to show it.
    since_ns = np.where(nearby == NOWHERE, seen.start_ns, left_ns)
    return since_ns[np.flatnonzero(moved)[np.cumsum(moved) - 1]]


def visited(seen: Sightings, legs: Legs, nearby: Ints) -> Ints:
    """With hindsight: NOWHERE for a place that was only passed, and no wobble within a stay."""
    edges = run_edges(changes(nearby))
    at_place = nearby != NOWHERE
    lasting = at_place & _lasts(seen, edges)
    index = np.arange(len(seen))
    before = np.maximum.accumulate(np.where(lasting, index, 0))
    after = np.minimum.accumulate(np.where(lasting, index, len(seen) - 1)[::-1])[::-1]
    wobble = lasting[before] & lasting[after] & (nearby[before] == nearby[after])
    wobble &= seen.start_ns[after] - seen.end_ns[before] <= _LONGEST_WOBBLE_NS
    resting = at_place & _lasts(seen, run_edges(np.append(True, ~legs.stayed)))
    return np.select([lasting, wobble, resting], [nearby, nearby[before], nearby], NOWHERE)


def _lasts(seen: Sightings, edges: Ints) -> Mask:
    """Whether the sightings around each run of them leave time for a stay."""
    since_ns = np.append(seen.start_ns[0], seen.end_ns)[edges[:-1]]
    until_ns = np.append(seen.start_ns, seen.end_ns[-1])[edges[1:]]
    return np.repeat(until_ns - since_ns >= SHORTEST_STAY_NS, np.diff(edges))
