"""What is wrong with a user's data or with the server, in words for whoever can mend it."""

import shutil
import time

from annotator.clock import DAY, MINUTE, SECOND
from semctx.service.store.database import Database
from semctx.service.store.users import User

RECENT_NS = 10 * MINUTE
CLOCK_SLACK_NS = 5 * MINUTE
_GRACE_NS = 2 * SECOND  # for a minute's last batch to arrive
_LEAST_FREE_BYTES = 2**29


def last_due_minute() -> int:
    return (time.time_ns() - _GRACE_NS) // MINUTE - 1


def pending_minutes(database: Database, user: User) -> int:
    sql = "SELECT count(*) FROM pending WHERE user = ? AND minute <= ?"
    return database.value(sql, user.id, last_due_minute())


def problems_of(database: Database, user: User) -> list[str]:
    found = [clock_problem(database, user)]
    sql = "SELECT problem, refused, refusal FROM users WHERE id = ?"
    for failure, refused_ns, refusal in database.rows(sql, user.id):
        found.insert(0, failure)
        if refusal and time.time_ns() - refused_ns < DAY:
            found.append(f"The phone has sent readings that cannot be used: {refusal}")
    return [problem for problem in found if problem]


def clock_problem(database: Database, user: User) -> str | None:
    """Readings and answers from the future wait as pending minutes."""
    now_ns = time.time_ns()
    latest = database.value("SELECT max(minute) FROM pending WHERE user = ?", user.id) or 0
    if (ahead := latest - now_ns // MINUTE) * MINUTE > CLOCK_SLACK_NS:
        return (
            f"A reading or an answer is dated {ahead:,} minutes from now. Check the phone's clock."
        )
    sql = "SELECT seen - newest FROM users WHERE id = ? AND seen > ?"
    lag_ns = database.value(sql, user.id, now_ns - RECENT_NS) or 0
    # Anything much older is an old recording that is being sent, and no clock's fault.
    if RECENT_NS < lag_ns < 2 * DAY:
        return (
            f"The newest reading arrived {lag_ns // MINUTE:,} minutes after its time. "
            "Check the phone's clock, unless the phone is catching up after being offline."
        )
    return None


def server_problems(database: Database) -> list[str]:
    """They name no user, since anyone may ask."""
    found, before_ns = [], time.time_ns() - RECENT_NS
    if (free := shutil.disk_usage(database.folder).free) < _LEAST_FREE_BYTES:
        found.append(f"The disk is nearly full: {free // 10**6:,} MB are free.")
    sql = "SELECT count(*) FROM pending WHERE minute < ? AND stamp < ?"
    if waiting := database.value(sql, before_ns // MINUTE, before_ns):
        found.append(f"Measuring is behind: {waiting:,} minutes have waited for over ten minutes.")
    return found
