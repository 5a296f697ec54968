"""What the service says of a user: their context and their status."""

import json
import time
from datetime import UTC, datetime
from typing import Any

from annotator.clock import MINUTE, SECOND, zone_named
from semctx.config import Taxonomy
from semctx.service.accounts import User
from semctx.service.database import Database
from semctx.service.worker import last_due_minute

_RECENT_MINUTES = 10
_CLOCK_SLACK_MINUTES = 5
_LEAST_MINUTES_BETWEEN_PROMPTS = 5


def pending_minutes(database: Database, user: User) -> int:
    sql = "SELECT count(*) FROM pending WHERE user = ? AND minute <= ?"
    return database.value(sql, user.id, last_due_minute())


def context(
    database: Database,
    user: User,
    history: int,
    span: tuple[int, int] = (0, 0),
    *,
    labels: bool = False,
) -> dict[str, Any]:
    """The history is the last so many minutes of the `span`."""
    reply = {"user": user.name, "pending_minutes": pending_minutes(database, user)}
    rows = database.rows(
        "SELECT minute, context FROM contexts WHERE user = ? AND minute >= ? AND minute < ? "
        "ORDER BY minute DESC LIMIT ?",
        *(user.id, *span, history),
    )[::-1]
    reported = _labels(database, user, rows[0][0], rows[-1][0]) if labels and rows else {}
    reply["history"] = [_minute(user, *row) | {"label": reported.get(row[0])} for row in rows]
    sql = "SELECT minute, context FROM contexts WHERE user = ? ORDER BY minute DESC LIMIT 1"
    for minute, text in database.rows(sql, user.id):
        age_s = round((time.time_ns() - (minute + 1) * MINUTE) / SECOND, 3)
        reply |= _minute(user, minute, text) | {"age_s": age_s, "label": reported.get(minute)}
    return reply


def _minute(user: User, minute: int, text: str) -> dict[str, Any]:
    zone = zone_named(user.settings.timezone) if user.settings.timezone else UTC
    start, end = (datetime.fromtimestamp(60 * m, zone).isoformat() for m in (minute, minute + 1))
    return {"time": start, "end": end, **json.loads(text)}


def _labels(database: Database, user: User, first: int, last: int) -> dict[int, str]:
    rows = database.rows(
        "SELECT minute, ifnull(activity, json_extract(taught, '$.activity')) FROM minutes "
        "LEFT JOIN corrections USING (user, minute) WHERE user = ? AND minute BETWEEN ? AND ?",
        *(user.id, first, last),
    )
    return dict(rows)


def status(database: Database, user: User, taxonomy: Taxonomy) -> dict[str, Any]:
    def count(table: str) -> int:
        return database.value(f"SELECT count(*) FROM {table} WHERE user = ?", user.id)

    sql = "SELECT readings, labels_version > trained_version, problem FROM users WHERE id = ?"
    [(readings, training, problem)] = database.rows(sql, user.id)
    sql = "SELECT lower(activity) FROM answers WHERE user = ? GROUP BY 1 ORDER BY count(*) DESC"
    used = [activity for (activity,) in database.rows(sql, user.id)]
    known = [*(name for members in taxonomy.groups.values() for name in members), *taxonomy.alone]
    return {
        "user": user.name,
        "readings": readings,
        "clips": count("clips"),
        "answers": count("answers"),
        "pending_minutes": pending_minutes(database, user),
        "model": "personal" if count("models") else "starter",
        "training": bool(training),
        "prompt": _reason_to_prompt(database, user),
        "activities": list(dict.fromkeys([*used, *known])),
        "problem": problem or _clock_problem(database, user),
    }


def _clock_problem(database: Database, user: User) -> str | None:
    """Readings and answers from the future wait as pending minutes."""
    latest = database.value("SELECT max(minute) FROM pending WHERE user = ?", user.id) or 0
    if (ahead := latest - time.time_ns() // MINUTE) <= _CLOCK_SLACK_MINUTES:
        return None
    return f"A reading or an answer is dated {ahead:,} minutes from now. Check the phone's clock."


def _reason_to_prompt(database: Database, user: User) -> str | None:
    """An answer is of use only while readings are coming in."""
    latest, settings = context(database, user, 0), user.settings
    if latest.get("age_s", float("inf")) > 60 * _RECENT_MINUTES:
        return None
    sql = "SELECT max(time) FROM answers WHERE user = ? AND time <= ?"
    answered = database.value(sql, user.id, time.time_ns() + _CLOCK_SLACK_MINUTES * MINUTE) or 0
    waited = (time.time_ns() - answered) / MINUTE
    unsure = settings.prompt_when_unsure and latest["answer"] != latest["activity"]
    if unsure and waited >= _LEAST_MINUTES_BETWEEN_PROMPTS:
        return "unsure"
    return "interval" if 0 < settings.prompt_minutes <= waited else None
