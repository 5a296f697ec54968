"""Stays: stretches of five minutes or more at one spot, from which places are learnt."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from annotator.arrays import Floats, Mask, changes, run_edges
from annotator.clock import SECOND
from semctx.features.location.geo import centres_of, distances_m
from semctx.places.fingerprints import Fingerprints, unit_rows
from semctx.places.legs import ASLEEP_NS, Legs
from semctx.places.sightings import Sightings

# trackintel's and Forest's limit too.
SHORTEST_STAY_S = 300.0
# A slow walk moves too little from one minute to the next to end a stay, but it does drift off.
_WIDEST_M = 100.0


class Stays(NamedTuple):
    """`centres` has shape (stays, 2), and is NaN without GPS.

    The phone was `silent` for most of some stays, so their centres rest on a fix or two.
    """

    centres: Floats
    networks: Fingerprints
    length_s: Floats
    silent: Mask

    def take(self, chosen: Mask) -> "Stays":
        rows = np.flatnonzero(chosen)
        return Stays(
            self.centres[rows], self.networks.take(rows), self.length_s[rows], self.silent[rows]
        )


def stays_in(seen: Sightings) -> Stays:
    legs = Legs.between(seen)
    stay = np.cumsum(np.append(True, ~(legs.stayed & legs.told))) - 1
    count = stay[-1] + 1
    spent_s = np.append(legs.surely_at_origin_s, 0)

    centres = np.full((count, 2), np.nan)
    if len(located := np.flatnonzero(seen.has_position)):
        edges = run_edges(changes(stay[located]))
        centres[stay[located[edges[:-1]]]] = centres_of(seen.positions[located], edges)
    spent_s[distances_m(seen.positions, centres[stay]) > _WIDEST_M] = 0
    length_s = np.bincount(stay, spent_s).astype(float)

    members = sparse.csr_array((np.ones(len(seen)), (stay, np.arange(len(seen)))))
    signals = members @ unit_rows(seen.networks.signals)
    dozing = (spent_s * SECOND > ASLEEP_NS) & seen.logs_often
    silent_s = np.bincount(stay, np.where(dozing, spent_s, 0))
    stays = Stays(
        centres, Fingerprints(seen.networks.networks, signals), length_s, 2 * silent_s > length_s
    )
    return stays.take(length_s >= SHORTEST_STAY_S)
