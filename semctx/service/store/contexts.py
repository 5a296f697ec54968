"""The context that was served for each minute."""

import json
import time
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any, NamedTuple

from semctx.service.store.database import Database
from semctx.service.store.minutes import ALL_MINUTES

_WITHIN = "user = ? AND minute >= ? AND minute < ?"
_REMEASURED = 2  # as `stale`, which is otherwise 0 or 1
_NEWEST_FIRST = f"SELECT minute, context FROM contexts WHERE {_WITHIN} ORDER BY minute DESC"


class StoredContext(NamedTuple):
    minute: int
    cells: dict[str, Any]


def save_contexts(database: Database, user_id: int, contexts: Iterable[StoredContext]) -> None:
    now_ns = time.time_ns()
    rows = ((context.minute, json.dumps(context.cells), now_ns) for context in contexts)
    sql = "REPLACE INTO contexts (user, minute, context, predicted) VALUES (?, ?, ?, ?)"
    database.write_each(sql, user_id, rows)


def latest_contexts(
    database: Database, user_id: int, minutes: range = ALL_MINUTES, *, most: int = -1
) -> list[StoredContext]:
    """The last so many of these minutes, oldest first."""
    rows = database.rows(f"{_NEWEST_FIRST} LIMIT ?", user_id, minutes.start, minutes.stop, most)
    return [StoredContext(minute, json.loads(text)) for minute, text in reversed(rows)]


def contexts_before(
    database: Database, user_id: int, before_minute: int
) -> Generator[StoredContext, None, None]:
    """Newest first, and read only as far as they are taken. Close the generator afterwards."""
    with closing(database.cursor(_NEWEST_FIRST, user_id, 0, before_minute)) as cursor:
        for minute, text in cursor:
            yield StoredContext(minute, json.loads(text))


def mark_stale(database: Database, user_id: int, minutes: range, since_ns: int) -> None:
    """Those of these contexts that were predicted from that time on must be predicted again."""
    sql = f"UPDATE contexts SET stale = 1 WHERE {_WITHIN} AND predicted >= ?"
    database.write(sql, user_id, minutes.start, minutes.stop, since_ns)


def mark_stale_if_naming(database: Database, user_id: int, label: str, since_ns: int) -> None:
    """`mark_stale` for whichever contexts a personal model gave this label."""
    sql = """UPDATE contexts SET stale = 1 WHERE user = ? AND predicted >= ?
        AND json_extract(context, '$.model') IS NOT 'starter' AND ? IN (
            json_extract(context, '$.activity'),
            json_extract(context, '$.location'),
            json_extract(context, '$.companions'))"""
    database.write(sql, user_id, since_ns, label)


def stale_minutes(database: Database, user_id: int, minutes: range) -> set[int]:
    sql = f"SELECT minute FROM contexts WHERE {_WITHIN} AND stale"
    return set(database.column(sql, user_id, minutes.start, minutes.stop))


def mark_remeasured(database: Database, user_id: int, minutes: Iterable[int]) -> None:
    """Their features have changed, which also matters to the contexts that follow them."""
    sql = f"UPDATE contexts SET stale = {_REMEASURED} WHERE user = ? AND minute = ?"
    database.write_each(sql, user_id, ([minute] for minute in minutes))


def newly_measured(database: Database, user_id: int, minutes: range) -> list[int]:
    """Those of the minutes whose features no context has drawn on yet."""
    sql = (
        "SELECT minute FROM minutes LEFT JOIN contexts USING (user, minute) "
        f"WHERE {_WITHIN} AND (stale IS NULL OR stale = {_REMEASURED})"
    )
    return database.column(sql, user_id, minutes.start, minutes.stop)


def first_context(database: Database, user_id: int, since: int) -> int | None:
    sql = f"SELECT min(minute) FROM contexts WHERE {_WITHIN}"
    return database.value(sql, user_id, since, ALL_MINUTES.stop)


def delete_contexts(database: Database, user_id: int, minutes: Iterable[int]) -> None:
    sql = "DELETE FROM contexts WHERE user = ? AND minute = ?"
    database.write_each(sql, user_id, ([minute] for minute in minutes))


def count_served_activities(database: Database, user_id: int) -> dict[str, int]:
    """The minutes of each activity, commonest first."""
    sql = (
        "SELECT json_extract(context, '$.activity'), count(*) FROM contexts WHERE user = ? "
        "GROUP BY 1 ORDER BY 2 DESC"
    )
    return dict(database.rows(sql, user_id))
