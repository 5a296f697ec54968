"""What is wrong with a user's data or with the server, in words for whoever can mend it."""

import shutil
import time

from annotator.clock import DAY, MINUTE, SECOND
from semctx.service.live.silences import dozes
from semctx.service.store.database import Database
from semctx.service.store.pending import count_pending, count_waiting_since, last_pending_minute
from semctx.service.store.users import User, state_of

RECENT_NS = 10 * MINUTE
CLOCK_SLACK_NS = 5 * MINUTE
_GRACE_NS = 2 * SECOND  # for a minute's last batch to arrive
_LEAST_FREE_BYTES = 2**29


def ended_minutes() -> range:
    """All the minutes that can be measured by now."""
    return range((time.time_ns() - _GRACE_NS) // MINUTE)


def pending_minutes(database: Database, user: User) -> int:
    """How many have ended, and wait to be measured."""
    return count_pending(database, user.id, ended_minutes())


def problems_of(database: Database, user: User) -> list[str]:
    state = state_of(database, user.id)
    found = [state.problem, state.training_problem, clock_problem(database, user)]
    if state.refusal and time.time_ns() - state.refused_ns < DAY:
        found.append(f"The phone has sent readings that cannot be used: {state.refusal}")
    return [problem for problem in found if problem]


def clock_problem(database: Database, user: User) -> str | None:
    now_ns = time.time_ns()
    # Readings and answers from the future wait as pending minutes.
    ahead = (last_pending_minute(database, user.id) or 0) - now_ns // MINUTE
    if ahead * MINUTE > CLOCK_SLACK_NS:
        return (
            f"A reading or an answer is dated {ahead:,} minutes from now. Check the phone's clock."
        )
    state = state_of(database, user.id)
    is_pushing = now_ns - state.last_push_ns < RECENT_NS
    lag_ns = state.last_push_ns - state.newest_reading_ns
    # Anything much older is an old recording that is being sent, and no clock's fault.
    # An app that dozes reports its last fix, however old, and keeps a queue.
    if is_pushing and RECENT_NS < lag_ns < 2 * DAY and not dozes(database, user):
        return (
            f"The newest reading arrived {lag_ns // MINUTE:,} minutes after its time. "
            "Check the phone's clock, unless the phone is catching up after being offline."
        )
    return None


def server_problems(database: Database) -> list[str]:
    """They name no user, since anyone may ask."""
    found = []
    free_bytes = shutil.disk_usage(database.folder).free
    if free_bytes < _LEAST_FREE_BYTES:
        found.append(f"The disk is nearly full: {free_bytes // 10**6:,} MB are free.")
    if waiting := count_waiting_since(database, time.time_ns() - RECENT_NS):
        found.append(f"Measuring is behind: {waiting:,} minutes have waited for over ten minutes.")
    return found
