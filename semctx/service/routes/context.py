"""What a recommender asks for."""

import asyncio
import time
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool

from annotator.errors import InputError, listed
from semctx.service.live import contexts
from semctx.service.routes import messages
from semctx.service.routes.messages import minute_of
from semctx.service.store.users import User, user_by_id
from semctx.service.study.problems import pending_minutes
from semctx.service.study.tokens import audience_of

router = APIRouter(prefix="/v1")

_MOST_MINUTES = 10_080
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
    state, whose = request.app.state, request.user or _named(request, user)
    deadline = time.monotonic() + wait_s
    while time.monotonic() < deadline and pending_minutes(state.database, whose):
        await asyncio.sleep(0.05)
    count = (_MOST_MINUTES if since else 10) if history is None else history
    span = (minute_of(since) if since else 0, minute_of(until) if until else 2**40)
    reply = partial(
        contexts.context,
        *(state.database, whose, count, span),
        labels=request.auth.scope == "full",
        vectors=state.models.start.config if vector else None,
    )
    return await run_in_threadpool(reply) if vector or count > _QUICK_MINUTES else reply()


def _named(request: Request, name: str | None) -> User:
    database = request.app.state.database
    audience = audience_of(database, request.auth.id)
    if name is None:
        raise InputError(
            f"Say whose context you want, with ?user=. This token reads {listed(audience)}."
        )
    if name not in audience or (user := user_by_id(database, audience[name])) is None:
        raise HTTPException(403, "This token cannot read that user's context.")
    return user
