"""What users send is stored, and its minutes are marked for the worker."""

import json
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from annotator.clock import MINUTE
from annotator.errors import InputError
from semctx.service.accounts import User, UserSettings
from semctx.service.database import Database
from semctx.service.sensors import Reading
from semctx.temporal.answers.cues import REACH_S

# Of two readings with one time, the larger is kept, whichever came first.
_SETTLE = """UPDATE readings SET a = ?5, b = ?6, c = ?7, d = ?8
    WHERE user = ?1 AND sensor = ?2 AND time = ?3 AND network = ?4
    AND (a, ifnull(b, 0), ifnull(c, -9), ifnull(d, -9))
        < (?5, ifnull(?6, 0), ifnull(?7, -9), ifnull(?8, -9))"""


@contextmanager
def adding(database: Database, user: User) -> Iterator["Intake"]:
    """Everything added in the block is on disk when it ends, or none of it."""
    with database.writing() as connection:
        if database.value("SELECT id FROM users WHERE id = ?", user.id) is None:
            raise InputError("This user has been removed.")
        yield Intake(connection, user.id)


class Intake:
    def __init__(self, connection: sqlite3.Connection, user: int) -> None:
        self.connection, self.user = connection, user

    def readings(self, readings: Sequence[Reading]) -> int:
        """Returns how many were new."""
        new = self._many("INSERT OR IGNORE INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", readings)
        changed = self._many(_SETTLE, readings) if new < len(readings) else 0
        if new or changed:
            self._one("UPDATE users SET readings = readings + ?2 WHERE id = ?1", new)
            self._mark({reading[1] // MINUTE for reading in readings})
        return new

    def clip(self, time_ns: int, frames: int, features: dict[str, float]) -> None:
        self._one("REPLACE INTO clips VALUES (?, ?, ?, ?)", time_ns, frames, json.dumps(features))
        self._mark([time_ns // MINUTE])

    def answer(
        self, time_ns: int, labels: Sequence[str], answering_s: float, reach_min: float
    ) -> None:
        self._one(
            "REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?, ?)", time_ns, *labels, answering_s
        )
        minute, reach = time_ns // MINUTE, int(max(reach_min, answering_s / 60)) + 1
        self._mark(range(minute - reach, minute + 1))

    def spans(self, spans: Sequence[tuple[Any, ...]]) -> None:
        self._many("REPLACE INTO spans VALUES (?, ?, ?, ?, ?, ?)", spans)
        if spans:
            self._remeasure(spans[0][0] // MINUTE, spans[-1][1] // MINUTE)

    def correction(self, minutes: range, activity: str) -> None:
        self._many("REPLACE INTO corrections VALUES (?, ?, ?)", ((m, activity) for m in minutes))
        self._one("UPDATE users SET labels_version = labels_version + 1 WHERE id = ?")
        self._one(  # so that the current context is predicted again
            "REPLACE INTO pending SELECT user, minute, ?2 FROM minutes "
            "WHERE user = ?1 AND minute = (SELECT max(minute) FROM minutes WHERE user = ?1) "
            "AND minute BETWEEN ?3 AND ?4",
            *(time.time_ns(), minutes.start, minutes.stop + int(REACH_S // 60)),
        )

    def settings(self, old: UserSettings, new: UserSettings) -> None:
        self._one("UPDATE users SET settings = ?2 WHERE id = ?1", new.model_dump_json())
        if old.platform != new.platform:
            self._remeasure(0, 2**40)

    def _remeasure(self, first: int, last: int) -> None:
        self._one("UPDATE pending SET stamp = ?2 WHERE user = ?1", time.time_ns())
        self._one(
            "REPLACE INTO pending SELECT user, minute, ?4 FROM minutes "
            "WHERE user = ?1 AND minute BETWEEN ?2 AND ?3",
            *(first, last, time.time_ns()),
        )

    def _mark(self, minutes: Iterable[int]) -> None:
        stamp = time.time_ns()
        self._many("REPLACE INTO pending VALUES (?, ?, ?)", ((m, stamp) for m in minutes))

    def _one(self, sql: str, *values: object) -> None:
        self.connection.execute(sql, (self.user, *values))

    def _many(self, sql: str, rows: Iterable[tuple[Any, ...]]) -> int:
        return self.connection.executemany(sql, ((self.user, *row) for row in rows)).rowcount
