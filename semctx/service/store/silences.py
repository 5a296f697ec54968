"""When a user's app was one that falls silent at rest, and how far their contexts have got."""

from semctx.service.store.database import Database


def note_sparse_minutes(database: Database, user_id: int, minutes: range) -> None:
    sql = """INSERT INTO sparse_minutes VALUES (?, ?, ?) ON CONFLICT (user)
        DO UPDATE SET first = min(first, excluded.first), last = max(last, excluded.last)"""
    database.write(sql, user_id, minutes.start, minutes[-1])


def sparse_minutes(database: Database, user_id: int) -> range:
    """From the first reading of such an app to its last."""
    sql = "SELECT first, last + 1 FROM sparse_minutes WHERE user = ?"
    return database.first(range, sql, user_id) or range(0)


def behind_since(database: Database, user_id: int) -> int | None:
    """The first minute whose context has yet to follow a silence or a late fix."""
    return database.value("SELECT minute FROM behind WHERE user = ?", user_id)


def set_behind(database: Database, user_id: int, minute: int | None) -> None:
    if minute is None:
        database.write("DELETE FROM behind WHERE user = ?", user_id)
    else:
        database.write("REPLACE INTO behind VALUES (?, ?)", user_id, minute)
