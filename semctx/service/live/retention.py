"""Raw readings are kept for only so many days."""

import json
import time

from annotator.clock import DAY, MINUTE
from semctx.config import Config
from semctx.service.live.measuring import recipe_of
from semctx.service.live.recordings import reach_minutes
from semctx.service.store.database import Database
from semctx.service.store.minutes import (
    ALL_MINUTES,
    first_outdated_minute,
    mark_expired,
    minutes_in,
    save_minutes,
)
from semctx.service.store.pending import pending_in
from semctx.service.store.readings import (
    delete_readings_before,
    first_readings_ns,
    users_with_readings,
)
from semctx.tables.columns import TRACK_COLUMN

# Pushes wait while these are deleted.
_MINUTES_AT_ONCE = 10


def delete_old_readings(database: Database, config: Config, keep_days: float) -> bool:
    """Some of them, in whole minutes that have been measured. Says whether there were any."""
    first_kept = int(time.time_ns() - keep_days * DAY) // MINUTE
    recipe = recipe_of(config)
    any_deleted = False
    for user_id in users_with_readings(database):
        with database.writing():
            began = time.monotonic()
            deleted = _delete_oldest(database, user_id, first_kept, recipe)
        if deleted:
            any_deleted = True
            time.sleep(time.monotonic() - began)  # other writers get half of the time
    return any_deleted


def _delete_oldest(database: Database, user_id: int, first_kept: int, recipe: str) -> bool:
    first = min(first_readings_ns(database, user_id).values(), default=time.time_ns()) // MINUTE
    until = min(first_kept, first + _MINUTES_AT_ONCE)
    # A minute that is yet to be measured needs its readings, and those that it looks back on.
    waiting = [row.minute for row in pending_in(database, user_id, ALL_MINUTES, most=1)]
    if outdated := first_outdated_minute(database, user_id, recipe):
        waiting.append(outdated)
    if waiting:
        until = min(until, min(waiting) - reach_minutes())
    if not delete_readings_before(database, user_id, until * MINUTE):
        return False
    # The next minutes' features drew on these readings too, so they are also final.
    mark_expired(database, user_id, range(first, until + reach_minutes()))
    _forget_tracks(database, user_id, range(first, until))
    return True


def _forget_tracks(database: Database, user_id: int, minutes: range) -> None:
    """A minute's track is a copy of its fixes, so it goes when they do."""
    rows = [
        row._replace(
            features=_untracked(row.features), taught=row.taught and _untracked(row.taught)
        )
        for row in minutes_in(database, user_id, minutes).values()
        if TRACK_COLUMN in row.features
    ]
    save_minutes(database, user_id, rows)


def _untracked(cells: str) -> str:
    kept = json.loads(cells)
    kept.pop(TRACK_COLUMN, None)
    return json.dumps(kept)
