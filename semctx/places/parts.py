"""Places that are parts of one: rooms with different networks, or a spot that fixes stray to."""

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.clock import MINUTE
from semctx.features.location.geo import distances_m
from semctx.places.known import NOWHERE, Places
from semctx.places.sightings import Sightings

_NEXT_DOOR_M = 200.0
_AT_ONCE_NS = 3 * MINUTE
_FEWEST_HOPS = 6
# Of a place's comings and goings. With positions, a shop next door must stay a place of its own.
_LEAST_SHARE_BY_POSITION = 0.75
_LEAST_SHARE_BY_TIME = 0.25


def with_parts_joined(places: Places, seen: Sightings, nearby: Ints) -> Places:
    """A place is part of a larger one if the person keeps hopping between the two.

    A hop is too short for a journey: in metres, or for places without a position, in minutes.
    """
    step = np.flatnonzero(nearby[:-1] != nearby[1:])
    one = np.concatenate([nearby[step], nearby[step + 1]])
    other = np.concatenate([nearby[step + 1], nearby[step]])
    quick = np.tile(seen.start_ns[step + 1] - seen.end_ns[step] <= _AT_ONCE_NS, 2)
    crossings = np.bincount(one[one != NOWHERE], minlength=len(places))
    sightings = np.bincount(nearby[nearby != NOWHERE], minlength=len(places))

    both = (one != NOWHERE) & (other != NOWHERE)
    part, whole = one[both], other[both]
    metres = distances_m(places.centres[part], places.centres[whole])
    is_hop = np.where(np.isnan(metres), quick[both], metres <= _NEXT_DOOR_M)
    is_hop &= sightings[whole] > sightings[part]
    least_share = np.where(np.isnan(metres), _LEAST_SHARE_BY_TIME, _LEAST_SHARE_BY_POSITION)
    needed = np.maximum(_FEWEST_HOPS, least_share * crossings[part])
    hops = pd.DataFrame({"part": part, "whole": whole, "needed": needed})[is_hop].value_counts()

    wholes: dict[int, int] = {}
    for (small, large, enough), count in hops.items():
        if count >= enough:
            wholes.setdefault(int(small), int(large))
    return places.joining(wholes)
