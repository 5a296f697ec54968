"""Deleting a user's data, without holding up anyone else's pushes."""

import time

from semctx.service.store.database import Database

# Every table that holds a user's data, as against their account.
DATA_TABLES = (
    *("readings", "clips", "answers", "spans", "corrections", "recordings", "marks"),
    *("pending", "minutes", "contexts", "models", "prompts", "past_zones"),
)
# The tables that grow large: their keys, and how many rows one transaction deletes.
_IN_PIECES = {
    "pending": ("minute", 20_000),
    "readings": ("sensor, time, network", 20_000),
    "clips": ("time", 1_000),
    "minutes": ("minute", 500),
    "contexts": ("minute", 2_000),
}
_TRIES_TO_EMPTY = 10


def forget(database: Database, user: int) -> bool:
    """Delete a user's data. Says whether it is overwritten on disk yet."""
    database.write("INSERT OR IGNORE INTO deletions VALUES (?)", user)
    for table, (key, count) in _IN_PIECES.items():
        sql = f"SELECT {key} FROM {table} WHERE user = ? ORDER BY {key} LIMIT 1 OFFSET {count}"
        while edge := database.rows(sql, user):
            began, marks = time.monotonic(), ", ".join("?" * len(edge[0]))
            database.write(
                f"DELETE FROM {table} WHERE user = ? AND ({key}) < ({marks})", user, *edge[0]
            )
            time.sleep(time.monotonic() - began)  # other writers get half of the time
    with database.writing() as connection:
        for table in (*DATA_TABLES, "deletions"):
            connection.execute(f"DELETE FROM {table} WHERE user = ?", (user,))
        connection.execute(
            "UPDATE users SET readings = 0, generation = generation + 1, "
            "trained_version = labels_version, problem = NULL, seen = NULL, newest = NULL, "
            "refused = NULL, refusal = NULL WHERE id = ?",
            (user,),
        )
    return any(database.empty_log() for _ in range(_TRIES_TO_EMPTY))


def unfinished_deletions(database: Database) -> list[int]:
    return [user for (user,) in database.rows("SELECT user FROM deletions")]
