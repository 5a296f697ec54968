"""Who is taking part in a study, and how well. Nothing here holds a position."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import DAY, HOUR, MINUTE, Clock, local_ns
from annotator.errors import counted
from semctx.api.calls import public_call
from semctx.config import Config
from semctx.service.live.labels import reported_activities
from semctx.service.live.models import model_kind
from semctx.service.live.problems import problems_of, server_problems
from semctx.service.settings import Study, study_in
from semctx.service.store.contexts import count_served_activities
from semctx.service.store.database import Database
from semctx.service.store.facts import served_config
from semctx.service.store.invitations import consents_of, invitation_expiry_ns
from semctx.service.store.labels import count_answers
from semctx.service.store.minutes import ALL_MINUTES, MinuteCoverage, coverage_of, last_minute
from semctx.service.store.prompts import (
    FAILED,
    NO_DEVICE,
    SENT,
    count_prompts,
    latest_notified_prompts,
)
from semctx.service.store.users import User, all_users, clock_of, state_of
from semctx.service.study.local_times import local_time
from semctx.tables.outputs import PathLike

_SILENT_NS = 2 * HOUR
_MOST_UNANSWERED = 5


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
    config = served_config(database)
    return {
        "title": study.title,
        "problems": server_problems(database),
        "users": [_of_user(database, user, config) for user in all_users(database)],
    }


def _of_user(database: Database, user: User, config: Config) -> dict[str, Any]:
    clock = clock_of(database, user)
    reported = reported_activities(database, user, config, ALL_MINUTES)
    prompts = count_prompts(database, user.id)
    consents = consents_of(database, user.id)
    # Clips and uploads are no pushes, but they show up as minutes.
    measured_ns = (last_minute(database, user.id) or 0) * MINUTE
    seen_ns = max(state_of(database, user.id).last_push_ns, measured_ns)
    return {
        "user": user.name,
        "consented": local_time(clock, consents[-1].time_ns) if consents else None,
        "last_seen": local_time(clock, seen_ns),
        "model": model_kind(database, user),
        "prompts": prompts.asked,
        "prompts_answered": prompts.answered,
        "answers": sum(count_answers(database, user.id).values()),
        "coverage": _coverage(coverage_of(database, user.id), reported, clock),
        "activities": _activities(count_served_activities(database, user.id), reported),
        "problems": [
            *problems_of(database, user),
            *_absences(database, user, seen_ns),
            *_missed_prompts(database, user),
        ],
    }


def _activities(
    served: Mapping[str, int], reported: Mapping[int, str]
) -> dict[str, dict[str, int]]:
    """The minutes of each activity, starting with those that were served most."""
    counts = Counter(reported.values())
    names = dict.fromkeys([*served, *(name for name, _ in counts.most_common())])
    return {name: {"reported": counts[name], "served": served.get(name, 0)} for name in names}


def _coverage(
    minutes: Sequence[MinuteCoverage], reported: Mapping[int, str], clock: Clock
) -> dict[str, dict[str, int]]:
    """For each local date that has readings, the minutes with each sensor and with a label."""
    present = pd.DataFrame(minutes, columns=MinuteCoverage._fields)
    minute = present.pop("minute")
    present["labels"] = minute.isin(list(reported))
    time_ns = minute.to_numpy(np.int64) * MINUTE
    dates = (local_ns(time_ns, clock.offsets_s(time_ns)) // DAY).astype("M8[D]").astype(str)
    return present.astype(int).groupby(dates).sum().to_dict("index")


def _absences(database: Database, user: User, seen_ns: int) -> Iterator[str]:
    now_ns = time.time_ns()
    expires_ns = invitation_expiry_ns(database, user.id)
    if expires_ns:
        fate = "has expired" if expires_ns <= now_ns else "has not been used yet"
        yield f"The invitation {fate}."
    if not (seen_ns or expires_ns):
        yield "No readings have arrived yet."
    if seen_ns and now_ns - seen_ns > _SILENT_NS:
        yield f"No readings have arrived for {counted((now_ns - seen_ns) // HOUR, 'hour')}."
    if seen_ns and not user.settings.timezone:
        yield "No time zone is set, so days and quiet hours are in UTC."


def _missed_prompts(database: Database, user: User) -> Iterator[str]:
    prompts = latest_notified_prompts(database, user.id, _MOST_UNANSWERED)
    if not prompts:
        return
    delivery = str(prompts[0].delivery)
    if delivery != SENT:
        cause = "notifications are off" if delivery == NO_DEVICE else delivery.removeprefix(FAILED)
        yield f"The last prompt did not reach the phone, because {cause}."
    if len(prompts) == _MOST_UNANSWERED and not any(prompt.answered_ns for prompt in prompts):
        yield f"The last {_MOST_UNANSWERED} prompts were not answered."
