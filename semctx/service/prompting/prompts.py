"""When a user is prompted, and the log of their prompts."""

import json
import time
from datetime import UTC, datetime
from typing import NamedTuple

from annotator.clock import MINUTE, SECOND, zone_named
from semctx.service.prompting.schedules import is_quiet, planned_minutes
from semctx.service.settings import Study, UserSettings
from semctx.service.store.database import Database
from semctx.service.store.users import User
from semctx.service.study.problems import CLOCK_SLACK_NS, RECENT_NS, clock_problem
from semctx.service.study.tokens import new_secret

# A prompt waits this long for its answer, unless a planned one replaces it.
OPEN_NS = 30 * MINUTE
_LEAST_BETWEEN_NS = 5 * MINUTE


class Prompt(NamedTuple):
    id: int
    time: int
    reason: str
    outcome: str | None

    def is_open(self, now_ns: int) -> bool:
        return self.outcome is None and now_ns - self.time < OPEN_NS


def open_prompt(database: Database, study: Study, user: User) -> Prompt | None:
    """The prompt that awaits the user's answer. If a new one is due, this logs it."""
    now_ns, settings = time.time_ns(), study.settings_for(user.settings)
    last = _latest(database, user)
    if reason := _reason_due(database, user, settings, last, now_ns):
        with database.writing() as connection:
            if _latest(database, user) == last:  # the worker and a request may both get here
                sql = "INSERT INTO prompts (user, time, reason) VALUES (?, ?, ?)"
                connection.execute(sql, (user.id, now_ns, reason))
        last = _latest(database, user)
    return last if last and last.is_open(now_ns) else None


def snooze(database: Database, user: User, minutes: int) -> None:
    """No prompt comes for that long. One that is open now is asked again afterwards."""
    now_ns = time.time_ns()
    with database.writing() as connection:
        sql = "UPDATE users SET snoozed_until = ? WHERE id = ?"
        connection.execute(sql, (now_ns + minutes * MINUTE, user.id))
        if minutes and (last := _latest(database, user)) and last.is_open(now_ns):
            connection.execute("UPDATE prompts SET outcome = 'snoozed' WHERE id = ?", (last.id,))


def snoozed_until(database: Database, user: User) -> int:
    return database.value("SELECT snoozed_until FROM users WHERE id = ?", user.id) or 0


def _latest(database: Database, user: User) -> Prompt | None:
    rows = database.rows(
        "SELECT id, time, reason, outcome FROM prompts "
        "WHERE user = ? AND outcome IS NOT 'withdrawn' ORDER BY time DESC LIMIT 1",
        user.id,
    )
    return Prompt(*rows[0]) if rows else None


def _reason_due(
    database: Database, user: User, settings: UserSettings, last: Prompt | None, now_ns: int
) -> str | None:
    zone = zone_named(settings.timezone) if settings.timezone else UTC
    now = datetime.fromtimestamp(now_ns // SECOND, zone)
    awake_ns = snoozed_until(database, user)
    if now_ns < awake_ns or is_quiet(settings, 60 * now.hour + now.minute):
        return None

    def today_ns(minute: int) -> int:
        local = now.replace(hour=minute // 60, minute=minute % 60, second=0, fold=0)
        return int(local.timestamp()) * SECOND

    sql = "SELECT count(*) FROM prompts WHERE user = ? AND time >= ?"
    asked = database.value(sql, user.id, today_ns(0))
    left = settings.daily_limit - asked if settings.daily_limit else float("inf")
    if left <= 0:
        return None
    seed = f"{database.secret('schedule', new_secret)} {user.id} {now.date()}"
    planned = list(map(today_ns, planned_minutes(settings, seed)))
    last_ns = last.time if last else 0
    if any(max(last_ns, now_ns - OPEN_NS) < at <= now_ns for at in planned):
        return settings.schedule
    if left <= sum(at > now_ns for at in planned):  # the rest of the limit is for those
        return None
    if last and last.outcome == "snoozed" and now_ns - awake_ns < OPEN_NS:
        return "reminder"
    return _unplanned_reason(database, user, settings, last, now_ns)


def _unplanned_reason(
    database: Database, user: User, settings: UserSettings, last: Prompt | None, now_ns: int
) -> str | None:
    """These come only while readings do."""
    sql = "SELECT minute, context FROM contexts WHERE user = ? ORDER BY minute DESC LIMIT 1"
    [(minute, text)] = database.rows(sql, user.id) or [(0, "{}")]
    if now_ns - (minute + 1) * MINUTE > RECENT_NS:
        seen_ns = database.value("SELECT seen FROM users WHERE id = ?", user.id) or 0
        if now_ns - seen_ns > RECENT_NS or not clock_problem(database, user):
            return None
    sql = "SELECT max(time) FROM answers WHERE user = ? AND time <= ?"
    answered_ns = database.value(sql, user.id, now_ns + CLOCK_SLACK_NS) or 0
    waited_ns, context = now_ns - max(answered_ns, last.time if last else 0), json.loads(text)
    unsure = settings.prompt_when_unsure and context.get("answer") != context.get("activity")
    if unsure and waited_ns >= _LEAST_BETWEEN_NS and not (last and last.is_open(now_ns)):
        return "unsure"
    regular = settings.schedule == "interval" and 0 < settings.prompt_minutes * MINUTE <= waited_ns
    return "interval" if regular else None
