"""A user's stored contexts, as a reply and as a table."""

import json
import time
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import MINUTE, SECOND
from semctx.config import Config, seconds_in
from semctx.recommend.episodes import MAX_GAP
from semctx.recommend.vectors import vectors_of
from semctx.report.colours import colour_of
from semctx.service.store.database import Database
from semctx.service.store.minutes import table_of
from semctx.service.store.users import User, clock_of
from semctx.service.study.problems import pending_minutes
from semctx.service.study.views import local_times

Stored = tuple[int, dict[str, Any]]

ALL = (0, 2**40)
_SELECT = "SELECT minute, context FROM contexts WHERE user = ? AND minute >= ? AND minute < ?"


def context(
    database: Database,
    user: User,
    history: int,
    span: tuple[int, int],
    *,
    labels: bool,
    vectors: Config | None,
) -> dict[str, Any]:
    """The history is the last so many minutes of the `span`. `vectors` names their columns."""
    clock = clock_of(database, user)

    def described(rows: list[Stored]) -> list[dict[str, Any]]:
        if not rows:
            return []
        time_ns = np.array([minute for minute, _ in rows]) * MINUTE
        added: dict[str, Sequence[Any]] = {
            "time": local_times(clock, time_ns),
            "end": local_times(clock, time_ns + MINUTE),
        }
        if labels:
            said = reported_labels(database, user, rows[0][0], rows[-1][0])
            added["label"] = [said.get(minute) for minute, _ in rows]
            added["colour"] = [colour_of(said.get(m) or cells["activity"]) for m, cells in rows]
        if vectors:
            added["vector"] = _vectors(database, user, rows, vectors)
        return [
            cells | {name: values[number] for name, values in added.items()}
            for number, (_, cells) in enumerate(rows)
        ]

    rows, latest = (stored_contexts(database, user, *ask) for ask in ((span, history), (ALL, 1)))
    reply: dict[str, Any] = {"user": user.name, "pending_minutes": pending_minutes(database, user)}
    reply["history"] = described(rows)
    if latest:
        reply |= reply["history"][-1] if rows[-1:] == latest else described(latest)[0]
        reply["age_s"] = round((time.time_ns() - (latest[0][0] + 1) * MINUTE) / SECOND, 3)
    return reply


def stored_contexts(
    database: Database, user: User, span: tuple[int, int], count: int = -1
) -> list[Stored]:
    """The last `count` of the span, oldest first."""
    rows = database.rows(f"{_SELECT} ORDER BY minute DESC LIMIT ?", user.id, *span, count)
    return [(minute, json.loads(text)) for minute, text in reversed(rows)]


def context_table(database: Database, user: User, rows: Sequence[Stored]) -> pd.DataFrame:
    """A model gives 0 to an activity that it does not know."""
    table = table_of(database, user, [row[0] for row in rows], [row[1] for row in rows])
    probabilities = pd.DataFrame(table.pop("probabilities").tolist() if rows else [])
    return table.join(probabilities.fillna(0).sort_index(axis=1).add_prefix("p."))


def reported_labels(database: Database, user: User, first: int, last: int) -> dict[int, str]:
    rows = database.rows(
        "SELECT minute, ifnull(activity, label) FROM minutes INDEXED BY minutes_in_brief "
        "LEFT JOIN corrections USING (user, minute) WHERE user = ? AND minute BETWEEN ? AND ?",
        *(user.id, first, last),
    )
    return dict(rows)


def _vectors(
    database: Database, user: User, rows: list[Stored], config: Config
) -> list[dict[str, float]]:
    max_gap_s, (began, first) = seconds_in(MAX_GAP), rows[0]
    # `minutes_in_activity` counts from the start of the first row's episode.
    earlier: list[Stored] = []
    with closing(database.cursor(f"{_SELECT} ORDER BY minute DESC", user.id, 0, began)) as cursor:
        for minute, text in cursor:
            cells = json.loads(text)
            if cells["activity"] != first["activity"] or 60 * (began - minute - 1) > max_gap_s:
                break
            earlier.append((began := minute, cells))
    table = context_table(database, user, earlier[::-1] + rows)
    numbers = vectors_of(table, [], config, max_gap_s).filter(regex="^p[._]|^minutes_|^time_of")
    return numbers[len(earlier) :].to_dict("records")
