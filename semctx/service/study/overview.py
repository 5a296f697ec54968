"""Who is taking part in a study, and how well. Nothing here holds a position."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotator.clock import DAY, LATEST, MINUTE, Clock, local_ns
from semctx.api.calls import public_call
from semctx.config import Config
from semctx.service.live.labels import reported_activities
from semctx.service.live.models import model_kind
from semctx.service.live.problems import server_problems
from semctx.service.settings import Study, study_in
from semctx.service.store.contexts import count_served_activities
from semctx.service.store.database import Database
from semctx.service.store.facts import served_config
from semctx.service.store.invitations import consents_of, joined_since_ns
from semctx.service.store.labels import count_answers
from semctx.service.store.minutes import ALL_MINUTES, MinuteCoverage, coverage_of, last_minute
from semctx.service.store.prompts import count_prompts
from semctx.service.store.users import User, all_users, clock_of, state_of
from semctx.service.study.attention import concerns_of, reason_of
from semctx.service.study.local_times import local_time, local_times
from semctx.tables.outputs import PathLike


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
        `attention` lists each `user` who needs it with the `reason`, most urgent first.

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
    users = []
    reasons = {}
    for user in all_users(database):
        seen_ns = _last_seen_ns(database, user)
        joined_ns = joined_since_ns(database, user.id)
        concerns = concerns_of(database, user, seen_ns, joined_ns)
        problems = [concern.text for concern in concerns]
        users.append(_of_user(database, user, config, seen_ns, joined_ns) | {"problems": problems})
        if reason := reason_of(concerns):
            reasons[user.name] = reason
    by_urgency = sorted(reasons, key=lambda name: reasons[name].urgency)
    return {
        "title": study.title,
        "problems": server_problems(database),
        "attention": [{"user": name, "reason": reasons[name].text} for name in by_urgency],
        "users": users,
    }


def _last_seen_ns(database: Database, user: User) -> int:
    state = state_of(database, user.id)
    # An earlier release noted empty pushes too.
    pushed_ns = state.last_push_ns if state.readings else 0
    # Clips and uploads are no pushes, but they show up as minutes.
    return max(pushed_ns, (last_minute(database, user.id) or 0) * MINUTE)


def _of_user(
    database: Database, user: User, config: Config, seen_ns: int, joined_ns: int | None
) -> dict[str, Any]:
    clock = clock_of(database, user)
    reported = reported_activities(database, user, config, ALL_MINUTES)
    prompts = count_prompts(database, user.id, LATEST if joined_ns is None else joined_ns)
    consents = consents_of(database, user.id)
    [now] = local_times(clock, [time.time_ns()])
    return {
        "user": user.name,
        "consented": local_time(clock, consents[-1].time_ns) if consents else None,
        "last_seen": local_time(clock, seen_ns),
        "today": now[:10],
        "model": model_kind(database, user),
        "prompts": prompts.asked,
        "prompts_answered": prompts.answered,
        "answers": sum(count_answers(database, user.id).values()),
        "coverage": _coverage(coverage_of(database, user.id), reported, clock),
        "activities": _activities(count_served_activities(database, user.id), reported),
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
