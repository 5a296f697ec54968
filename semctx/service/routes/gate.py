"""Before any route runs: who is asking, may they, and is their body small enough?"""

import base64
import sys
from typing import Any
from urllib.parse import parse_qs

from fastapi import HTTPException
from fastapi.responses import JSONResponse

from semctx.service.settings import Study
from semctx.service.store.database import Database
from semctx.service.study.tokens import credentials_of

PUSH = "/v1/push"
OWNTRACKS = "/v1/owntracks"
CONTEXT = "/v1/context"
STUDY = "/v1/study"
MOST_BYTES = {PUSH: 8 * 2**20, "/v1/audio": 16 * 2**20, "/v1/upload": 256 * 2**20, "/join": 2**19}
_USUAL_MOST_BYTES = 2**16
_ONLY_ROUTES = {
    "push": [PUSH, OWNTRACKS],
    "context": [CONTEXT],
    "recommender": [CONTEXT],
    "researcher": [STUDY],
}
_SHOWN_BY_SENSOR_LOGGER = 499
_HEADERS = [
    (b"cache-control", b"no-store"),
    (
        b"content-security-policy",
        b"default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    ),
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
]


class Gate:
    """ASGI middleware. It sets a request's `user`, and its `auth` to the token's credentials."""

    def __init__(self, app: Any, database: Database, study: Study) -> None:
        self.app = app
        self.database = database
        self.study = study

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        most = MOST_BYTES.get(scope["path"], _USUAL_MOST_BYTES)
        if scope["path"] == OWNTRACKS:  # it must never refuse a body, and stops reading by itself
            most = sys.maxsize
        received = 0

        async def limited() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > most:
                raise _too_large(most)
            return message

        async def with_headers(message: Any) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
                shown = self.study.show_errors_in_sensor_logger and scope["path"] == PUSH
                if shown and message["status"] >= 400:
                    message["status"] = _SHOWN_BY_SENSOR_LOGGER
            await send(message)

        try:
            if scope["path"].startswith("/v1"):
                self._admit(scope, most)
        except HTTPException as refusal:
            reply = JSONResponse({"detail": refusal.detail}, refusal.status_code, refusal.headers)
            await reply(scope, receive, with_headers)
            return
        await self.app(scope, limited, with_headers)

    def _admit(self, scope: Any, most: int) -> None:
        headers = dict(scope["headers"])
        path = scope["path"]
        kind, _, token = headers.get(b"authorization", b"").decode("latin-1").partition(" ")
        if kind.lower() == "basic" and path == OWNTRACKS:
            token = _password_in(token)
        elif kind.lower() != "bearer":
            query = parse_qs(scope["query_string"].decode("latin-1"))
            token = query.get("token", [""])[0] if path == PUSH else ""
        held = credentials_of(self.database, token.strip())
        if held is None and path == OWNTRACKS:
            detail = "Send a valid token, as the password or as `Authorization: Bearer TOKEN`."
            raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        if held is None:
            detail = "Send a valid token, as `Authorization: Bearer TOKEN` or, to push, ?token=."
            raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        scope["user"] = held.user
        scope["auth"] = held
        if held.scope != "full" and path not in _ONLY_ROUTES[held.scope]:
            routes = " and ".join(_ONLY_ROUTES[held.scope])
            raise HTTPException(403, f"This token is only for {routes}.")
        if held.scope == "full" and path == STUDY:
            raise HTTPException(403, "This needs a researcher's token.")
        if int(headers.get(b"content-length", 0)) > most:
            raise _too_large(most)
        if path == PUSH:  # the body is JSON, whatever type the app gives it
            scope["headers"] = list((headers | {b"content-type": b"application/json"}).items())


def _password_in(credentials: str) -> str:
    """Of Basic authentication. The name is not needed, and may itself hold a colon."""
    try:
        return base64.b64decode(credentials).decode("latin-1").rpartition(":")[2]
    except ValueError:
        return ""


def _too_large(most: int) -> HTTPException:
    return HTTPException(413, f"The body is too large: the limit here is {most:,} bytes.")
