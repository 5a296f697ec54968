"""When a user is prompted."""

import math
import time
from datetime import UTC, datetime

from annotator.clock import MINUTE, SECOND, zone_named
from semctx.service.live.problems import CLOCK_SLACK_NS, RECENT_NS, clock_problem
from semctx.service.live.silences import LONGEST_DOZE_NS, dozes
from semctx.service.prompting.schedules import is_quiet, planned_minutes
from semctx.service.settings import Study, UserSettings
from semctx.service.store.contexts import StoredContext, latest_contexts
from semctx.service.store.database import Database
from semctx.service.store.facts import kept_secret
from semctx.service.store.labels import StoredAnswer, latest_answers
from semctx.service.store.minutes import last_minute
from semctx.service.store.prompts import (
    OPEN_NS,
    LoggedPrompt,
    count_prompts,
    latest_prompt,
    log_prompt,
    set_snoozed,
)
from semctx.service.store.tokens import new_secret
from semctx.service.store.users import User, set_snooze, state_of

_LEAST_BETWEEN_NS = 5 * MINUTE


def open_prompt(database: Database, study: Study, user: User) -> LoggedPrompt | None:
    """The prompt that awaits the user's answer. If a new one is due, this logs it."""
    now_ns = time.time_ns()
    last = latest_prompt(database, user.id)
    if reason := _reason_due(database, user, study.settings_for(user.settings), last, now_ns):
        with database.writing():
            # The worker and a request may both get here.
            if latest_prompt(database, user.id) == last:
                log_prompt(database, user.id, now_ns, reason)
        last = latest_prompt(database, user.id)
    return last if last and last.is_open(now_ns) else None


def snooze(database: Database, user: User, minutes: int) -> None:
    """No prompt comes for that long. One that is open now is asked again afterwards."""
    now_ns = time.time_ns()
    with database.writing():
        set_snooze(database, user.id, now_ns + minutes * MINUTE)
        last = latest_prompt(database, user.id)
        if minutes and last and last.is_open(now_ns):
            set_snoozed(database, last.id)


def last_answer(database: Database, user: User, now_ns: int) -> StoredAnswer | None:
    """An answer that a wrong clock dated well into the future does not count."""
    answers = latest_answers(database, user.id, 0, now_ns + CLOCK_SLACK_NS, most=1)
    return answers[0] if answers else None


def _reason_due(
    database: Database, user: User, settings: UserSettings, last: LoggedPrompt | None, now_ns: int
) -> str | None:
    zone = zone_named(settings.timezone) if settings.timezone else UTC
    now = datetime.fromtimestamp(now_ns // SECOND, zone)
    awake_ns = state_of(database, user.id).snoozed_until_ns
    if now_ns < awake_ns or is_quiet(settings, 60 * now.hour + now.minute):
        return None

    def today_ns(minute: int) -> int:
        local = now.replace(hour=minute // 60, minute=minute % 60, second=0, fold=0)
        return int(local.timestamp()) * SECOND

    asked = count_prompts(database, user.id, since_ns=today_ns(0)).asked
    left = settings.daily_limit - asked if settings.daily_limit else math.inf
    if left <= 0:
        return None
    seed = f"{kept_secret(database, 'schedule', new_secret)} {user.id} {now.date()}"
    planned_ns = list(map(today_ns, planned_minutes(settings, seed)))
    last_ns = last.time_ns if last else 0
    if any(max(last_ns, now_ns - OPEN_NS) < at_ns <= now_ns for at_ns in planned_ns):
        return settings.schedule
    still_planned = [at_ns for at_ns in planned_ns if at_ns > now_ns]
    if left <= len(still_planned):  # the rest of the limit is for those
        return None
    if last and last.outcome == "snoozed" and now_ns - awake_ns < OPEN_NS:
        return "reminder"
    return _unplanned_reason(database, user, settings, last, now_ns)


def _unplanned_reason(
    database: Database, user: User, settings: UserSettings, last: LoggedPrompt | None, now_ns: int
) -> str | None:
    """These come only while readings do, or while an app may be dozing."""
    [context] = latest_contexts(database, user.id, most=1) or [StoredContext(0, {})]
    if not _is_sending(database, user, context.minute, now_ns):
        return None
    answer = last_answer(database, user, now_ns)
    waited_ns = now_ns - max(answer.time_ns if answer else 0, last.time_ns if last else 0)
    # The column `answer` differs from the likeliest activity where the model abstained.
    is_unsure = context.cells.get("answer") != context.cells.get("activity")
    # A silence grows ever less sure, which is no reason to ask again and again.
    if dozes(database, user):
        is_unsure &= _is_recent(last_minute(database, user.id) or 0, now_ns)
    may_ask = waited_ns >= _LEAST_BETWEEN_NS and not (last and last.is_open(now_ns))
    if settings.prompt_when_unsure and is_unsure and may_ask:
        return "unsure"
    if settings.schedule == "interval" and 0 < settings.prompt_minutes * MINUTE <= waited_ns:
        return "interval"
    return None


def _is_sending(database: Database, user: User, latest_minute: int, now_ns: int) -> bool:
    if _is_recent(latest_minute, now_ns):
        return True
    if dozes(database, user):
        return now_ns - state_of(database, user.id).last_push_ns <= LONGEST_DOZE_NS
    # A phone whose clock is wrong pushes, and yet has no recent context.
    is_pushing = now_ns - state_of(database, user.id).last_push_ns <= RECENT_NS
    return is_pushing and clock_problem(database, user) is not None


def _is_recent(minute: int, now_ns: int) -> bool:
    return now_ns - (minute + 1) * MINUTE <= RECENT_NS
