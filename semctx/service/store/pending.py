"""The minutes that wait to be measured. A minute's stamp changes whenever more arrives for it."""

import time
from collections.abc import Iterable
from typing import NamedTuple

from annotator.clock import MINUTE
from semctx.service.store.database import Database
from semctx.service.store.sensors import ANY_SENSOR

_WITHIN = "user = ?1 AND minute >= ?2 AND minute < ?3"


class PendingMinute(NamedTuple):
    minute: int
    stamp: int


def mark_pending(database: Database, user_id: int, minutes: Iterable[int]) -> None:
    stamp = time.time_ns()
    rows = (PendingMinute(minute, stamp) for minute in minutes)
    database.write_each("REPLACE INTO pending VALUES (?, ?, ?)", user_id, rows)


def restamp_pending(database: Database, user_id: int) -> None:
    """Minutes that are being measured now will be measured again."""
    database.write("UPDATE pending SET stamp = ? WHERE user = ?", time.time_ns(), user_id)


def mark_measured_minutes(database: Database, user_id: int, minutes: range) -> None:
    """Those of the minutes that have been measured, or are being measured now, wait again."""
    stamp = time.time_ns()
    with database.writing():
        restamp_pending(database, user_id)
        sql = f"REPLACE INTO pending SELECT user, minute, ?4 FROM minutes WHERE {_WITHIN}"
        database.write(sql, user_id, minutes.start, minutes.stop, stamp)


def unmark_done(database: Database, user_id: int, done: Iterable[PendingMinute]) -> None:
    """A minute for which more has arrived in the meantime goes on waiting."""
    sql = "DELETE FROM pending WHERE user = ? AND minute = ? AND stamp = ?"
    database.write_each(sql, user_id, done)


def unmark_empty(database: Database, user_id: int, minutes: range) -> None:
    """Those of the minutes that have neither a reading nor a clip wait no longer."""
    its_time = f"time >= minute * {MINUTE} AND time < (minute + 1) * {MINUTE}"
    sql = f"""DELETE FROM pending WHERE {_WITHIN}
        AND NOT EXISTS (SELECT 1 FROM readings WHERE user = ?1 AND {ANY_SENSOR} AND {its_time})
        AND NOT EXISTS (SELECT 1 FROM clips WHERE user = ?1 AND {its_time})"""
    database.write(sql, user_id, minutes.start, minutes.stop)


def pending_in(
    database: Database, user_id: int, minutes: range, *, most: int = -1
) -> list[PendingMinute]:
    """Oldest first."""
    sql = f"SELECT minute, stamp FROM pending WHERE {_WITHIN} ORDER BY minute LIMIT ?4"
    return database.named(PendingMinute, sql, user_id, minutes.start, minutes.stop, most)


def count_pending(database: Database, user_id: int, minutes: range) -> int:
    sql = f"SELECT count(*) FROM pending WHERE {_WITHIN}"
    return database.value(sql, user_id, minutes.start, minutes.stop)


def last_pending_minute(database: Database, user_id: int) -> int | None:
    return database.value("SELECT max(minute) FROM pending WHERE user = ?", user_id)


def users_with_pending(database: Database, before_minute: int) -> list[int]:
    return database.column("SELECT DISTINCT user FROM pending WHERE minute < ?", before_minute)


def count_waiting_since(database: Database, time_ns: int) -> int:
    """The minutes of all users that had ended, and were already waiting, at that time."""
    sql = "SELECT count(*) FROM pending WHERE minute < ? AND stamp < ?"
    return database.value(sql, time_ns // MINUTE, time_ns)
