"""What each place is called on each day: by the person's own name, or else by its role."""

import re
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Ints, changes, run_edges
from semctx.places.known import NOWHERE, Places
from semctx.places.own_names import OwnNames
from semctx.places.roles import HOME, OTHER, WORK, Dwell, Roles, roles_by_day
from semctx.places.sightings import Sightings
from semctx.support.stored import Stored


class KnownPlaces(Stored):
    """What a model remembers of a person: their places, their own names for some, and which were
    last their home and workplace."""

    places: Places = Places.none()
    names: dict[int, str] = {}
    homes: list[int] = []
    work: int = NOWHERE

    def with_roles(self, roles: Roles | None) -> Self:
        """Where a day's evidence is too little, what was known before still holds."""
        return self.model_copy(update=roles._asdict()) if roles else self


class Names(NamedTuple):
    """For each sighting: its `role`, which is home, work or other, and the `name` to show, which is
    the person's own if they gave one. Both are None where that cannot be told."""

    role: Array
    name: Array

    def prefer(self, stated: Array) -> None:
        """These names replace the sightings' own, where they are not None."""
        self.name[pd.notna(stated)] = stated[pd.notna(stated)]


def named_day_by_day(
    seen: Sightings,
    place: Ints,
    in_hindsight: Ints,
    dwell: Dwell,
    own: OwnNames,
    known: KnownPlaces,
    *,
    online: bool,
) -> tuple[Names, KnownPlaces]:
    """The names of each sighting's `place`, and what is known after the last day.

    Own names go to the places that the sightings were at `in_hindsight`.
    """
    remembered = known.names
    if not online:
        known = known.model_copy(update={"names": remembered | own.by_place(in_hindsight)})
    names = Names(role=np.full(len(seen), None), name=np.full(len(seen), None))
    days = pairwise(run_edges(changes(seen.days)))
    daily = roles_by_day(dwell, known.places.centres, online=online)
    for (first, after), roles in zip(days, daily, strict=True):
        known = known.with_roles(roles)
        if online:
            so_far = own.by_place(in_hindsight[:first], given_by_ns=seen.start_ns[first])
            known = known.model_copy(update={"names": remembered | so_far})
        today = names_by_place(known)
        names.role[first:after] = today.role[place[first:after]]
        names.name[first:after] = today.name[place[first:after]]
    names.prefer(own.from_config)
    return names, known


def names_by_place(known: KnownPlaces) -> Names:
    """Indexed by the number of a place. The last entries are for NOWHERE."""
    stated = {number: _role_in(name) for number, name in known.names.items()}
    home_is_known = bool(known.homes) or HOME in stated.values()
    role = np.full(len(known.places) + 1, OTHER if home_is_known else None, object)
    if known.work != NOWHERE and WORK not in stated.values():
        role[known.work] = WORK
    if HOME not in stated.values():
        role[known.homes] = HOME
    for number, meant in stated.items():
        role[number] = meant or role[number]
    name = role.copy()
    name[list(known.names)] = list(known.names.values())
    return Names(role, name)


def _role_in(name: str) -> str | None:
    """`home` for a name such as "At home", `work` for one such as "at work", or else None."""
    found = re.fullmatch(f"(?:at )?({HOME}|{WORK})", name.lower())
    return found[1] if found else None
