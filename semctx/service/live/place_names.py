"""The names that a user gives their places. They win over the roles, and over answers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from semctx.places.fingerprints import fingerprint_text
from semctx.places.known import NOWHERE, Places
from semctx.places.naming import KnownPlaces
from semctx.service.store.places import PlaceName
from semctx.tables.columns import PLACE_COLUMNS


def name_for(places: Places, number: int, name: str) -> PlaceName:
    """With all that it takes to find the place again when it has another number."""
    latitude, longitude = (None if np.isnan(x) else x for x in places.centres[number].tolist())
    networks = fingerprint_text(places.networks, places.fingerprints[number])
    return PlaceName(0, name, latitude, longitude, networks)


def places_named(places: Places, names: Sequence[PlaceName]) -> Ints:
    """The number of each name's place, or NOWHERE."""
    rows = [(name.latitude, name.longitude, name.access_points) for name in names]
    return places.locate(pd.DataFrame(rows, columns=PLACE_COLUMNS))


def own_names(places: Places, names: Sequence[PlaceName]) -> dict[int, str]:
    """By the place's number. Of two names for what has become one place, the later holds."""
    if not names:
        return {}
    numbers = places_named(places, names).tolist()
    return {n: name.name for n, name in zip(numbers, names, strict=True) if n != NOWHERE}


def with_own_names(known: KnownPlaces, names: Sequence[PlaceName]) -> KnownPlaces:
    return known.model_copy(update={"names": known.names | own_names(known.places, names)})
