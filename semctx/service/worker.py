"""The background work, in a process of its own so that requests never wait for it."""

import json
import logging
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from annotator.errors import DataWarning
from semctx.config import Config
from semctx.model.answers.carrying import MEMORY
from semctx.model.prediction import context_of
from semctx.service.live.labels import reports_of
from semctx.service.live.measuring import FEATURES_REACH, measure
from semctx.service.live.models import Models
from semctx.service.live.retention import delete_old_readings
from semctx.service.prompting.prompts import open_prompt
from semctx.service.prompting.web_push import Notifier
from semctx.service.settings import Study
from semctx.service.store.database import Database
from semctx.service.store.deletion import forget, unfinished_deletions
from semctx.service.store.minutes import Minute, stored_minutes, table_of
from semctx.service.store.users import User, all_users, user_by_id
from semctx.service.study.problems import last_due_minute
from semctx.tables.columns import INDEX_COLUMNS

_log = logging.getLogger(__name__)

_MINUTES_AT_ONCE = 60
_MEMORY_MINUTES = MEMORY // pd.Timedelta(minutes=1)
_RETRY_S = 60.0
_REST_S = {"measure": 0.2, "train": 1.0, "prompt": 5.0, "expire": 60.0}


class Worker:
    """Each step does some of its work, and says whether there was any."""

    def __init__(
        self, database: Database, config: Config, study: Study, keep_days: float | None = None
    ) -> None:
        self.database, self.config, self.keep_days = database, config, keep_days
        self.models, self.study = Models(database, config), study
        self.notifier = Notifier(database, study)
        self._deleting: set[int] = set()
        # For each user, the last minute that failed, and when to try those again.
        self._failed: dict[int, tuple[int, float]] = {}

    def measure(self) -> bool:
        due, worked = last_due_minute(), False
        self._failed = {n: f for n, f in self._failed.items() if f[1] > time.monotonic()}
        users = self.database.rows("SELECT DISTINCT user FROM pending WHERE minute <= ?", due)
        for (number,) in users:
            failed, retry_s = self._failed.get(number, (-1, time.monotonic() + _RETRY_S))
            marks = self.database.rows(
                "SELECT minute, stamp FROM pending WHERE user = ? AND minute > ? AND minute <= ? "
                "ORDER BY minute LIMIT ?",
                *(number, failed, due, _MINUTES_AT_ONCE),
            )
            if not (marks := [mark for mark in marks if mark[0] < marks[0][0] + _MINUTES_AT_ONCE]):
                continue
            worked = True
            if not self._attempt(
                number, partial(self._update, first=marks[0][0], last=marks[-1][0])
            ):
                self._failed[number] = (marks[-1][0], retry_s)
                continue
            with self.database.writing() as connection:
                sql = "DELETE FROM pending WHERE user = ? AND minute = ? AND stamp = ?"
                connection.executemany(sql, [(number, *mark) for mark in marks])
        return worked

    def train(self) -> bool:
        users = self.database.rows(
            "SELECT id, labels_version FROM users WHERE labels_version > trained_version AND NOT "
            "EXISTS (SELECT 1 FROM pending WHERE user = id AND minute < ?)",
            last_due_minute(),
        )
        for number, version in users:
            if not self._attempt(number, partial(self.models.train, labels_version=version)):
                sql = "UPDATE users SET trained_version = ? WHERE id = ?"
                self.database.write(sql, version, number)
        return bool(users)

    def prompt(self) -> bool:
        for user in all_users(self.database):
            self._attempt(user.id, partial(open_prompt, self.database, self.study))
        self.notifier.deliver()
        return False

    def expire(self) -> bool:
        # One that was under way at the last look may have been cut short. Helping does no harm.
        deleting = set(unfinished_deletions(self.database))
        for user in deleting & self._deleting:
            forget(self.database, user)
        self._deleting = deleting
        self.database.empty_log()
        return self.keep_days is not None and delete_old_readings(self.database, self.keep_days)

    def _attempt(self, number: int, job: Callable[[User], object]) -> bool:
        """One user's trouble must not stop the others' work. Their status shows it."""
        try:
            if user := user_by_id(self.database, number):
                job(user)
        except Exception as error:
            _log.exception("The work for user %d failed.", number)
            self.database.write("UPDATE users SET problem = ? WHERE id = ?", str(error), number)
            return False
        return True

    def _update(self, user: User, first: int, last: int) -> None:
        sql = "SELECT max(minute) FROM minutes WHERE user = ? AND minute <= ?"
        last = max(last, self.database.value(sql, user.id, last + FEATURES_REACH) or last)
        rows = measure(self.database, user, self.config, first, last)
        before = stored_minutes(
            self.database, user, first - _MEMORY_MINUTES, last + _MEMORY_MINUTES
        )
        stored = before | {row.minute: row for row in rows}
        sql = "SELECT minute FROM contexts WHERE user = ? AND minute BETWEEN ? AND ? AND stale"
        stale = {minute for (minute,) in self.database.rows(sql, user.id, first, last)}
        pairs = [(row, before.get(row.minute)) for row in rows]
        changed = [
            new.minute
            for new, old in pairs
            if not old or old.features != new.features or new.minute in stale
        ]
        relabelled = any((old and old.taught) != new.taught for new, old in pairs)
        # The current minute is predicted again whatever came, since that may have been an answer.
        newest = self.database.value("SELECT max(minute) FROM minutes WHERE user = ?", user.id)
        current = bool(stored) and max(stored) >= (newest or 0)
        due = [*changed, max(stored)] if current else changed
        contexts = self._contexts(user, stored, due[0], current=current) if due else []
        with self.database.writing() as connection:
            still_wanted = connection.execute(
                "UPDATE users SET labels_version = labels_version + ?, problem = NULL "
                "WHERE id = ? AND generation = ?",
                (relabelled, user.id, user.generation),
            )
            if still_wanted.rowcount:
                connection.executemany(
                    f"REPLACE INTO minutes VALUES (?{', ?' * len(Minute._fields)})",
                    [(user.id, *new) for new, old in pairs if new != old],
                )
                connection.executemany(
                    "REPLACE INTO contexts VALUES (?, ?, ?, 0)",
                    [(user.id, *row) for row in contexts],
                )

    def _contexts(
        self, user: User, stored: dict[int, Minute], first: int, *, current: bool
    ) -> list[tuple[int, str]]:
        """Of the `stored` minutes from `first` on."""
        (fitted, named), minutes = self.models.of(user), sorted(stored)
        cells = [json.loads(stored[minute].features) for minute in minutes]
        table = table_of(self.database, user, minutes, cells)
        labelled = {minute: row.taught for minute, row in stored.items()}
        table = table.join(reports_of(self.database, user, self.config, labelled, current=current))
        context = context_of(fitted, table, online=True, with_probabilities=True, use_labels=True)
        context = context[np.array(minutes) >= first]
        by_activity = context.filter(regex=r"^p\.")
        activities = by_activity.columns.str.removeprefix("p.")
        others = context.drop(columns=[*INDEX_COLUMNS, *by_activity]).astype(object)
        rows = others.where(others.notna(), None).to_dict("records")
        return [
            (
                minute,
                json.dumps(row | named | {"probabilities": dict(zip(activities, p, strict=True))}),
            )
            for minute, row, p in zip(
                minutes[-len(rows) :], rows, by_activity.to_numpy().tolist(), strict=True
            )
        ]


def work(folder: Path, config: Config, study: Study, keep_days: float | None) -> None:
    """Runs until the server's process ends, however it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", DataWarning)
    if hasattr(os, "nice"):
        os.nice(10)
    threadpool_limits(1)
    worker = Worker(Database(folder), config, study, keep_days)
    for name, rest_s in _REST_S.items():
        threading.Thread(target=_repeat, args=(getattr(worker, name), rest_s), daemon=True).start()
    if server := multiprocessing.parent_process():
        server.join()
    os._exit(0)  # a training in progress is begun again at the next start


def _repeat(step: Callable[[], bool], rest_s: float) -> None:
    while True:
        try:
            busy = step()
        except Exception:
            _log.exception("Background work failed, and will be tried again.")
            busy = False
        time.sleep(0.01 if busy else rest_s)
