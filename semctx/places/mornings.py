"""Online whereabouts a day at a time, for whoever cannot go through all earlier days again.

The results are those of `Whereabouts.of(online=True)`, whose steps these are.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Ints, changes, run_edges
from annotator.clock import HOUR
from semctx.config.settings import NamedPlace
from semctx.places.known import NOWHERE
from semctx.places.legs import LONGEST_STAY_GAP_NS, Legs
from semctx.places.naming import KnownPlaces, Names, names_by_place
from semctx.places.own_names import OwnNames, names_from_config
from semctx.places.roles import Dwell, roles_by_day
from semctx.places.sightings import LATELY, Sightings
from semctx.places.visits import Learning, nearby_on_the_day
from semctx.places.whereabouts import Whereabouts, with_centres
from semctx.support.stored import Stored, StoredArray

# What is said of a sighting draws on those of so long before it, and on so many before those.
LOOK_BACK_NS = LONGEST_STAY_GAP_NS + 4 * HOUR
LOOK_BACK_SIGHTINGS = LATELY + 2


class Morning(NamedTuple):
    """What is `known` for the day whose first sighting is at `start_ns`."""

    start_ns: int
    known: KnownPlaces


class Past(Stored):
    """What later mornings need of the days so far. The fields are those of `Learning`, `Dwell`
    and `OwnNames`, whose names are numbered here. `left_ns` has each place's last sighting."""

    examined: int = 0
    in_hindsight: StoredArray = np.empty(0, int)
    days: StoredArray = np.empty(0, int)
    hours: StoredArray = np.empty((0, 0))
    night_hours: StoredArray = np.empty((0, 0))
    names: list[str] = []
    from_config: StoredArray = np.empty(0, int)
    answered: StoredArray = np.empty(0, int)
    given_ns: StoredArray = np.empty(0, np.int64)
    left_ns: StoredArray = np.empty(0, np.int64)

    def dwell(self) -> Dwell:
        return Dwell(self.days, self.hours, self.night_hours)

    def own_names(self) -> OwnNames:
        names = np.array([*self.names, None], object)
        return OwnNames(names[self.from_config], names[self.answered], self.given_ns)

    def after(
        self,
        mornings: Sequence[Morning],
        rows: pd.DataFrame,
        named: Mapping[str, NamedPlace],
        everything: Callable[[], Sightings],
    ) -> tuple[Self, KnownPlaces]:
        """With the day of the last of the `mornings`, and the places that are known after it.

        The `rows` reach up to the next day's first sighting, and look back as far as is needed.
        Now and then, places are examined in `everything` that has been seen by then.
        """
        today = mornings[-1]
        seen = Sightings.of(rows)
        first = int(np.searchsorted(seen.start_ns, today.start_ns))
        learning = Learning(today.known.places, self.examined, self.in_hindsight)
        learning = learning.after(seen.take(slice(max(first - 1, 0), None)), everything)
        place = learning.in_hindsight[-len(seen) :]
        count = len(learning.places)

        where = whereabouts_on(mornings, rows, named)
        recent = Dwell.of(where.seen, where.legs, place, count, online=True)
        dwell = self.dwell().with_day(recent.days[-1], recent.hours[-1], recent.night_hours[-1])
        own = OwnNames.of(rows, where.seen, named, use_labels=True)
        names = pd.unique(np.concatenate([self.names, own.from_config, own.answered], dtype=object))
        names = names[pd.notna(names)].tolist()
        left_ns = np.pad(self.left_ns, (0, count - len(self.left_ns)))
        np.maximum.at(left_ns, place[place != NOWHERE], seen.start_ns[place != NOWHERE])

        def numbered(earlier: Ints, texts: Array) -> Ints:
            return np.append(earlier, pd.Index(names, dtype=object).get_indexer(texts[first:]))

        past = type(self)(
            examined=learning.examined,
            in_hindsight=learning.in_hindsight,
            **dwell._asdict(),
            names=names,
            from_config=numbered(self.from_config, own.from_config),
            answered=numbered(self.answered, own.answered),
            given_ns=np.append(self.given_ns, own.given_ns[first:]),
            left_ns=left_ns,
        )
        return past, today.known.model_copy(update={"places": learning.places})

    def morning(self, known: KnownPlaces, day: int, start_ns: int) -> Morning:
        """The places with the roles and names that they have on the next `day`."""
        nothing = np.zeros(len(known.places))
        dwell = self.dwell().with_day(day, nothing, nothing)
        known = known.with_roles(roles_by_day(dwell, known.places.centres, online=True)[-1])
        names = self.own_names().by_place(self.in_hindsight, given_by_ns=start_ns)
        return Morning(start_ns, known.model_copy(update={"names": names}))


def whereabouts_on(
    mornings: Sequence[Morning], rows: pd.DataFrame, named: Mapping[str, NamedPlace]
) -> Whereabouts:
    """For one person's rows, which must have a sighting. One before all `mornings` has no place."""
    seen = Sightings.of(rows)
    place = np.full(len(seen), NOWHERE)
    names = Names(role=np.full(len(seen), None), name=np.full(len(seen), None))
    which = np.searchsorted([each.start_ns for each in mornings], seen.start_ns, "right") - 1
    for first, after in pairwise(run_edges(changes(which))):
        if which[first] < 0:
            continue
        known = mornings[which[first]].known
        day = seen.take(slice(max(first - 1, 0), after))
        place[first:after] = nearby_on_the_day(day, known.places)[first - after :]
        today = names_by_place(known)
        names.role[first:after] = today.role[place[first:after]]
        names.name[first:after] = today.name[place[first:after]]
    known = mornings[-1].known
    seen = with_centres(seen, place, known.places)
    names.prefer(names_from_config(seen, rows["user"].iloc[0], named))
    return Whereabouts(seen, Legs.between(seen, place, online=True), place, names, known, True)
