"""A user's places as they are shown to them, to be named. Nothing here gives out a position."""

from typing import Any

import numpy as np

from semctx.places.naming import names_by_place
from semctx.service.live.place_names import name_for, own_names, places_named, with_own_names
from semctx.service.live.places import known_on, past_of
from semctx.service.store.contexts import latest_contexts, mark_stale
from semctx.service.store.database import Database
from semctx.service.store.minutes import ALL_MINUTES
from semctx.service.store.pending import mark_pending
from semctx.service.store.places import (
    StoredMorning,
    add_place_name,
    delete_place_names,
    mornings_of,
    place_names,
)
from semctx.service.store.users import User, clock_of, still_has_data
from semctx.service.study.local_times import local_time


def places_of(database: Database, user: User) -> list[dict[str, Any]]:
    """Those that were known this morning, starting with the one where most time has gone."""
    morning = _last_morning(database, user)
    if morning is None:
        return []
    past = past_of(database, user, morning)
    names = place_names(database, user.id)
    known = with_own_names(known_on(morning), names)
    own = own_names(known.places, names)
    shown = names_by_place(known).name
    whole = known.places.wholes(np.arange(len(past.left_ns)))
    clock = clock_of(database, user)
    here = [context.cells.get("place_id") for context in latest_contexts(database, user.id, most=1)]
    places = []
    for number in np.unique(whole).tolist():
        hours = past.hours[:, whole == number].sum(axis=1)
        places.append(
            {
                "place_id": number + 1,
                "place": shown[number],
                "name": own.get(number),
                "hours": round(float(hours.sum()), 1),
                "last_seen": local_time(clock, int(past.left_ns[whole == number].max())),
                "current": number + 1 in here,
            }
        )
    return sorted(places, key=lambda place: -place["hours"])


def name_place(database: Database, user: User, place_id: int, name: str) -> bool:
    """An empty name takes the user's own away. Says whether there is such a place."""
    with database.writing():
        morning = _last_morning(database, user)
        if morning is None or not still_has_data(database, user):
            return False
        places = known_on(morning).places
        if not 1 <= place_id <= len(places):
            return False
        [number] = places.wholes(np.array([place_id - 1])).tolist()
        names = place_names(database, user.id)
        named = zip(names, places_named(places, names), strict=True)
        delete_place_names(database, user.id, [old for old, at in named if at == number])
        if name:
            add_place_name(database, user.id, name_for(places, number, name))
        # The name holds at once. Earlier minutes stay as they were served.
        for context in latest_contexts(database, user.id, most=1):
            mark_stale(database, user.id, range(context.minute, context.minute + 1), since_ns=0)
            mark_pending(database, user.id, [context.minute])
    return True


def _last_morning(database: Database, user: User) -> StoredMorning | None:
    return next(iter(mornings_of(database, user.id, ALL_MINUTES[-1:])), None)
