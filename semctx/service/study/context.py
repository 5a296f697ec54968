"""A user's stored contexts, as the reply that a recommender gets."""

import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from annotator.clock import MINUTE, SECOND
from semctx.config import seconds_in
from semctx.recommend.episodes import MAX_GAP
from semctx.recommend.vectors import vectors_of
from semctx.report.colours import colour_of
from semctx.service.live.labels import reported_activities
from semctx.service.live.models import Models
from semctx.service.live.problems import pending_minutes
from semctx.service.live.tables import Cells, context_table
from semctx.service.store.contexts import StoredContext, contexts_before, latest_contexts
from semctx.service.store.database import Database
from semctx.service.store.users import User, clock_of
from semctx.service.study.local_times import local_times


def context_reply(
    models: Models, user: User, minutes: range, most: int, *, labels: bool, vectors: bool
) -> dict[str, Any]:
    """The current context, and as its history the last so many of these minutes."""
    database = models.database
    history = latest_contexts(database, user.id, minutes, most=most)
    latest = latest_contexts(database, user.id, most=1)
    reply: dict[str, Any] = {
        "user": user.name,
        "pending_minutes": pending_minutes(database, user),
        "history": _described(models, user, history, labels=labels, vectors=vectors),
    }
    if not latest:
        return reply
    if history[-1:] == latest:
        current = reply["history"][-1]
    else:
        [current] = _described(models, user, latest, labels=labels, vectors=vectors)
    age_ns = time.time_ns() - (latest[0].minute + 1) * MINUTE
    return reply | current | {"age_s": round(age_ns / SECOND, 3)}


def _described(
    models: Models, user: User, contexts: Sequence[StoredContext], *, labels: bool, vectors: bool
) -> list[Cells]:
    if not contexts:
        return []
    clock = clock_of(models.database, user)
    minutes = [context.minute for context in contexts]
    added: dict[str, Sequence[Any]] = {
        "time": local_times(clock, [minute * MINUTE for minute in minutes]),
        "end": local_times(clock, [(minute + 1) * MINUTE for minute in minutes]),
    }
    if labels:
        stretch = range(minutes[0], minutes[-1] + 1)
        reported = reported_activities(models.database, user, models.config, stretch)
        added["label"] = [reported.get(minute) for minute in minutes]
        shown = [reported.get(context.minute, context.cells["activity"]) for context in contexts]
        added["colour"] = [colour_of(activity) for activity in shown]
    if vectors:
        added["vector"] = _vectors(models, user, contexts)
    return [
        context.cells | {name: values[row] for name, values in added.items()}
        for row, context in enumerate(contexts)
    ]


def _vectors(
    models: Models, user: User, contexts: Sequence[StoredContext]
) -> list[dict[str, float]]:
    max_gap_s = seconds_in(MAX_GAP)
    # `minutes_in_activity` counts from the start of the first row's episode.
    earlier = _episode_before(models.database, user, contexts[0], max_gap_s)
    table = context_table(models.database, user, [*earlier, *contexts])
    vectors = vectors_of(table, [], models.start.config, max_gap_s)
    return vectors.filter(regex="^p[._]|^minutes_|^time_of")[len(earlier) :].to_dict("records")


def _episode_before(
    database: Database, user: User, context: StoredContext, max_gap_s: float
) -> list[StoredContext]:
    """The earlier minutes of the context's episode, oldest first."""
    episode = []
    began = context.minute
    with closing(contexts_before(database, user.id, context.minute)) as candidates:
        for earlier in candidates:
            gap_s = 60 * (began - earlier.minute - 1)
            if earlier.cells["activity"] != context.cells["activity"] or gap_s > max_gap_s:
                break
            episode.append(earlier)
            began = earlier.minute
    return episode[::-1]
