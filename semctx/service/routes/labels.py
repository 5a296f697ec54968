"""What a participant says: answers and corrections, and when they may be asked."""

import math
import time
from datetime import datetime
from typing import Any

from fastapi import APIRouter, HTTPException, Request

from annotator.clock import LATEST, MINUTE
from annotator.errors import InputError
from annotator.labels.prompts import reach_min
from semctx.service.ingest.intake import adding
from semctx.service.prompting import prompts, web_push
from semctx.service.routes import messages
from semctx.service.routes.messages import Time, minute_of, ns_of
from semctx.service.store.devices import Device, delete_device
from semctx.service.store.labels import StoredAnswer
from semctx.service.store.minutes import ALL_MINUTES, MINUTES_PER_DAY
from semctx.service.store.users import clock_of
from semctx.service.study import views
from semctx.service.study.corrections import corrected_stretches
from semctx.service.study.local_times import local_time

router = APIRouter(prefix="/v1")


@router.post("/answers")
def answer(answer: messages.Answer, request: Request) -> dict[str, bool]:
    """Take an answer to the prompt. It labels the minutes before it."""
    logs = request.app.state.config.logs
    if math.isnan(reach_min(answer.duration, logs)):
        raise InputError("duration must be 0 - 3, 4 - 7, more than 7, or a number of minutes.")
    stored = StoredAnswer(
        time_ns=ns_of(answer.time or datetime.now()),
        activity=answer.activity,
        location=answer.location,
        companions=str(answer.companions),
        duration=answer.duration,
        answering_s=answer.answering_s,
    )
    with adding(request.app.state.database, request.user) as intake:
        if intake.is_new(answer.id):
            intake.answer(stored, answer.prompt_id, logs)
    return {"stored": True}


@router.get("/answers", response_model=list[messages.GivenAnswer])
def answers(request: Request, since: Time | None = None, until: Time | None = None) -> Any:
    """The user's answers, newest first. There are at most 1,000."""
    start_ns = ns_of(since) if since else 0
    end_ns = ns_of(until) if until else LATEST
    return views.answers(request.app.state.database, request.user, start_ns, end_ns)


@router.delete("/answers")
def undo_answer(time: Time, request: Request) -> dict[str, bool]:
    """Take back the answer that has this `time`. Its minutes lose its label."""
    with adding(request.app.state.database, request.user) as intake:
        if not intake.undo_answer(ns_of(time), request.app.state.config.logs):
            raise HTTPException(404, "You have no answer with this time.")
    return {"deleted": True}


@router.post("/corrections")
def correct(correction: messages.Correction, request: Request) -> dict[str, Any]:
    """Label the minutes from `start` to `end`, whatever was said or predicted before.

    It stops with the minute in which it is given. If that cuts it short, the reply has its `end`.
    """
    database = request.app.state.database
    now_ns = time.time_ns()
    given_ns = min(ns_of(correction.time), now_ns) if correction.time else now_ns
    asked = _minutes(correction.start, correction.end)
    minutes = range(asked.start, min(asked.stop, given_ns // MINUTE + 1))
    if not minutes:
        raise InputError("This stretch has not begun yet. Check its times and the phone's clock.")
    with adding(database, request.user) as intake:
        if intake.is_new(correction.id):
            intake.correction(minutes, correction.activity, given_ns, request.app.state.config.logs)
    if minutes == asked:
        return {"stored": True}
    end = local_time(clock_of(database, request.user), minutes.stop * MINUTE)
    return {"stored": True, "end": end}


@router.get("/corrections", response_model=list[messages.CorrectedStretch])
def corrections(request: Request, since: Time | None = None, until: Time | None = None) -> Any:
    """The corrected stretches, oldest first, whether or not they have readings."""
    first = minute_of(since) if since else ALL_MINUTES.start
    stop = minute_of(until) if until else ALL_MINUTES.stop
    return corrected_stretches(request.app.state.database, request.user, range(first, stop))


@router.delete("/corrections")
def undo_corrections(start: Time, end: Time, request: Request) -> dict[str, int]:
    """Take back the corrections from `start` to `end`. The reply counts their minutes."""
    logs = request.app.state.config.logs
    with adding(request.app.state.database, request.user) as intake:
        return {"minutes": intake.undo_corrections(_minutes(start, end), logs)}


@router.post("/snooze")
def snooze(wanted: messages.Snooze, request: Request) -> dict[str, bool]:
    """Send no prompt for some minutes. One that is open is asked again afterwards."""
    prompts.snooze(request.app.state.database, request.user, wanted.minutes)
    return {"stored": True}


@router.get("/notifications")
def notification_key(request: Request) -> dict[str, str]:
    """The `public_key` with which a browser subscribes to Web Push."""
    return {"public_key": web_push.public_key(request.app.state.database)}


@router.post("/notifications")
def subscribe(device: messages.Subscription, request: Request) -> dict[str, bool]:
    """Send prompts to this browser, for as long as the token is valid."""
    state = request.app.state
    browser = Device(device.endpoint, device.keys.p256dh, device.keys.auth)
    web_push.subscribe(state.database, state.study, request.auth.id, browser)
    return {"stored": True}


@router.delete("/notifications")
def unsubscribe(device: messages.Endpoint, request: Request) -> dict[str, bool]:
    """Send no more prompts to this browser."""
    database = request.app.state.database
    return {"deleted": delete_device(database, request.user.id, device.endpoint)}


def _minutes(start: datetime, end: datetime) -> range:
    minutes = range(minute_of(start), math.ceil(end.timestamp() / 60))
    if end <= start or len(minutes) > MINUTES_PER_DAY:
        raise InputError("end must be after start, by at most a day.")
    return minutes
