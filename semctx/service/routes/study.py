"""The researcher's overview, and the routes that need no token: health and joining."""

import time
from typing import Any

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import JSONResponse

from semctx.service.live.problems import server_problems
from semctx.service.routes import messages
from semctx.service.store.invitations import invited_user
from semctx.service.study import invitations
from semctx.service.study.overview import overview

router = APIRouter(prefix="/v1")
public = APIRouter()

_OPEN: dict[str, Any] = {"security": []}
_SPENT = "This link has been used or has expired. Ask the researcher for a new one."


@router.get("/study")
def study(request: Request) -> dict[str, Any]:
    """Who is taking part, as `semctx.status` gives it. It needs a researcher's token."""
    return overview(request.app.state.database, request.app.state.study)


@public.get("/health", openapi_extra=_OPEN)
def health(request: Request) -> JSONResponse:
    """200, or 503 with the `problems` if the disk is nearly full or measuring is behind."""
    problems = server_problems(request.app.state.database)
    return JSONResponse({"ok": not problems, "problems": problems}, 503 if problems else 200)


@public.get("/contact", openapi_extra=_OPEN)
def contact(request: Request) -> dict[str, str | None]:
    """The study's `contact`, for a participant who cannot sign in."""
    return {"contact": request.app.state.study.contact}


@public.post("/invitation", openapi_extra=_OPEN)
def invitation(link: messages.Invitation, request: Request) -> dict[str, str]:
    """The invited `user`, and the study's `title` and `consent` text. The link stays valid."""
    state = request.app.state
    user = invited_user(state.database, link.code, time.time_ns())
    if user is None:
        raise HTTPException(410, _SPENT)
    if not state.study.consent.strip():
        raise HTTPException(409, "The server has no consent text. The researcher must restart it.")
    return {"user": user.name, "title": state.study.title, "consent": state.study.consent}


@public.post("/join", response_model=messages.NewToken, openapi_extra=_OPEN)
def join(joining: messages.Joining, request: Request) -> Any:
    """Agree to the consent text, use the invitation up, and get the user's token."""
    if joining.consent != invitation(joining, request)["consent"]:
        raise HTTPException(409, "The consent text has changed. Open the link again to read it.")
    database = request.app.state.database
    token = invitations.accept(database, joining.code, joining.consent, joining.settings)
    if token is None:
        raise HTTPException(410, _SPENT)
    return {"token": token}
