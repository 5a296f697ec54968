"""What the routine model keeps of each ten minutes."""

from collections.abc import Iterable
from typing import NamedTuple

from semctx.service.store.database import Database


class Slot(NamedTuple):
    """It begins at `minute`."""

    minute: int
    utc_offset_s: float | None
    handled: float | None
    away: float | None


def save_slots(database: Database, user_id: int, slots: Iterable[Slot]) -> None:
    database.write_each("REPLACE INTO slots VALUES (?, ?, ?, ?, ?)", user_id, slots)


def slots_in(database: Database, user_id: int, minutes: range) -> list[Slot]:
    sql = (
        f"SELECT {', '.join(Slot._fields)} FROM slots "
        "WHERE user = ? AND minute >= ? AND minute < ? ORDER BY minute"
    )
    return database.named(Slot, sql, user_id, minutes.start, minutes.stop)


def was_home_before(database: Database, user_id: int, minute: int) -> bool:
    sql = "SELECT 1 FROM slots WHERE user = ? AND minute < ? AND away = 0 LIMIT 1"
    return bool(database.value(sql, user_id, minute))


def forget_slots(database: Database, user_id: int, since: int) -> None:
    database.write("DELETE FROM slots WHERE user = ? AND minute >= ?", user_id, since)
