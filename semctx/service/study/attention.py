"""What the researcher should know of a participant, and whether it calls for a reminder."""

import time
from collections.abc import Iterator
from enum import IntEnum, auto
from typing import NamedTuple

from annotator.clock import DAY, HOUR
from annotator.errors import counted
from semctx.service.live.problems import problems_of
from semctx.service.live.silences import LONGEST_DOZE_NS, dozes
from semctx.service.store.database import Database
from semctx.service.store.invitations import invitation_expiry_ns
from semctx.service.store.prompts import FAILED, NO_DEVICE, SENT, latest_notified_prompts
from semctx.service.store.users import User

_SILENT_NS = 2 * HOUR
_MOST_UNANSWERED = 5


class Urgency(IntEnum):
    """The most urgent comes first. A note needs no attention."""

    STOPPED = auto()
    NOT_STARTED = auto()
    NOT_ANSWERING = auto()
    FAULT = auto()
    NOTE = auto()


class Concern(NamedTuple):
    urgency: Urgency
    text: str


def concerns_of(
    database: Database, user: User, seen_ns: int, joined_ns: int | None
) -> list[Concern]:
    """`seen_ns` is when readings last arrived, or 0. `joined_ns` is None if they never joined."""
    found = [Concern(Urgency.FAULT, problem) for problem in problems_of(database, user)]
    found += _absences(database, user, seen_ns, has_joined=joined_ns is not None)
    if joined_ns is not None:
        found += _missed_prompts(database, user, joined_ns)
    return found


def _absences(
    database: Database, user: User, seen_ns: int, *, has_joined: bool
) -> Iterator[Concern]:
    now_ns = time.time_ns()
    if expires_ns := invitation_expiry_ns(database, user.id):
        fate = "has expired" if expires_ns <= now_ns else "has not been used yet"
        yield Concern(
            Urgency.NOTE if has_joined else Urgency.NOT_STARTED, f"The invitation {fate}."
        )
    if not seen_ns and (has_joined or not expires_ns):
        yield Concern(Urgency.NOT_STARTED, "No readings have arrived yet.")
    usual_ns = LONGEST_DOZE_NS if dozes(database, user) else _SILENT_NS
    if seen_ns and now_ns - seen_ns > usual_ns:
        silence = _in_words(now_ns - seen_ns)
        yield Concern(Urgency.STOPPED, f"No readings have arrived for {silence}.")
    if seen_ns and not user.settings.timezone:
        yield Concern(Urgency.NOTE, "No time zone is set, so days and quiet hours are in UTC.")


def _in_words(length_ns: int) -> str:
    if length_ns < 2 * DAY:
        return counted(length_ns // HOUR, "hour")
    return counted(length_ns // DAY, "day")


def _missed_prompts(database: Database, user: User, joined_ns: int) -> Iterator[Concern]:
    latest = latest_notified_prompts(database, user.id, _MOST_UNANSWERED)
    prompts = [prompt for prompt in latest if prompt.time_ns >= joined_ns]
    if not prompts:
        return
    is_unanswered = not any(prompt.answered_ns for prompt in prompts)
    has_lapsed = is_unanswered and len(prompts) == _MOST_UNANSWERED
    delivery = str(prompts[0].delivery)
    if delivery != SENT:
        cause = "notifications are off" if delivery == NO_DEVICE else delivery.removeprefix(FAILED)
        text = f"The last prompt did not reach the phone, because {cause}."
        yield Concern(Urgency.NOT_ANSWERING if has_lapsed else Urgency.NOTE, text)
    if has_lapsed:
        text = f"The last {_MOST_UNANSWERED} prompts were not answered."
        yield Concern(Urgency.NOT_ANSWERING, text)


def reason_of(concerns: list[Concern]) -> Concern | None:
    """The most urgent of them, as one, if any needs attention."""
    urgency = min((concern.urgency for concern in concerns), default=Urgency.NOTE)
    if urgency is Urgency.NOTE:
        return None
    texts = [concern.text for concern in concerns if concern.urgency is urgency]
    return Concern(urgency, " ".join(texts))
