"""Bringing a stretch of a user's stored minutes and contexts up to date."""

from collections.abc import Mapping, Sequence

from semctx.service.live.measuring import measure, recipe_of
from semctx.service.live.models import Models
from semctx.service.live.problems import ended_minutes
from semctx.service.live.recordings import reach_minutes
from semctx.service.live.revisions import MEMORY_MINUTES, revision_of
from semctx.service.live.sightings import note_sightings
from semctx.service.live.silences import LONGEST_SILENCE, dozes, has_silences
from semctx.service.live.slots import forget_slots_from
from semctx.service.store.contexts import (
    delete_contexts,
    first_context,
    mark_remeasured,
    save_contexts,
)
from semctx.service.store.database import Database
from semctx.service.store.minutes import MeasuredMinute, last_minute, minutes_in, save_minutes
from semctx.service.store.models import note_labels_changed, withdrawn_version
from semctx.service.store.pending import mark_pending, pending_in
from semctx.service.store.silences import behind_since, set_behind
from semctx.service.store.users import User, set_problem, still_has_data


def update(models: Models, user: User, pending: range) -> None:
    """Measure these minutes, and the later ones that look back on them. Predict what changed.

    A silence goes on, and a late fix can change all later places. So after those, the contexts
    are `behind` from some minute on. That minute is kept pending, and each update moves it on.
    """
    database = models.database
    withdrawn = withdrawn_version(database, user.id)

    def still_holds() -> bool:
        """After an undo, these minutes are pending again."""
        return still_has_data(database, user) and withdrawn_version(database, user.id) == withdrawn

    reached = last_minute(database, user.id, range(pending.stop, pending.stop + reach_minutes()))
    minutes = range(pending.start, reached + 1) if reached else pending
    rows = measure(database, user, models.config, minutes)
    with database.writing():
        if not still_holds():
            return
        before = minutes_in(database, user.id, minutes)
        mark_remeasured(database, user.id, _with_new_features(rows, before))
        moved = _save_changed(database, user, rows, before)
        silent = pending.start if has_silences(database, user, pending) else None
        behind = min(filter(None, [behind_since(database, user.id), moved, silent]), default=None)
        set_behind(database, user.id, behind)

    following = range(0)
    if behind and behind in minutes:
        following = _to_follow(database, user, behind, max(pending.stop, behind + 1))
    revision = revision_of(models, user, minutes, following)
    with database.writing():
        if still_holds():
            delete_contexts(database, user.id, revision.unknown)
            save_contexts(database, user.id, revision.contexts)
            _move_on(database, user, following, revision.last_row)
            set_problem(database, user.id, None)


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


def _to_follow(database: Database, user: User, behind: int, measured_until: int) -> range:
    """Some hours of ended minutes, up to the next one that waits to be measured."""
    later = range(measured_until, min(measured_until + MEMORY_MINUTES, ended_minutes().stop))
    waiting = pending_in(database, user.id, later, most=1)
    return range(behind, waiting[0].minute if waiting else max(later.stop, measured_until))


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
