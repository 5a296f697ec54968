"""What the service tells a user of themselves: their status and their answers."""

import time
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

import numpy as np

from annotator.arrays import Ints
from annotator.clock import SECOND, Clock
from annotator.labels.spans import ANSWER_COLUMNS
from semctx.config import Taxonomy
from semctx.service.prompting.prompts import open_prompt, snoozed_until
from semctx.service.settings import Study
from semctx.service.store.database import Database
from semctx.service.store.users import User, clock_of
from semctx.service.study.problems import CLOCK_SLACK_NS, pending_minutes, problems_of

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def local_times(clock: Clock, time_ns: Ints) -> list[str]:
    """ISO 8601 to the microsecond, with the offset that the user had then, or else +00:00."""
    offsets_s = np.nan_to_num(clock.offsets_s(time_ns)).tolist()
    return [
        (_EPOCH + timedelta(microseconds=ns // 1000))
        .astimezone(timezone(timedelta(seconds=offset_s)))
        .isoformat()
        for ns, offset_s in zip(time_ns.tolist(), offsets_s, strict=True)
    ]


def local_time(clock: Clock, time_ns: int | None) -> str | None:
    """To the second."""
    return local_times(clock, np.array([time_ns // SECOND * SECOND]))[0] if time_ns else None


def answers(
    database: Database, user: User, span_ns: tuple[int, int], count: int
) -> list[dict[str, str]]:
    """The last `count` of the span, newest first."""
    rows = database.rows(
        f"SELECT time, {', '.join(ANSWER_COLUMNS)} FROM answers "
        "WHERE user = ? AND time >= ? AND time < ? ORDER BY time DESC LIMIT ?",
        *(user.id, *span_ns, count),
    )
    times = local_times(clock_of(database, user), np.array([row[0] for row in rows], np.int64))
    return [
        {"time": given, **dict(zip(ANSWER_COLUMNS, row[1:], strict=True))}
        for given, row in zip(times, rows, strict=True)
    ]


def status(database: Database, study: Study, user: User, taxonomy: Taxonomy) -> dict[str, Any]:
    def count(table: str) -> int:
        return database.value(f"SELECT count(*) FROM {table} WHERE user = ?", user.id)

    sql = "SELECT readings, labels_version > trained_version, seen FROM users WHERE id = ?"
    [(readings, training, seen_ns)] = database.rows(sql, user.id)
    sql = "SELECT lower(activity) FROM answers WHERE user = ? GROUP BY 1 ORDER BY count(*) DESC"
    used = [activity for (activity,) in database.rows(sql, user.id)]
    known = [*(name for members in taxonomy.groups.values() for name in members), *taxonomy.alone]
    prompt, awake_ns = open_prompt(database, study, user), snoozed_until(database, user)
    now_ns, clock = time.time_ns(), clock_of(database, user)
    return {
        "user": user.name,
        "title": study.title,
        "readings": readings,
        "last_push_age_s": seen_ns and round((now_ns - seen_ns) / SECOND, 3),
        "clips": count("clips"),
        "answers": count("answers"),
        "last_answer": next(iter(answers(database, user, (0, now_ns + CLOCK_SLACK_NS), 1)), None),
        "pending_minutes": pending_minutes(database, user),
        "model": "personal" if count("models") else "starter",
        "training": bool(training),
        "prompt": prompt and ("unsure" if prompt.reason == "unsure" else "interval"),
        "prompt_id": prompt and prompt.id,
        "snoozed_until": local_time(clock, awake_ns if awake_ns > now_ns else None),
        "activities": list(dict.fromkeys([*used, *(study.activities or known)])),
        "problem": " ".join(problems_of(database, user)) or None,
    }
