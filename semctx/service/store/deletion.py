"""Deleting a user's data, without holding up anyone else's pushes."""

import time
from typing import NamedTuple

from semctx.service.store.database import Database


class _LargeTable(NamedTuple):
    key: str
    rows_at_once: int


_LARGE_TABLES = {
    "pending": _LargeTable("minute", 20_000),
    "readings": _LargeTable("sensor, time, network", 20_000),
    "clips": _LargeTable("time", 1_000),
    "minutes": _LargeTable("minute", 500),
    "contexts": _LargeTable("minute", 2_000),
    "sightings": _LargeTable("minute", 5_000),
    "mornings": _LargeTable("minute", 20),
}
# Every table that holds a user's data, as against their account.
DATA_TABLES = (
    *_LARGE_TABLES,
    "answers",
    "spans",
    "corrections",
    "receipts",
    "recordings",
    "marks",
    "models",
    "prompts",
    "past_zones",
    "slots",
    "place_names",
    "sparse_minutes",
    "behind",
)
_RESET_USER = """UPDATE users SET readings = 0, generation = generation + 1,
    trained_version = labels_version, problem = NULL, training_problem = NULL,
    seen = NULL, newest = NULL, refused = NULL, refusal = NULL WHERE id = ?"""
_TRIES_TO_EMPTY = 10
# Rewriting stops all writers, which is bearable for a few seconds.
_MOST_BYTES_TO_REWRITE = 250 * 10**6


def forget(database: Database, user_id: int) -> bool:
    """Delete a user's data. Says whether all of it is overwritten on disk yet.

    SQLite overwrites a deleted row, but not the copies that it left in the unused part of a page
    when it moved the row earlier. Only rewriting the file removes those.
    """
    _note_deletion(database, user_id)
    for name, table in _LARGE_TABLES.items():
        _delete_most(database, user_id, name, table)
    with database.writing():
        for name in (*DATA_TABLES, "deletions"):
            database.write(f"DELETE FROM {name} WHERE user = ?", user_id)
        database.write(_RESET_USER, user_id)
    rewritten = database.used_bytes() <= _MOST_BYTES_TO_REWRITE and database.rewrite()
    emptied = any(database.empty_log() for _ in range(_TRIES_TO_EMPTY))
    return rewritten and emptied


def remove_user(database: Database, user_id: int) -> bool:
    """Delete the account, and then `forget` the data."""
    with database.writing():
        database.write("DELETE FROM users WHERE id = ?", user_id)
        _note_deletion(database, user_id)
    return forget(database, user_id)


def unfinished_deletions(database: Database) -> set[int]:
    return set(database.column("SELECT user FROM deletions"))


def _note_deletion(database: Database, user_id: int) -> None:
    database.write("INSERT OR IGNORE INTO deletions VALUES (?)", user_id)


def _delete_most(database: Database, user_id: int, name: str, table: _LargeTable) -> None:
    """Delete a piece at a time, until at most one is left."""
    key = table.key
    next_edge = f"SELECT {key} FROM {name} WHERE user = ? ORDER BY {key} LIMIT 1 OFFSET ?"
    while found := database.rows(next_edge, user_id, table.rows_at_once):
        [edge] = found
        places = ", ".join("?" for _ in edge)
        sql = f"DELETE FROM {name} WHERE user = ? AND ({key}) < ({places})"
        began = time.monotonic()
        database.write(sql, user_id, *edge)
        time.sleep(time.monotonic() - began)  # other writers get half of the time
