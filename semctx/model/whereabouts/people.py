"""Everyone's whereabouts, and what they say of a table's rows."""

import warnings
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Mask
from annotator.clock import HOUR, to_ns
from annotator.errors import DataWarning, listed
from semctx.config import Config
from semctx.model.everyday.movement import MOVEMENTS
from semctx.places.known import NOWHERE
from semctx.places.moments import moments_of
from semctx.places.naming import KnownPlaces
from semctx.places.whereabouts import Whereabouts

# Only people who have a position or a WiFi scan are in it.
People: TypeAlias = Mapping[str, Whereabouts]

_BRIEF_NS = 3 * HOUR
_NO_ZONE = "the time zone is not known, and so neither are the nights. Give --timezone."
_TOO_LITTLE = (
    "no place was seen on three days with two nights. You can name places under [places] in a "
    "config."
)


class Located(NamedTuple):
    """For each row: the probabilities of the five `movements` and whether those are `told`;
    `places`, which has the columns `place` and `place_id`; and `roles`, which says whether the
    place is home, work or other, whatever the person calls it."""

    movements: Floats
    told: Mask
    places: pd.DataFrame
    roles: pd.Series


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
    # Everyone's sightings are numbered in a row. The first entries stand for no sighting.
    sighting = np.zeros(len(rows), int)
    places = [np.array([NOWHERE])]
    names = [np.array([None])]
    roles = [np.array([None])]
    start_ns, end_ns = to_ns(rows["time"]), to_ns(rows["end"])
    for user, own in rows.groupby("user").indices.items():
        if user not in people:
            continue
        where = people[user]
        found, movements[own], told[own] = moments_of(where, start_ns[own], end_ns[own])
        sighting[own] = np.where(found < 0, 0, found + sum(map(len, places)))
        places.append(where.place)
        names.append(where.names.name)
        roles.append(where.names.role)

    def texts(parts: list[Array]) -> pd.Series:
        return pd.Series(pd.array(np.concatenate(parts), dtype="str").take(sighting), rows.index)

    place = np.concatenate(places)[sighting]
    place_id = pd.arrays.IntegerArray(place + 1, mask=place == NOWHERE)
    columns = pd.DataFrame({"place": texts(names), "place_id": place_id})
    return Located(movements, told, columns, texts(roles))


def why_unnamed(people: People) -> dict[str, str]:
    """For those who have places, and of whom it is not known which one is home."""
    return {
        user: _NO_ZONE if np.isnan(where.seen.offset_s).all() else _TOO_LITTLE
        for user, where in people.items()
        if len(where.known.places) and pd.isna(where.names.role).all()
    }


def remarks_on_unnamed(reasons: Mapping[str, str]) -> Iterator[str]:
    for reason in dict.fromkeys(reasons.values()):
        users = [user for user, own in reasons.items() if own == reason]
        yield f"Home and work are not named for {listed(users)}, because {reason}"


def warn_if_unnamed(people: People) -> None:
    """Nobody expects a home from a short recording, so that draws no warning."""
    long_enough = {
        user: where for user, where in people.items() if np.ptp(where.seen.start_ns) >= _BRIEF_NS
    }
    for remark in remarks_on_unnamed(why_unnamed(long_enough)):
        warnings.warn(remark, DataWarning, stacklevel=1)
