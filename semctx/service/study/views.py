"""What the service tells a user of themselves: their status and their answers."""

import time
from collections import Counter
from collections.abc import Sequence
from typing import Any

from annotator.clock import SECOND, Clock
from annotator.labels.normaliser import normal_label
from annotator.labels.spans import ANSWER_COLUMNS
from semctx.config import Config
from semctx.service.live.models import model_kind
from semctx.service.live.problems import pending_minutes, problems_of
from semctx.service.live.silences import dozes
from semctx.service.prompting.prompts import last_answer, open_prompt
from semctx.service.settings import Study
from semctx.service.store.clips import count_clips
from semctx.service.store.database import Database
from semctx.service.store.labels import StoredAnswer, count_answers, latest_answers
from semctx.service.store.users import User, clock_of, state_of
from semctx.service.study.local_times import local_time, local_times

_MOST_ANSWERS = 1000


def answers(database: Database, user: User, start_ns: int, end_ns: int) -> list[dict[str, str]]:
    """Newest first, and as they were typed."""
    given = latest_answers(database, user.id, start_ns, end_ns, most=_MOST_ANSWERS)
    return _described(given, clock_of(database, user))


def status(database: Database, study: Study, user: User, config: Config) -> dict[str, Any]:
    prompt = open_prompt(database, study, user)
    state = state_of(database, user.id)
    clock = clock_of(database, user)
    answered = count_answers(database, user.id)
    now_ns = time.time_ns()
    last = last_answer(database, user, now_ns)
    push_age_s = round((now_ns - state.last_push_ns) / SECOND, 3)
    is_snoozed = state.snoozed_until_ns > now_ns
    return {
        "user": user.name,
        "title": study.title,
        "apps": study.apps,
        "dozes": dozes(database, user),
        "shares_places": study.share_places,
        "readings": state.readings,
        "last_push_age_s": push_age_s if state.last_push_ns else None,
        "clips": count_clips(database, user.id),
        "answers": sum(answered.values()),
        "last_answer": _described([last], clock)[0] if last else None,
        "pending_minutes": pending_minutes(database, user),
        "model": model_kind(database, user),
        "training": bool(state.awaits_training),
        "prompt": _released_reason(prompt.reason) if prompt else None,
        "prompt_id": prompt.id if prompt else None,
        "snoozed_until": local_time(clock, state.snoozed_until_ns) if is_snoozed else None,
        "activities": _choices(answered, study, config),
        "problem": " ".join(problems_of(database, user)) or None,
    }


def _described(given: Sequence[StoredAnswer], clock: Clock) -> list[dict[str, str]]:
    times = local_times(clock, [answer.time_ns for answer in given])
    return [
        {"time": local} | {name: getattr(answer, name) for name in ANSWER_COLUMNS}
        for local, answer in zip(times, given, strict=True)
    ]


def _released_reason(reason: str) -> str:
    """In the status, `interval` stands for any schedule."""
    return "unsure" if reason == "unsure" else "interval"


def _choices(answered: dict[str, int], study: Study, config: Config) -> list[str]:
    """The user's own activities, commonest first, and then the study's or the taxonomy's."""
    aliases = config.logs.final_aliases
    counts: Counter[str] = Counter()
    for text, count in answered.items():
        if activity := normal_label(text, aliases):
            counts[activity] += count
    own = sorted(counts, key=lambda activity: (counts[activity], activity), reverse=True)
    taxonomy = config.classifier.taxonomy
    grouped = [activity for members in taxonomy.groups.values() for activity in members]
    offered = study.activities or [*grouped, *taxonomy.alone]
    return list(dict.fromkeys([*own, *offered]))
