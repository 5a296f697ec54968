"""What a recommender asks for."""

import asyncio
import time
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool

from annotator.errors import InputError, listed
from semctx.service.live.problems import pending_minutes
from semctx.service.routes import messages
from semctx.service.routes.messages import minute_of
from semctx.service.store.minutes import ALL_MINUTES
from semctx.service.store.tokens import audience_of
from semctx.service.store.users import User, user_by_id
from semctx.service.study.context import Shown, context_reply

router = APIRouter(prefix="/v1")

_MOST_MINUTES = 10_080
_USUAL_MINUTES = 10
# A reply with no more than these is quicker than handing it to a thread.
_QUICK_MINUTES = 60


@router.get("/context", response_model=messages.Context)
async def context(
    request: Request,
    history: Annotated[
        int | None,
        Query(
            ge=0,
            le=_MOST_MINUTES,
            description="The most minutes to give. By default, 10, or all of them with `since`.",
        ),
    ] = None,
    since: messages.Time | None = None,
    until: messages.Time | None = None,
    wait_s: Annotated[
        float, Query(ge=0, le=60, description="How long to wait for pending minutes.")
    ] = 0,
    vector: Annotated[bool, Query(description="Add what `semctx vectors` gives.")] = False,
    user: Annotated[
        str | None,
        Query(
            description="Whose context to give, for a recommender's token. Other tokens ignore it."
        ),
    ] = None,
) -> Any:
    """The current context with its age, and the history, oldest first."""
    state = request.app.state
    whose = request.user or _named(request, user)
    deadline = time.monotonic() + wait_s
    while time.monotonic() < deadline and pending_minutes(state.database, whose):
        await asyncio.sleep(0.05)
    if history is None:
        history = _MOST_MINUTES if since else _USUAL_MINUTES
    first = minute_of(since) if since else ALL_MINUTES.start
    end = minute_of(until) if until else ALL_MINUTES.stop
    is_own = request.auth.scope == "full"
    reply = partial(
        context_reply,
        state.models,
        whose,
        range(first, end),
        history,
        Shown(labels=is_own, places=is_own or state.study.share_places, vectors=vector),
    )
    if vector or history > _QUICK_MINUTES:
        return await run_in_threadpool(reply)
    return reply()


def _named(request: Request, name: str | None) -> User:
    database = request.app.state.database
    audience = audience_of(database, request.auth.id)
    if name is None:
        raise InputError(
            f"Say whose context you want, with ?user=. This token reads {listed(audience)}."
        )
    user = user_by_id(database, audience[name]) if name in audience else None
    if user is None:
        raise HTTPException(403, "This token cannot read that user's context.")
    return user
