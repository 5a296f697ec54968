"""Bringing a stretch of a user's stored minutes and contexts up to date."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from semctx.model.answers.carrying import MEMORY
from semctx.model.prediction import context_of
from semctx.model.sounds import sound_names
from semctx.service.live.labels import reports_of
from semctx.service.live.measuring import measure, recipe_of
from semctx.service.live.models import Models
from semctx.service.live.recordings import reach_minutes
from semctx.service.live.tables import minutes_table
from semctx.service.store.contexts import StoredContext, save_contexts, stale_minutes
from semctx.service.store.database import Database
from semctx.service.store.minutes import MeasuredMinute, last_minute, minutes_in, save_minutes
from semctx.service.store.models import note_labels_changed, withdrawn_version
from semctx.service.store.pending import pending_in
from semctx.service.store.users import User, set_problem, still_has_data
from semctx.tables.columns import INDEX_COLUMNS

_MEMORY_MINUTES = MEMORY // pd.Timedelta(minutes=1)


def update(models: Models, user: User, pending: range) -> None:
    """Measure these minutes, and the later ones that look back on them. Predict what changed."""
    database = models.database
    withdrawn = withdrawn_version(database, user.id)
    reached = last_minute(database, user.id, range(pending.stop, pending.stop + reach_minutes()))
    minutes = range(pending.start, reached + 1) if reached else pending
    rows = measure(database, user, models.config, minutes)
    around = range(minutes.start - _MEMORY_MINUTES, minutes.stop + _MEMORY_MINUTES)
    before = minutes_in(database, user.id, around)
    after = before | {row.minute: row for row in rows}

    stale = stale_minutes(database, user.id, minutes)
    due = [row.minute for row in rows if _has_new_features(row, before)]
    current = bool(after) and max(after) >= (last_minute(database, user.id) or 0)
    if current:  # whatever came may have been an answer, which counts at once
        due.append(max(after))
    # New features change all that follows them, but a stale context is replaced by itself.
    first = min(due, default=around.stop)
    wanted = {minute for minute in after if minute >= first or minute in stale}
    contexts = _predicted(models, user, after, min(wanted), current=current) if wanted else []
    contexts = [context for context in contexts if context.minute in wanted]

    with database.writing():
        # After an undo, these minutes are pending again.
        if still_has_data(database, user) and withdrawn_version(database, user.id) == withdrawn:
            _save_changed(database, user, rows, before)
            save_contexts(database, user.id, contexts)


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


def _has_new_features(row: MeasuredMinute, before: Mapping[int, MeasuredMinute]) -> bool:
    return row.minute not in before or before[row.minute].features != row.features


def _save_changed(
    database: Database,
    user: User,
    rows: Sequence[MeasuredMinute],
    before: Mapping[int, MeasuredMinute],
) -> None:
    save_minutes(database, user.id, [row for row in rows if row != before.get(row.minute)])
    taught_before = {minute: row.taught for minute, row in before.items()}
    if any(row.taught != taught_before.get(row.minute) for row in rows):
        note_labels_changed(database, user.id)
    set_problem(database, user.id, None)


def _predicted(
    models: Models, user: User, measured: Mapping[int, MeasuredMinute], first: int, *, current: bool
) -> list[StoredContext]:
    """The contexts of the `measured` minutes from `first` on."""
    database = models.database
    served = models.of(user)
    features = {minute: json.loads(measured[minute].features) for minute in sorted(measured)}
    reports = reports_of(database, user, models.config, measured, current=current)
    table = minutes_table(database, user, features).join(reports)
    context = context_of(
        served.fitted,
        table,
        online=True,
        with_probabilities=True,
        use_labels=True,
        sounds=sound_names(table) if models.config.features.sound_events else None,
    )

    minutes = np.array(list(features))
    context = context[minutes >= first]
    probabilities = context.filter(regex=r"^p\.")
    others = context.drop(columns=[*INDEX_COLUMNS, *probabilities]).astype(object)
    others = others.where(others.notna(), None).assign(model=served.kind, model_id=served.id)
    by_activity = probabilities.rename(columns=lambda name: name.removeprefix("p."))
    others["probabilities"] = by_activity.to_dict("records")
    return list(map(StoredContext, minutes[minutes >= first].tolist(), others.to_dict("records")))
