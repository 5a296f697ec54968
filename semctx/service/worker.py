"""The background work, in a process of its own so that requests never wait for it."""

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
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from annotator.clock import MINUTE
from annotator.errors import DataWarning
from semctx.config import Config
from semctx.service.live.measuring import first_to_renew, recipe_of
from semctx.service.live.models import Models
from semctx.service.live.problems import ended_minutes
from semctx.service.live.retention import delete_old_readings
from semctx.service.live.updating import renew, update
from semctx.service.prompting.prompts import open_prompt
from semctx.service.prompting.web_push import Notifier
from semctx.service.settings import Study
from semctx.service.store.database import Database
from semctx.service.store.deletion import forget, unfinished_deletions
from semctx.service.store.invitations import joined_since_ns
from semctx.service.store.models import due_trainings, note_failed_training
from semctx.service.store.pending import pending_in, unmark_done, users_with_pending
from semctx.service.store.users import User, all_users, set_problem, user_by_id

_log = logging.getLogger(__name__)

_MINUTES_AT_ONCE = 60
_MEASURING_PAUSE_S = 60.0
_TRAINING_PAUSE_NS = 10 * MINUTE


class _Pause(NamedTuple):
    """After a failure, a user's minutes before `first_minute` are left alone until `until_s`."""

    first_minute: int
    until_s: float


class Worker:
    """Each step does some of its work, and says whether there was any."""

    def __init__(
        self, database: Database, config: Config, study: Study, keep_days: float | None = None
    ) -> None:
        self.database = database
        self.config = config
        self.study = study
        self.keep_days = keep_days
        self.models = Models(database, config)
        self.notifier = Notifier(database, study)
        self._recipe = recipe_of(config)
        self._deleting: set[int] = set()
        self._pauses: dict[int, _Pause] = {}
        # The users who may have outdated minutes, each with the first that is not yet looked at.
        self._renewing = {user.id: 0 for user in all_users(database)}

    def measure(self) -> bool:
        """Pending minutes come first. Outdated ones get the time that is left."""
        now_s = time.monotonic()
        self._pauses = {key: pause for key, pause in self._pauses.items() if pause.until_s > now_s}
        ended = ended_minutes()
        users = users_with_pending(self.database, ended.stop)
        worked = [self._measure_pending(user_id, ended.stop) for user_id in users]
        return any(worked) or any(map(self._renew_outdated, list(self._renewing)))

    def train(self) -> bool:
        trainings = due_trainings(
            self.database,
            measured_before=ended_minutes()[-1],
            failed_before_ns=time.time_ns() - _TRAINING_PAUSE_NS,
        )
        for training in trainings:
            job = partial(self.models.train, labels_version=training.labels_version)
            if failure := self._failure_of(training.user_id, job):
                problem = f"Training the personal model failed, and will be tried again: {failure}"
                note_failed_training(self.database, training, problem)
        return bool(trainings)

    def prompt(self) -> bool:
        for user in all_users(self.database):
            if joined_since_ns(self.database, user.id) is not None:
                self._attempt(user.id, partial(open_prompt, self.database, self.study))
        self.notifier.deliver()
        return False

    def expire(self) -> bool:
        # One that was under way at the last look may have been cut short. Helping does no harm.
        deleting = unfinished_deletions(self.database)
        for user_id in deleting & self._deleting:
            forget(self.database, user_id)
        self._deleting = deleting
        self.database.empty_log()
        if self.keep_days is None:
            return False
        return delete_old_readings(self.database, self.config, self.keep_days)

    def _measure_pending(self, user_id: int, before_minute: int) -> bool:
        waiting = range(self._first_unpaused(user_id), before_minute)
        pending = pending_in(self.database, user_id, waiting, most=_MINUTES_AT_ONCE)
        if not pending:
            return False
        first = pending[0].minute
        pending = [row for row in pending if row.minute < first + _MINUTES_AT_ONCE]
        if self._work_on(user_id, _update, range(first, pending[-1].minute + 1)):
            unmark_done(self.database, user_id, pending)
        return True

    def _renew_outdated(self, user_id: int) -> bool:
        """Measure some minutes again that an older release or another config measured."""
        if user_id in self._pauses:
            return False
        first = first_to_renew(self.database, user_id, self._recipe, self._renewing[user_id])
        if first is None:
            del self._renewing[user_id]
            return False
        minutes = range(first, first + _MINUTES_AT_ONCE)
        if self._work_on(user_id, renew, minutes):
            self._renewing[user_id] = minutes.stop
        return True

    def _first_unpaused(self, user_id: int) -> int:
        return self._pauses[user_id].first_minute if user_id in self._pauses else 0

    def _work_on(
        self, user_id: int, job: Callable[[Models, User, range], None], minutes: range
    ) -> bool:
        """Says whether it succeeded. If not, these minutes get a pause, and later ones go on."""
        if self._attempt(user_id, lambda user: job(self.models, user, minutes)):
            return True
        pause = self._pauses.get(user_id, _Pause(0, time.monotonic() + _MEASURING_PAUSE_S))
        self._pauses[user_id] = pause._replace(first_minute=minutes.stop)
        return False

    def _attempt(self, user_id: int, job: Callable[[User], object]) -> bool:
        """Says whether the job succeeded. If not, the user's status shows why."""
        if failure := self._failure_of(user_id, job):
            set_problem(self.database, user_id, failure)
        return not failure

    def _failure_of(self, user_id: int, job: Callable[[User], object]) -> str | None:
        """Run the job. One user's trouble must not stop the others' work."""
        try:
            if user := user_by_id(self.database, user_id):
                job(user)
        except Exception as error:
            _log.exception("The work for user %d failed.", user_id)
            return str(error) or type(error).__name__
        return None


def _update(models: Models, user: User, minutes: range) -> None:
    update(models, user, minutes)
    models.notice_new_activities(user, minutes)


def work(folder: Path, config: Config, study: Study, keep_days: float | None) -> None:
    """Runs until the server's process ends, however it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", DataWarning)
    if hasattr(os, "nice"):
        os.nice(10)
    threadpool_limits(1)
    worker = Worker(Database(folder), config, study, keep_days)
    rests_s = {worker.measure: 0.2, worker.train: 1.0, worker.prompt: 5.0, worker.expire: 60.0}
    for step, rest_s in rests_s.items():
        threading.Thread(target=_repeat, args=(step, rest_s), daemon=True).start()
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
