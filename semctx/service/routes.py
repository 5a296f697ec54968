"""The HTTP routes. The gate has checked the token of each request that gets here."""

import asyncio
import math
import re
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi import Path as InPath
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, Response, StreamingResponse

from annotator.errors import InputError
from annotator.labels import tidy
from annotator.prompt_spans import reach_min
from semctx.service import messages, uploads, views
from semctx.service.accounts import UserSettings
from semctx.service.export import write_export
from semctx.service.intake import adding
from semctx.service.sensors import PUSHED, without_spare_acceleration

router = APIRouter(prefix="/v1")

_MOST_MINUTES = 10_080
_FILE = {
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
}
_FILE_BODY = {"requestBody": {"required": True, **_FILE}}
_URL_TOKEN = {"parameters": [{"name": "token", "in": "query", "schema": {"type": "string"}}]}


@router.post("/push", response_model=messages.Stored, openapi_extra=_URL_TOKEN)
async def push(batch: messages.Push, request: Request) -> Any:
    """Take Sensor Logger's HTTP Push. The reply comes once the batch is on disk."""
    readings = []
    for number, entry in enumerate(batch.payload):
        if sensor := PUSHED.get(entry.name.lower()):
            values = entry.values if isinstance(entry.values, dict) else {}
            try:
                readings.append(sensor.reading(entry.time, values))
            except InputError as error:
                raise InputError(f"payload.{number}.{error}.") from None

    def store() -> int:
        with adding(request.app.state.database, request.user) as intake:
            return intake.readings(without_spare_acceleration(readings))

    # One thread writes, so that waiting pushes hold up nothing else.
    return {"stored": await asyncio.wrap_future(request.app.state.writer.submit(store))}


@router.post("/audio", openapi_extra=_FILE_BODY)
async def audio(
    request: Request, time: Annotated[messages.Time, Query(description="Its start.")]
) -> dict[str, bool]:
    """Take a sound clip as the body. Its features are kept, and the sound is not."""
    async with _received(request, "clip") as path:
        await run_in_threadpool(
            uploads.add_clip, request.app.state.database, request.user, path, _ns(time)
        )
    return {"stored": True}


@router.post("/upload", response_model=messages.Uploaded, openapi_extra=_FILE_BODY)
async def upload(
    request: Request,
    name: Annotated[str, Query(max_length=100, description="The file's name.")] = "export.zip",
) -> Any:
    """Take an export as the body, in any format that `semctx clean` reads."""
    state = request.app.state
    async with _received(
        request, re.sub(r"^\W+|[^\w .()-]", "", name, flags=re.ASCII) or "export"
    ) as path:
        result = await run_in_threadpool(
            uploads.add_export, state.database, request.user, path, state.config
        )
    return result | {"warnings": [w.replace(f"{path.parent}/", "") for w in result["warnings"]]}


@router.post("/answers")
def answer(answer: messages.Answer, request: Request) -> dict[str, bool]:
    """Take an answer to the prompt. It labels the minutes before it."""
    reach = reach_min(answer.duration, request.app.state.config.logs)
    if math.isnan(reach):
        raise InputError("duration must be 0 - 3, 4 - 7, more than 7, or a number of minutes.")
    labels = (answer.activity, answer.location, str(answer.companions), answer.duration)
    with adding(request.app.state.database, request.user) as intake:
        intake.answer(_ns(answer.time or datetime.now()), labels, answer.answering_s, reach)
    return {"stored": True}


@router.post("/corrections")
def correct(correction: messages.Correction, request: Request) -> dict[str, bool]:
    """Label the minutes from `start` to `end`, whatever was said or predicted before."""
    minutes = range(_minute(correction.start), math.ceil(correction.end.timestamp() / 60))
    if correction.end <= correction.start or len(minutes) > 1440:
        raise InputError("end must be after start, by at most a day.")
    with adding(request.app.state.database, request.user) as intake:
        intake.correction(minutes, tidy(correction.activity))
    return {"stored": True}


@router.get("/context", response_model=messages.Context)
async def context(
    request: Request,
    history: Annotated[
        int | None,
        Query(ge=0, le=_MOST_MINUTES, description="The most minutes: 10, or all `since`."),
    ] = None,
    since: messages.Time | None = None,
    until: messages.Time | None = None,
    wait_s: Annotated[
        float, Query(ge=0, le=60, description="How long to wait for pending minutes.")
    ] = 0,
) -> Any:
    """The current context with its age, and the history, oldest first."""
    database, user = request.app.state.database, request.user
    deadline = time.monotonic() + wait_s
    while time.monotonic() < deadline and views.pending_minutes(database, user):
        await asyncio.sleep(0.05)
    count = (_MOST_MINUTES if since else 10) if history is None else history
    span = (_minute(since) if since else 0, _minute(until) if until else 2**40)
    return views.context(database, user, count, span, labels=request.auth == "full")


@router.get("/status", response_model=messages.Status)
def status(request: Request) -> Any:
    """What is stored, which model serves, and whether to prompt the user."""
    state = request.app.state
    return views.status(state.database, request.user, state.config.classifier.taxonomy)


@router.get("/settings")
def settings(request: Request) -> UserSettings:
    return request.user.settings


@router.put("/settings")
def change_settings(changes: UserSettings, request: Request) -> UserSettings:
    """Change the settings that are given. A new platform also applies to the stored readings."""
    new = request.user.settings.model_copy(update=changes.model_dump(exclude_unset=True))
    with adding(request.app.state.database, request.user) as intake:
        intake.settings(request.user.settings, new)
    return new


@router.get("/tokens", response_model=list[messages.Token])
def tokens(request: Request) -> Any:
    return request.app.state.accounts.tokens(request.user.name)


@router.post("/tokens", response_model=messages.NewToken)
def new_token(wanted: messages.TokenRequest, request: Request) -> Any:
    """Make a token: `push` for the phone's app, `context` for a recommender. It is shown once."""
    return {"token": request.app.state.accounts.new_token(request.user.name, wanted.scope)}


@router.delete("/tokens/{token_id}")
def revoke(token_id: Annotated[int, InPath(ge=0, lt=2**63)], request: Request) -> dict[str, bool]:
    if not request.app.state.accounts.revoke(request.user.name, token_id):
        raise HTTPException(404, "You have no such token.")
    return {"revoked": True}


@router.get("/export", response_class=FileResponse, responses={200: _FILE})
def export(request: Request) -> Response:
    """Everything about the user, with their model, as a zip that `semctx clean` reads."""
    state = request.app.state
    with ExitStack() as stack:
        # It has no name, so nothing is left of it however the reply ends.
        file = stack.enter_context(tempfile.TemporaryFile(dir=state.scratch))
        write_export(state.database, request.user, state.models.file_of(request.user), file)
        headers = {
            "Content-Disposition": 'attachment; filename="semctx-export.zip"',
            "Content-Length": str(file.tell()),
        }
        return StreamingResponse(_blocks(file, stack.pop_all()), 200, headers, "application/zip")


def _blocks(file: IO[bytes], closing: ExitStack) -> Iterator[bytes]:
    with closing:
        file.seek(0)
        while block := file.read(2**20):
            yield block


@router.delete("/data")
def delete(request: Request) -> dict[str, bool]:
    """Delete all readings, labels, contexts and the model. The name, settings and tokens stay.

    The reply has `overwritten: false` if a reader still holds the old pages on disk. They are
    overwritten within a minute of its closing.
    """
    overwritten = request.app.state.database.forget(request.user.id)
    return {"deleted": True} | ({} if overwritten else {"overwritten": False})


@asynccontextmanager
async def _received(request: Request, name: str) -> AsyncIterator[Path]:
    """The body as a file that is gone after the block."""
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise HTTPException(415, "Send the file itself as the body, not a form.")
    with tempfile.TemporaryDirectory(dir=request.app.state.scratch) as folder:
        path = Path(folder) / name
        with path.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
        try:
            yield path
        except InputError as error:
            raise InputError(str(error).replace(f"{folder}/", "")) from None


def _ns(time: datetime) -> int:
    return round(time.timestamp() * 1e6) * 1000


def _minute(time: datetime) -> int:
    return int(time.timestamp() // 60)
