"""What a phone sends: pushes, clips and whole exports."""

import asyncio
import re
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from annotator.errors import InputError, counted
from semctx.service.ingest import owntracks, uploads
from semctx.service.ingest.batches import PushedBatch
from semctx.service.ingest.intake import adding
from semctx.service.ingest.sensor_logger import Push, batch_of
from semctx.service.routes import messages
from semctx.service.store.faults import DiskError

router = APIRouter(prefix="/v1")

_MOST_REASONS = 20
_FILE_BODY = {"requestBody": {"required": True, **messages.FILE}}
_JSON_BODY = {"requestBody": {"content": {"application/json": {"schema": {"type": "object"}}}}}
_URL_TOKEN = {"parameters": [{"name": "token", "in": "query", "schema": {"type": "string"}}]}


@router.post(
    "/push",
    response_model=messages.StoredCount,
    responses={422: {"model": messages.PartlyStored}},
    openapi_extra=_URL_TOKEN,
)
async def push(body: Push, request: Request) -> Any:
    """Take Sensor Logger's HTTP Push. The reply comes once its good entries are on disk."""
    batch = batch_of(body)
    stored = await _stored(request, batch)
    if not batch.refusals:
        return {"stored": stored}
    refused = len(batch.refusals)
    entries = counted(refused, "entry", "entries")
    detail = f"{batch.refusals[0]} Refused {entries}, and kept the rest."
    reasons = batch.refusals[:_MOST_REASONS]
    reply = {"detail": detail, "stored": stored, "refused": refused, "reasons": reasons}
    return JSONResponse(reply, 422)


@router.post("/owntracks", openapi_extra=_JSON_BODY)
async def owntracks_message(request: Request) -> list[Any]:
    """Take a message of OwnTracks. The token may also be the password of Basic authentication.

    A message that can never be used gets 200 too, and shows as the `problem` of the status.
    After a refusal, Android would send it for ever, and hold back all that come after it.
    """
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > owntracks.MOST_BYTES:
            break
    batch = await run_in_threadpool(owntracks.batch_of, bytes(body))
    if batch.readings or batch.refusals:
        await _stored(request, batch)
    return []  # the commands for the phone


@router.post("/audio", openapi_extra=_FILE_BODY)
async def audio(
    request: Request, time: Annotated[messages.Time, Query(description="Its start.")]
) -> dict[str, bool]:
    """Take a sound clip as the body. Its features are kept, and the sound is not."""
    state = request.app.state
    async with _received(request, "clip") as path:
        await run_in_threadpool(
            uploads.add_clip, state.database, request.user, path, messages.ns_of(time), state.config
        )
    return {"stored": True}


@router.post("/upload", response_model=messages.Uploaded, openapi_extra=_FILE_BODY)
async def upload(
    request: Request,
    name: Annotated[str, Query(max_length=100, description="The file's name.")] = "export.zip",
) -> Any:
    """Take an export as the body, in any format that `semctx clean` reads."""
    state = request.app.state
    safe_name = re.sub(r"^\W+|[^\w .()-]", "", name, flags=re.ASCII) or "export"
    async with _received(request, safe_name) as path:
        result = await run_in_threadpool(
            uploads.add_export, state.database, request.user, path, state.config
        )
    warnings = [warning.replace(f"{path.parent}/", "") for warning in result.warnings]
    return {"stored": result.new_readings, "labels": result.labels, "warnings": warnings}


async def _stored(request: Request, batch: PushedBatch) -> int:
    """Returns how many readings were new, once they are on disk."""

    def store() -> int:
        with adding(request.app.state.database, request.user) as intake:
            return intake.push(batch)

    # One thread writes, so that waiting pushes hold up nothing else.
    return await asyncio.wrap_future(request.app.state.writer.submit(store))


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
        except DiskError:
            raise
        except InputError as error:
            raise InputError(str(error).replace(f"{folder}/", "")) from None
