"""A user's stored contexts, as the reply that a recommender gets."""

import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any, NamedTuple

from annotator.clock import MINUTE, SECOND
from semctx.config import seconds_in
from semctx.model.predicted import UNKNOWN
from semctx.recommend.episodes import MAX_GAP
from semctx.recommend.vectors import vectors_of
from semctx.report.colours import colour_of
from semctx.service.live.labels import reported_activities
from semctx.service.live.models import Models
from semctx.service.live.problems import ended_minutes, pending_minutes
from semctx.service.live.silences import dozes
from semctx.service.live.tables import Cells, context_table
from semctx.service.store.contexts import StoredContext, contexts_before, latest_contexts
from semctx.service.store.database import Database
from semctx.service.store.minutes import ALL_MINUTES
from semctx.service.store.silences import behind_since
from semctx.service.store.users import User, clock_of
from semctx.service.study.local_times import local_times
from semctx.tables.columns import PLACE_NAME_COLUMNS


class Shown(NamedTuple):
    """What a reply holds besides the activity."""

    labels: bool
    places: bool
    vectors: bool


def context_reply(
    models: Models, user: User, minutes: range, most: int, shown: Shown
) -> dict[str, Any]:
    """The current context, and as its history the last so many of these minutes."""
    database = models.database
    history = latest_contexts(database, user.id, minutes, most=most)
    latest = latest_contexts(database, user.id, most=1)
    reply: dict[str, Any] = {
        "user": user.name,
        "pending_minutes": pending_minutes(database, user),
        "history": _described(models, user, history, shown),
    }
    if not latest:
        return reply
    if dozes(database, user):
        # The silent minutes up to this one have been looked at, and the last may not be known.
        judged = min(behind_since(database, user.id) or ALL_MINUTES.stop, ended_minutes().stop) - 1
        if latest[0].minute < judged:
            latest = [StoredContext(judged, _nothing_known(models))]
    if history[-1:] == latest:
        current = reply["history"][-1]
    else:
        [current] = _described(models, user, latest, shown)
    age_ns = time.time_ns() - (latest[0].minute + 1) * MINUTE
    return reply | current | {"age_s": round(age_ns / SECOND, 3)}


def _nothing_known(models: Models) -> Cells:
    activities = models.start.all_activities()
    return dict.fromkeys(["activity", "group", "answer"], UNKNOWN) | {
        "confidence": 0.0,
        "observed": False,
        "probabilities": dict.fromkeys(activities, 1 / len(activities)),
    }


def _described(
    models: Models, user: User, contexts: Sequence[StoredContext], shown: Shown
) -> list[Cells]:
    if not contexts:
        return []
    clock = clock_of(models.database, user)
    minutes = [context.minute for context in contexts]
    added: dict[str, Sequence[Any]] = {
        "time": local_times(clock, [minute * MINUTE for minute in minutes]),
        "end": local_times(clock, [(minute + 1) * MINUTE for minute in minutes]),
    }
    if not shown.places:
        added |= {name: [None] * len(contexts) for name in PLACE_NAME_COLUMNS}
    if shown.labels:
        stretch = range(minutes[0], minutes[-1] + 1)
        reported = reported_activities(models.database, user, models.config, stretch)
        added["label"] = [reported.get(minute) for minute in minutes]
        named = [reported.get(context.minute, context.cells["activity"]) for context in contexts]
        added["colour"] = [colour_of(activity) for activity in named]
    if shown.vectors:
        added["vector"] = _vectors(models, user, contexts, with_places=shown.places)
    return [
        context.cells | {name: values[row] for name, values in added.items()}
        for row, context in enumerate(contexts)
    ]


def _vectors(
    models: Models, user: User, contexts: Sequence[StoredContext], *, with_places: bool
) -> list[dict[str, float]]:
    max_gap_s = seconds_in(MAX_GAP)
    # `minutes_in_activity` counts from the start of the first row's episode.
    earlier = _episode_before(models.database, user, contexts[0], max_gap_s)
    table = context_table(models.database, user, [*earlier, *contexts])
    table = table.reindex(columns=table.columns.union(["place"], sort=False))
    vectors = vectors_of(table, [], models.start.config, max_gap_s)
    names = r"^p[._]|^minutes_|^time_of" + (r"|^at\." if with_places else "")
    return vectors.filter(regex=names)[len(earlier) :].to_dict("records")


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
