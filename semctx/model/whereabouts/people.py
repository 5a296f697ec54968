"""Everyone's whereabouts, and what they say of a table's rows."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from annotator.clock import to_ns
from annotator.errors import DataWarning, listed
from semctx.config import Config
from semctx.model.everyday.movement import MOVEMENTS
from semctx.places.known import NOWHERE
from semctx.places.moments import moments_of
from semctx.places.naming import KnownPlaces
from semctx.places.whereabouts import Whereabouts

# Only people who have a position or a WiFi scan are in it.
People: TypeAlias = Mapping[str, Whereabouts]


class Located(NamedTuple):
    """For each row: the probabilities of the five `movements` and whether those are `told`, and
    `places`, which has the columns `place` and `place_id`."""

    movements: Floats
    told: Mask
    places: pd.DataFrame


def whereabouts_of(
    table: pd.DataFrame,
    config: Config,
    remembered: Mapping[str, KnownPlaces],
    *,
    online: bool,
    use_labels: bool,
) -> dict[str, Whereabouts]:
    people = {}
    for user, rows in table.groupby("user"):
        known = remembered.get(user) or _borrowed(remembered, rows)
        where = Whereabouts.of(rows, known, config.places, online=online, use_labels=use_labels)
        if where:
            people[user] = where
    return people


def _borrowed(remembered: Mapping[str, KnownPlaces], rows: pd.DataFrame) -> KnownPlaces | None:
    """One person's model also serves logs under another name, if they show that person's home."""
    if len(remembered) != 1:
        return None
    [known] = remembered.values()
    visited = known.places.locate(rows)
    return known if np.isin(visited, known.homes or list(known.names)).any() else None


def located(people: People, rows: pd.DataFrame) -> Located:
    movements = np.full((len(rows), len(MOVEMENTS)), 1 / len(MOVEMENTS))
    told = np.zeros(len(rows), bool)
    place = np.full(len(rows), NOWHERE)
    name = np.full(len(rows), -1)
    names: dict[str, int] = {}
    start_ns, end_ns = to_ns(rows["time"]), to_ns(rows["end"])
    for user, own in rows.groupby("user").indices.items():
        if user not in people:
            continue
        where = people[user]
        sighting, movements[own], told[own] = moments_of(where, start_ns[own], end_ns[own])
        # Each array gains a last entry, for the rows whose sighting is -1.
        place[own] = np.append(where.place, NOWHERE)[sighting]
        codes, spellings = pd.factorize(where.names.name)
        numbers = [names.setdefault(spelling, len(names)) for spelling in spellings]
        name[own] = np.array([*numbers, -1])[np.append(codes, -1)][sighting]
    places = pd.DataFrame(
        {
            "place": pd.array(list(names), dtype="str").take(name, allow_fill=True),
            "place_id": pd.arrays.IntegerArray(place + 1, mask=place == NOWHERE),
        },
        index=rows.index,
    )
    return Located(movements, told, places)


def warn_if_unnamed(people: People) -> None:
    """Of those who have places, and of whom it is not known which one is home."""
    unnamed = {
        user: where
        for user, where in people.items()
        if len(where.known.places) and pd.isna(where.names.role).all()
    }
    without_zone = [user for user, where in unnamed.items() if np.isnan(where.seen.offset_s).all()]
    if without_zone:
        remark = (
            f"Home and work are not named for {listed(without_zone)}, because the time zone is "
            "not known, and so neither are the nights. Give --timezone."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
    if without_evidence := [user for user in unnamed if user not in without_zone]:
        remark = (
            f"Home and work are not named for {listed(without_evidence)}, because no place was "
            "seen on three days with two nights. You can name places under [places] in a config."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
