"""Which of a user's contexts an update replaces, and by what."""

from typing import NamedTuple

import pandas as pd

from semctx.model.answers.carrying import MEMORY
from semctx.service.live.labels import RECENT_MINUTES
from semctx.service.live.models import Models
from semctx.service.live.predicting import predicted
from semctx.service.live.problems import ended_minutes
from semctx.service.live.silences import LONGEST_SILENCE, answered_in_silence, has_silences
from semctx.service.live.tables import Cells
from semctx.service.store.contexts import (
    StoredContext,
    latest_contexts,
    newly_measured,
    stale_minutes,
)
from semctx.service.store.minutes import MeasuredMinute, last_minute, minutes_in
from semctx.service.store.users import User
from semctx.tables.columns import PLACE_NAME_COLUMNS

MEMORY_MINUTES = MEMORY // pd.Timedelta(minutes=1)


class Revision(NamedTuple):
    """The `contexts` to store, the minutes that have become `unknown`, and the last minute around
    them that has readings or an answer."""

    contexts: list[StoredContext]
    unknown: set[int]
    last_row: int


def revision_of(models: Models, user: User, minutes: range, following: range) -> Revision:
    """For `minutes` that have just been measured, and those `following` a silence or a late fix."""
    database = models.database
    fills = bool(following) and has_silences(database, user, following)
    around = range(minutes.start - MEMORY_MINUTES, minutes.stop + MEMORY_MINUTES)
    rows = _rows_of_silence(models, user, around, following) if fills else {}
    rows |= minutes_in(database, user.id, around)
    last_row = max(rows, default=0)

    due = newly_measured(database, user.id, minutes)
    current = bool(rows) and last_row >= (last_minute(database, user.id) or 0)
    if fills:
        current &= last_row >= ended_minutes()[-1] - RECENT_MINUTES
    if current:  # whatever came may have been an answer, which counts at once
        due.append(last_row)
    # New features change all that follows them, but a stale context is replaced by itself.
    replaced = set(range(min(due, default=around.stop), around.stop))
    replaced |= stale_minutes(database, user.id, minutes)
    replaced |= stale_minutes(database, user.id, following)

    new: dict[int, Cells] = {}
    if rows and (wanted := replaced.union(following)):
        until = following.stop if fills else None
        new = predicted(models, user, rows, min(wanted), fill_until=until, current=current)
    contexts = [StoredContext(minute, new[minute]) for minute in new.keys() & replaced]
    old = dict(latest_contexts(database, user.id, following))
    expired = any(row.expired for row in rows.values())
    for minute in (new.keys() & following) - replaced:
        cells = _followed(old.get(minute), new[minute], expired=expired)
        if cells != old.get(minute):
            contexts.append(StoredContext(minute, cells))
    unknown = old.keys() - new.keys() if fills else set()
    return Revision(contexts, unknown & replaced if expired else unknown, last_row)


def _rows_of_silence(
    models: Models, user: User, around: range, filled: range
) -> dict[int, MeasuredMinute]:
    """A silence also draws on the answers within it, and on the hours before it began."""
    database = models.database
    began = last_minute(database, user.id, range(filled.start - LONGEST_SILENCE, filled.start))
    start = min(around.start, (began or filled.start) - MEMORY_MINUTES)
    until_now = filled.stop >= ended_minutes().stop
    so_far = range(start, filled.stop)
    answers = answered_in_silence(database, user, models.config, so_far, until_now=until_now)
    # The track reaches back to the last fix, however long ago that was.
    start = last_minute(database, user.id, range(start)) or start
    return answers | minutes_in(database, user.id, range(start, around.start))


def _followed(old: Cells | None, new: Cells, *, expired: bool) -> Cells:
    """One that came from another model, or from readings that have expired, changes only its
    place. The rest could not be worked out as it was served."""
    if old and (expired or old.get("model_id") != new["model_id"]):
        return old | {name: new[name] for name in PLACE_NAME_COLUMNS}
    return new
