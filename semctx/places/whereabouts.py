"""From one person's rows to where they were at any time, and how they got there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from annotator.arrays import Ints
from semctx.config.settings import NamedPlace
from semctx.places.known import NOWHERE, Places
from semctx.places.legs import Legs
from semctx.places.naming import KnownPlaces, Names, named_day_by_day
from semctx.places.own_names import OwnNames
from semctx.places.roles import Dwell
from semctx.places.sightings import Sightings
from semctx.places.visits import learnt_day_by_day, learnt_from_all, visited


@dataclass(frozen=True)
class Whereabouts:
    """`place` has each sighting's. `online`, that is the place nearby, which may only be passed."""

    seen: Sightings
    legs: Legs
    place: Ints
    names: Names
    known: KnownPlaces
    online: bool

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        remembered: KnownPlaces | None = None,
        named: Mapping[str, NamedPlace] | None = None,
        *,
        online: bool = False,
        use_labels: bool = False,
    ) -> Self | None:
        """None if the rows have neither positions nor WiFi.

        `online`, a row's result draws only on earlier rows, and on what was learnt by its day.
        """
        seen = Sightings.of(rows)
        if not len(seen):
            return None
        remembered = remembered or KnownPlaces()

        # 1. Learn the places from the stays, and find the one near each sighting.
        if online:
            places, nearby, in_hindsight = learnt_day_by_day(seen, remembered.places)
        else:
            places, nearby = learnt_from_all(seen, remembered.places)
            in_hindsight = nearby
        # Online, a network that is later found to travel must not change an earlier leg.
        seen = seen.without_networks((remembered.places if online else places).travelling)

        # 2. Join the sightings by legs, and tell a visit from passing by.
        seen = with_centres(seen, nearby, places)
        legs = Legs.between(seen, nearby, online=online)
        place = nearby if online else visited(seen, legs, nearby)

        # 3. Find home and work, and let the person's own names win.
        dwell = Dwell.of(seen, legs, in_hindsight, len(places), online=online)
        own = OwnNames.of(rows, seen, named or {}, use_labels=use_labels)
        known = remembered.model_copy(update={"places": places})
        counted = in_hindsight if online else place
        names, known = named_day_by_day(seen, place, counted, dwell, own, known, online=online)
        return cls(seen, legs, place, names, known, online)


def with_centres(seen: Sightings, nearby: Ints, places: Places) -> Sightings:
    """A scan at a known place lies where that place does."""
    borrows = ~seen.has_position & (nearby != NOWHERE)
    positions = seen.positions.copy()
    positions[borrows] = places.centres[nearby[borrows]]
    return replace(seen, positions=positions)
