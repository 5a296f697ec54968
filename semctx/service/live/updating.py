"""Bringing a stretch of a user's stored minutes and contexts up to date."""

from collections.abc import Mapping, Sequence

import pandas as pd

from semctx.model.answers.carrying import MEMORY
from semctx.service.live.labels import RECENT_MINUTES
from semctx.service.live.measuring import measure, recipe_of
from semctx.service.live.models import Models
from semctx.service.live.predicting import predicted
from semctx.service.live.problems import ended_minutes
from semctx.service.live.recordings import reach_minutes
from semctx.service.live.sightings import note_sightings
from semctx.service.live.silences import LONGEST_SILENCE, answered_in_silence, dozes, has_silences
from semctx.service.live.slots import forget_slots_from
from semctx.service.live.tables import Cells
from semctx.service.store.contexts import (
    StoredContext,
    delete_contexts,
    first_context,
    latest_contexts,
    mark_stale,
    minutes_to_predict,
    save_contexts,
    stale_minutes,
)
from semctx.service.store.database import Database
from semctx.service.store.minutes import MeasuredMinute, last_minute, minutes_in, save_minutes
from semctx.service.store.models import note_labels_changed
from semctx.service.store.pending import mark_pending, pending_in
from semctx.service.store.silences import behind_since, set_behind
from semctx.service.store.users import User, set_problem, still_has_data
from semctx.tables.columns import PLACE_NAME_COLUMNS

_MEMORY_MINUTES = MEMORY // pd.Timedelta(minutes=1)


def update(models: Models, user: User, pending: range) -> None:
    """Measure these minutes, and the later ones that look back on them. Predict what changed.

    A silence goes on, and a late fix can change all later places. So after those, the contexts
    are `behind` from some minute on. That minute is kept pending, and each update moves it on.
    """
    database = models.database
    reached = last_minute(database, user.id, range(pending.stop, pending.stop + reach_minutes()))
    minutes = range(pending.start, reached + 1) if reached else pending
    rows = measure(database, user, models.config, minutes)
    with database.writing():
        if not still_has_data(database, user):
            return
        before = minutes_in(database, user.id, minutes)
        for minute in _with_new_features(rows, before):
            mark_stale(database, user.id, range(minute, minute + 1))
        moved = _save_changed(database, user, rows, before)
        silent = pending.start if has_silences(database, user, pending) else None
        behind = min(filter(None, [behind_since(database, user.id), moved, silent]), default=None)
        set_behind(database, user.id, behind)

    following = range(0)
    if behind is not None and behind in minutes:
        horizon = min(minutes.stop + _MEMORY_MINUTES, ended_minutes().stop)
        waiting = pending_in(
            database, user.id, range(max(pending.stop, behind + 1), horizon), most=1
        )
        following = range(behind, waiting[0].minute if waiting else max(horizon, pending.stop))
    _predict(models, user, minutes, following)


def renew(models: Models, user: User, minutes: range) -> None:
    """Measure again those of these minutes that another recipe gave. Their contexts stay."""
    database = models.database
    rows = measure(database, user, models.config, minutes)
    recipe = recipe_of(models.config)
    with database.writing():
        if not still_has_data(database, user):
            return
        before = minutes_in(database, user.id, minutes)
        outdated = {row.minute for row in before.values() if row.recipe != recipe}
        # A pending minute is left to `update`, which must see that its features have changed.
        outdated -= {row.minute for row in pending_in(database, user.id, minutes)}
        _save_changed(database, user, [row for row in rows if row.minute in outdated], before)
        set_problem(database, user.id, None)


def _with_new_features(
    rows: Sequence[MeasuredMinute], before: Mapping[int, MeasuredMinute]
) -> list[int]:
    old = {minute: row.features for minute, row in before.items()}
    return [row.minute for row in rows if row.features != old.get(row.minute)]


def _save_changed(
    database: Database,
    user: User,
    rows: Sequence[MeasuredMinute],
    before: Mapping[int, MeasuredMinute],
) -> int | None:
    """Returns the first minute that now says something else of where the user was."""
    changed = [row for row in rows if row != before.get(row.minute)]
    save_minutes(database, user.id, changed)
    taught_before = {minute: row.taught for minute, row in before.items()}
    if any(row.taught != taught_before.get(row.minute) for row in rows):
        note_labels_changed(database, user.id)
    if new := _with_new_features(rows, before):
        forget_slots_from(database, user, new[0])
    return note_sightings(database, user, changed, before)


def _predict(models: Models, user: User, minutes: range, following: range) -> None:
    """Those of the minutes that need it, with the hours that remember them, and the `following`."""
    database = models.database
    fills = bool(following) and has_silences(database, user, following)
    rows = _rows_around(models, user, minutes, following if fills else range(0))
    due = minutes_to_predict(database, user.id, minutes)
    current = bool(rows) and max(rows) >= (last_minute(database, user.id) or 0)
    if fills and current:
        current = max(rows) >= ended_minutes()[-1] - RECENT_MINUTES
    if current:  # whatever came may have been an answer, which counts at once
        due.append(max(rows))

    first = min([*due, *following[:1]], default=None)
    contexts: dict[int, Cells] = {}
    if first is not None and rows:
        until = following.stop if fills else None
        contexts = predicted(models, user, rows, first, fill_until=until, current=current)
    expired = any(row.expired for row in rows.values())

    with database.writing():
        if not still_has_data(database, user):
            return
        free = range(first or 0, min(due, default=minutes.stop + _MEMORY_MINUTES))
        contexts |= _as_served(database, user, contexts, free, expired=expired)
        if fills:
            delete_contexts(database, user.id, set(following) - contexts.keys())
        save_contexts(database, user.id, map(StoredContext, contexts, contexts.values()))
        _move_on(database, user, following, max(rows, default=0))
        set_problem(database, user.id, None)


def _rows_around(
    models: Models, user: User, minutes: range, filled: range
) -> dict[int, MeasuredMinute]:
    """Those that the minutes remember, and those that remember them."""
    database = models.database
    start = minutes.start
    if filled:  # a silence draws on the row that it follows
        start = last_minute(database, user.id, range(start - LONGEST_SILENCE, start)) or start
    around = range(start - _MEMORY_MINUTES, minutes.stop + _MEMORY_MINUTES)
    rows = minutes_in(database, user.id, around)
    if not filled:
        return rows
    # The track reaches back to the last fix, however long ago that was.
    if earlier := last_minute(database, user.id, range(around.start)):
        rows |= minutes_in(database, user.id, range(earlier, earlier + 1))
    so_far = range(around.start, filled.stop)
    until_now = filled.stop >= ended_minutes().stop
    return answered_in_silence(database, user, models.config, so_far, until_now=until_now) | rows


def _as_served(
    database: Database, user: User, new: Mapping[int, Cells], minutes: range, *, expired: bool
) -> dict[int, Cells]:
    """Those of these minutes' contexts that keep all but their place.

    They came from another model, or from readings that have `expired`.
    """
    stale = stale_minutes(database, user.id, minutes)
    return {
        minute: old | {name: new[minute][name] for name in PLACE_NAME_COLUMNS}
        for minute, old in latest_contexts(database, user.id, minutes)
        if minute in new.keys() - stale
        and (expired or old.get("model_id") != new[minute]["model_id"])
    }


def _move_on(database: Database, user: User, followed: range, last_row: int) -> None:
    behind = behind_since(database, user.id)
    if followed:
        is_silent = dozes(database, user, followed.stop)
        if is_silent and followed.stop <= last_row + LONGEST_SILENCE:
            behind = followed.stop
        else:
            behind = first_context(database, user.id, followed.stop)
        set_behind(database, user.id, behind)
    if behind is not None:
        mark_pending(database, user.id, [behind])
