"""A participant's status, settings and tokens, and their right to their data."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO, Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi import Path as InPath
from fastapi.responses import FileResponse, Response, StreamingResponse

from semctx.service.export.person import write_zip
from semctx.service.ingest.intake import adding
from semctx.service.routes import messages
from semctx.service.settings import UserSettings, check_schedule
from semctx.service.store.deletion import forget
from semctx.service.study import views
from semctx.service.study.tokens import push_token_for

router = APIRouter(prefix="/v1")


@router.get("/status", response_model=messages.Status)
def status(request: Request) -> Any:
    """What is stored, which model serves, and whether to prompt the user."""
    state = request.app.state
    return views.status(state.database, state.study, request.user, state.config)


@router.get("/settings")
def settings(request: Request) -> UserSettings:
    """The user's own settings, and the study's where they chose none."""
    return request.app.state.study.settings_for(request.user.settings)


@router.put("/settings")
def change_settings(
    changes: UserSettings,
    request: Request,
    timezone_since: Annotated[
        messages.Time | None, Query(description="When the new zone began; by default, now.")
    ] = None,
) -> UserSettings:
    """Change the settings that are given. A new platform also applies to the stored readings."""
    new = settings(request).changed_by(changes)
    check_schedule(new)
    since_ns = messages.ns_of(timezone_since) if timezone_since else None
    with adding(request.app.state.database, request.user) as intake:
        intake.settings(changes, since_ns)
    return new


@router.get("/tokens", response_model=list[messages.Token])
def tokens(request: Request) -> Any:
    return request.app.state.accounts.tokens(request.user.name)


@router.post("/tokens", response_model=messages.NewToken)
def new_token(wanted: messages.TokenRequest, request: Request) -> Any:
    """Make a token: `push` for the phone's app, `context` for a recommender. It is shown once."""
    return {"token": request.app.state.accounts.new_token(request.user.name, wanted.scope)}


@router.post("/tokens/push", response_model=messages.NewToken)
def push_token(request: Request) -> Any:
    """The push token that goes with this token. It stays the same until it is revoked."""
    return {"token": push_token_for(request.app.state.database, request.user, request.auth.token)}


@router.delete("/tokens/{token_id}")
def revoke(token_id: Annotated[int, InPath(ge=0, lt=2**63)], request: Request) -> dict[str, bool]:
    if not request.app.state.accounts.revoke(request.user.name, token_id):
        raise HTTPException(404, "You have no such token.")
    return {"revoked": True}


@router.get("/export", response_class=FileResponse, responses={200: messages.FILE})
def export(request: Request) -> Response:
    """Everything about the user, with their model, as a zip that every command reads."""
    state = request.app.state
    with ExitStack() as stack:
        # It has no name, so nothing is left of it however the reply ends.
        file = stack.enter_context(tempfile.TemporaryFile(dir=state.scratch))
        write_zip(state.models, request.user, file)
        headers = {
            "Content-Disposition": 'attachment; filename="semctx-export.zip"',
            "Content-Length": str(file.tell()),
        }
        blocks = _blocks(file, stack.pop_all())
        return StreamingResponse(blocks, headers=headers, media_type="application/zip")


def _blocks(file: IO[bytes], closing: ExitStack) -> Iterator[bytes]:
    with closing:
        file.seek(0)
        while block := file.read(2**20):
            yield block


@router.delete("/data")
def delete(request: Request) -> dict[str, bool]:
    """Delete all readings, labels, contexts and the model. The name, settings and tokens stay.

    The reply has `overwritten: false` if some of it may remain on disk: in old pages that a reader
    still holds, or as fragments in a database that is too large to rewrite at once.
    """
    overwritten = forget(request.app.state.database, request.user.id)
    return {"deleted": True} if overwritten else {"deleted": True, "overwritten": False}
