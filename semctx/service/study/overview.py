"""Who is taking part in a study, and how well. Nothing here holds a position."""

import time
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import DAY, HOUR, MINUTE, Clock, local_ns
from annotator.errors import counted
from semctx.api.calls import public_call
from semctx.service.settings import Study, study_in
from semctx.service.store.database import Database
from semctx.service.store.users import User, all_users, clock_of
from semctx.service.study.problems import problems_of, server_problems
from semctx.service.study.views import local_time
from semctx.tables.columns import COUNT_COLUMNS
from semctx.tables.outputs import PathLike

_SILENT_NS = 2 * HOUR
_MOST_UNANSWERED = 5
_SENSORS = [name.removeprefix("n_") for name in COUNT_COLUMNS]


@public_call
def status(data: PathLike) -> dict[str, Any]:
    """Say who is sending readings and answering prompts. The server may be running.

    Parameters
    ----------
    data : path
        The service's folder.

    Returns
    -------
    dict
        The study's `title`, its `problems`, and its `users`. Each user has `last_seen`, counts
        of `prompts` and `answers`, `coverage` by date, minutes of `activities`, and `problems`.

    Examples
    --------
    >>> token = semctx.Accounts("live").add("ann")
    >>> semctx.status("live")["users"][0]["problems"]
    ['No readings have arrived yet.']
    """
    database = Database.existing(data)
    return overview(database, study_in(database.folder))


def overview(database: Database, study: Study) -> dict[str, Any]:
    return {
        "title": study.title,
        "problems": server_problems(database),
        "users": [_of_user(database, user) for user in all_users(database)],
    }


def _of_user(database: Database, user: User) -> dict[str, Any]:
    def value(sql: str) -> Any:
        return database.value(f"SELECT {sql} WHERE user = ?", user.id)

    clock = clock_of(database, user)
    minutes = pd.DataFrame(
        database.rows(
            f"SELECT minute, {', '.join(f'{name} IS NOT 0' for name in COUNT_COLUMNS)}, "
            "ifnull(activity, label) FROM minutes INDEXED BY minutes_in_brief "
            "LEFT JOIN corrections USING (user, minute) WHERE user = ?",
            user.id,
        ),
        columns=["minute", *_SENSORS, "labels"],
    )
    # Clips and uploads are no pushes, but they show up as minutes.
    pushed_ns = database.value("SELECT seen FROM users WHERE id = ?", user.id)
    seen_ns = max(pushed_ns or 0, int(minutes["minute"].max()) * MINUTE if len(minutes) else 0)
    predicted = database.rows(
        "SELECT json_extract(context, '$.activity'), count(*) FROM contexts WHERE user = ? "
        "GROUP BY 1 ORDER BY 2 DESC",
        user.id,
    )
    reported = minutes["labels"].value_counts().to_dict()
    activities = {name: {"reported": 0, "served": count} for name, count in predicted}
    for name, count in reported.items():
        activities.setdefault(name, {"served": 0})["reported"] = count
    return {
        "user": user.name,
        "consented": local_time(clock, value("max(time) FROM consents")),
        "last_seen": local_time(clock, seen_ns),
        "model": "personal" if value("count(*) FROM models") else "starter",
        "prompts": value("count(*) FROM prompts"),
        "prompts_answered": value("count(answer) FROM prompts"),
        "answers": value("count(*) FROM answers"),
        "coverage": _coverage(minutes, clock),
        "activities": activities,
        "problems": [*problems_of(database, user), *_absences(database, user, seen_ns)],
    }


def _coverage(minutes: pd.DataFrame, clock: Clock) -> dict[str, dict[str, int]]:
    """For each local date that has readings, the minutes with each sensor and with a label."""
    time_ns = minutes["minute"].to_numpy(np.int64) * MINUTE
    dates = (local_ns(time_ns, clock.offsets_s(time_ns)) // DAY).astype("M8[D]").astype(str)
    present = minutes[_SENSORS].assign(labels=minutes["labels"].notna())
    return present.astype(int).groupby(dates).sum().to_dict("index")


def _absences(database: Database, user: User, seen_ns: int) -> list[str]:
    found, now_ns = [], time.time_ns()
    expires_ns = database.value("SELECT expires FROM invitations WHERE user = ?", user.id)
    if expires_ns:
        fate = "has expired" if expires_ns <= now_ns else "has not been used yet"
        found.append(f"The invitation {fate}.")
    if not (seen_ns or expires_ns):
        found.append("No readings have arrived yet.")
    if seen_ns and now_ns - seen_ns > _SILENT_NS:
        found.append(f"No readings have arrived for {counted((now_ns - seen_ns) // HOUR, 'hour')}.")
    if seen_ns and not user.settings.timezone:
        found.append("No time zone is set, so days and quiet hours are in UTC.")
    prompts = database.rows(
        "SELECT answer, delivery FROM prompts WHERE user = ? AND delivery IS NOT NULL "
        "ORDER BY time DESC LIMIT ?",
        *(user.id, _MOST_UNANSWERED),
    )
    if prompts and (delivery := prompts[0][1]) != "sent":
        cause = delivery.removeprefix("failed: ").replace("no device", "notifications are off")
        found.append(f"The last prompt did not reach the phone, because {cause}.")
    if [answer for answer, _ in prompts] == [None] * _MOST_UNANSWERED:
        found.append(f"The last {_MOST_UNANSWERED} prompts were not answered.")
    return found
