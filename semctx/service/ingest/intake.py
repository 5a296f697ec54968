"""What users send is stored, and its minutes are marked for the worker."""

import json
import math
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from annotator.clock import MINUTE
from annotator.errors import InputError
from annotator.labels.prompts import reach_min
from annotator.settings import ReadSettings
from semctx.model.answers.cues import REACH_S
from semctx.service.ingest.pushes import Batch
from semctx.service.ingest.sensors import ALL, Reading
from semctx.service.live.labels import RECENT_MINUTES
from semctx.service.prompting.prompts import OPEN_NS
from semctx.service.settings import PromptSettings, UserSettings
from semctx.service.store.database import Database
from semctx.service.store.users import User, leave_zone

_SENSOR_NUMBERS = tuple(sensor.number for sensor in ALL)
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

    def push(self, batch: Batch) -> int:
        """Returns how many readings were new."""
        now = time.time_ns()
        self._one("UPDATE users SET seen = ?2 WHERE id = ?1", now)
        if batch.refused:
            sql = "UPDATE users SET refused = ?2, refusal = ?3 WHERE id = ?1"
            self._one(sql, now, batch.refused[0])
        if times := [reading[1] for reading in batch.readings]:
            sql = "UPDATE users SET newest = max(ifnull(newest, 0), ?2) WHERE id = ?1"
            self._one(sql, min(max(times), now))
            self._one(
                "INSERT INTO recordings VALUES (?, ?, ?) "
                "ON CONFLICT (user, recording) DO UPDATE SET last = max(last, excluded.last)",
                *(batch.recording, max(times)),
            )
        marks = [(batch.recording, *mark) for mark in batch.marks]
        if marks and self._many("INSERT OR IGNORE INTO marks VALUES (?, ?, ?, ?)", marks) > 0:
            sql = "SELECT last FROM recordings WHERE user = ? AND recording = ?"
            for (last,) in self._one(sql, batch.recording).fetchall():
                self._remeasure(min(batch.marks)[0] // MINUTE, last // MINUTE)
        return self.readings(batch.readings)

    def clip(self, time_ns: int, frames: int, features: dict[str, float]) -> None:
        self._one("REPLACE INTO clips VALUES (?, ?, ?, ?)", time_ns, frames, json.dumps(features))
        self._mark([time_ns // MINUTE])

    def answer(
        self,
        time_ns: int,
        labels: Sequence[str],
        answering_s: float,
        prompt_id: int | None,
        logs: ReadSettings,
    ) -> None:
        """Without a `prompt_id`, it answers the prompt that was open at its time, if one was."""
        self._mark_around_answer(time_ns, logs)  # it may replace one that reached further
        self._one(
            "REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?, ?)", time_ns, *labels, answering_s
        )
        self._mark_around_answer(time_ns, logs)
        self._one(
            "UPDATE prompts SET outcome = 'answered', answer = ?2 WHERE answer IS NULL AND id = "
            "(SELECT max(id) FROM prompts WHERE user = ?1 "
            "AND iif(?3 IS NULL, time BETWEEN ?4 AND ?5, id = ?3))",
            *(time_ns, prompt_id, time_ns - OPEN_NS, time_ns + MINUTE),
        )

    def undo_answer(self, time_ns: int, logs: ReadSettings) -> bool:
        """Says whether there was such an answer."""
        if not (minutes := self._mark_around_answer(time_ns, logs)):
            return False
        self._one("DELETE FROM answers WHERE user = ? AND time = ?", time_ns)
        self._one(
            "UPDATE prompts SET outcome = NULL, answer = NULL WHERE user = ? AND answer = ?",
            time_ns,
        )
        # Otherwise an answer dated next year would leave minutes waiting until then.
        self._one(
            "DELETE FROM pending WHERE user = ?1 AND minute BETWEEN ?2 AND ?3 AND NOT EXISTS "
            f"(SELECT 1 FROM readings WHERE user = ?1 AND sensor IN {_SENSOR_NUMBERS} "
            f"AND time >= minute * {MINUTE} AND time < (minute + 1) * {MINUTE}) AND NOT EXISTS "
            f"(SELECT 1 FROM clips WHERE user = ?1 AND time / {MINUTE} = minute)",
            *(time.time_ns() // MINUTE + 1, minutes.stop),
        )
        self._predict_again(range(minutes.start - RECENT_MINUTES, minutes.stop))
        return True

    def spans(self, spans: Sequence[tuple[Any, ...]]) -> None:
        self._many("REPLACE INTO spans VALUES (?, ?, ?, ?, ?, ?)", spans)
        if spans:
            self._remeasure(spans[0][0] // MINUTE, spans[-1][1] // MINUTE)

    def correction(self, minutes: range, activity: str) -> None:
        self._many("REPLACE INTO corrections VALUES (?, ?, ?)", ((m, activity) for m in minutes))
        self._labels_changed()
        self._one(  # so that the current context is predicted again
            "REPLACE INTO pending SELECT user, minute, ?2 FROM minutes "
            "WHERE user = ?1 AND minute = (SELECT max(minute) FROM minutes WHERE user = ?1) "
            "AND minute BETWEEN ?3 AND ?4",
            *(time.time_ns(), minutes.start, minutes.stop + int(REACH_S // 60)),
        )

    def undo_corrections(self, minutes: range) -> int:
        """Returns how many of the minutes had a correction."""
        sql = "DELETE FROM corrections WHERE user = ? AND minute >= ? AND minute < ?"
        if count := self._one(sql, minutes.start, minutes.stop).rowcount:
            self._labels_changed()
            self._predict_again(minutes)
        return count

    def settings(self, user: User, changes: UserSettings, since_ns: int | None = None) -> None:
        """A new time zone holds from `since_ns`, or else from now."""
        old, new = user.settings, user.settings.changed_by(changes)
        self._one("UPDATE users SET settings = ?2 WHERE id = ?1", new.stored())
        if old.platform != new.platform:
            self._remeasure(0, 2**40)
        if old.timezone != new.timezone or (since_ns and "timezone" in changes.model_fields_set):
            leave_zone(self.connection, user, min(since_ns or time.time_ns(), time.time_ns()))
        if any(getattr(old, name) != getattr(new, name) for name in PromptSettings.model_fields):
            self._one(
                "UPDATE prompts SET outcome = 'withdrawn' "
                "WHERE user = ? AND outcome IS NULL AND time > ?",
                time.time_ns() - OPEN_NS,
            )

    def _mark_around_answer(self, time_ns: int, logs: ReadSettings) -> range:
        """The minutes that the answer covers, and those of which it deprives the next answer."""
        sql = "SELECT time, duration, answering_s FROM answers WHERE user = ? AND time >= ?"
        answers = self._one(f"{sql} ORDER BY time LIMIT 2", time_ns).fetchall()
        if not answers or answers[0][0] != time_ns:
            return range(0)
        reaches = (  # a duration that the config no longer knows counts as none
            (given // MINUTE, max(answering_s / 60, reach_min(duration, logs)))
            for given, duration, answering_s in answers
        )
        first = min(minute - math.floor(reach) - 1 for minute, reach in reaches)
        self._mark(minutes := range(first, time_ns // MINUTE + 1))
        return minutes

    def _labels_changed(self) -> None:
        self._one("UPDATE users SET labels_version = labels_version + 1 WHERE id = ?")

    def _predict_again(self, minutes: range) -> None:
        sql = "UPDATE contexts SET stale = 1 WHERE user = ? AND minute >= ? AND minute < ?"
        self._one(sql, minutes.start, minutes.stop)
        self._remeasure(minutes.start, minutes.stop - 1)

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

    def _one(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self.connection.execute(sql, (self.user, *values))

    def _many(self, sql: str, rows: Iterable[tuple[Any, ...]]) -> int:
        return self.connection.executemany(sql, ((self.user, *row) for row in rows)).rowcount
