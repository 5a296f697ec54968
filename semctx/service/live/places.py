"""A user's places. What had been learnt by each morning is kept, so no day is learnt twice."""

import hashlib
import io
from collections.abc import Sequence

import numpy as np

from annotator.clock import DAY, MINUTE, Clock, local_ns
from semctx.config import Config
from semctx.model.whereabouts.people import People
from semctx.places.mornings import Morning, Past, whereabouts_on
from semctx.places.naming import KnownPlaces
from semctx.places.sightings import Sightings
from semctx.service.live.place_names import with_own_names
from semctx.service.live.sightings import looked_back_on, sightings_table, with_answered_locations
from semctx.service.store.database import Database
from semctx.service.store.minutes import MINUTES_PER_DAY
from semctx.service.store.places import (
    StoredMorning,
    forget_mornings,
    mornings_of,
    past_at,
    place_names,
    save_morning,
    sighted_minutes,
)
from semctx.service.store.users import User, clock_of, still_has_data
from semctx.support.stored import load_npz, npz_bytes

# A flight to the west makes a local day longer, but never as long as this.
_LONGEST_DAY = 3 * MINUTES_PER_DAY


def people_in(database: Database, user: User, config: Config, minutes: range) -> People:
    """The user's online whereabouts, which hold for these minutes only."""
    _learn_before(database, user, config, minutes.stop)
    reach = range(looked_back_on(database, user, minutes.start).start, minutes.stop)
    names = place_names(database, user.id)
    mornings = [
        morning._replace(known=with_own_names(morning.known, names))
        for morning in _loaded(mornings_of(database, user.id, reach))
    ]
    rows = sightings_table(database, user, reach)
    if rows.empty or not mornings:
        return {}
    return {user.name: whereabouts_on(mornings, rows, config.places)}


def _learn_before(database: Database, user: User, config: Config, stop: int) -> None:
    """Store the mornings that are missing before this minute."""
    clock = clock_of(database, user)
    while still_has_data(database, user):
        last = next(iter(mornings_of(database, user.id, range(stop - 1, stop))), None)
        if last and last.basis != _basis(config, clock, last.minute):
            forget_mornings(database, user.id, last.minute)
            continue
        following = _next_day(database, user, clock, last, stop)
        if following is None:
            return
        minute, day = following
        past, known = Past(), KnownPlaces()
        if last:
            past, known = _learnt(database, user, config, last, minute)
            known = past.morning(known, day, minute * MINUTE).known
        morning = StoredMorning(minute, day, _basis(config, clock, minute), npz_bytes(known))
        packed = npz_bytes(past)
        with database.writing():
            if still_has_data(database, user):
                save_morning(database, user.id, morning, packed)


def _next_day(
    database: Database, user: User, clock: Clock, last: StoredMorning | None, stop: int
) -> tuple[int, int] | None:
    """The minute of the first sighting on a later local day, and that day."""
    since = last.minute if last else 0
    minutes = sighted_minutes(database, user.id, range(since, stop), most=_LONGEST_DAY)
    time_ns = np.array(minutes, np.int64) * MINUTE
    days = local_ns(time_ns, clock.offsets_s(time_ns)) // DAY
    later = np.flatnonzero(days > (last.day if last else 0))
    return (minutes[later[0]], int(days[later[0]])) if len(later) else None


def _learnt(
    database: Database, user: User, config: Config, morning: StoredMorning, stop: int
) -> tuple[Past, KnownPlaces]:
    """After the day of this morning, which lasts until `stop`."""
    reach = range(looked_back_on(database, user, morning.minute - 1).start, stop)
    rows = sightings_table(database, user, reach)
    rows = with_answered_locations(database, user, config, rows, range(morning.minute, stop))
    return past_of(database, user, morning).after(
        _loaded(mornings_of(database, user.id, reach)),
        rows,
        config.places,
        everything=lambda: Sightings.of(sightings_table(database, user, range(stop))),
    )


def past_of(database: Database, user: User, morning: StoredMorning) -> Past:
    """It is empty if the morning has just been deleted."""
    packed = past_at(database, user.id, morning)
    return load_npz(Past, io.BytesIO(packed)) if packed else Past()


def known_on(morning: StoredMorning) -> KnownPlaces:
    return load_npz(KnownPlaces, io.BytesIO(morning.known))


def _loaded(mornings: Sequence[StoredMorning]) -> list[Morning]:
    return [Morning(morning.minute * MINUTE, known_on(morning)) for morning in mornings]


def _basis(config: Config, clock: Clock, minute: int) -> str:
    """A digest of all that a morning draws on besides the minutes."""
    zones = [(since, str(zone)) for since, zone in clock.zones if since <= minute * MINUTE]
    settings = config.model_dump_json(include={"places": True, "logs": {"aliases"}})
    return hashlib.sha256(f"{zones} {settings}".encode()).hexdigest()[:12]
