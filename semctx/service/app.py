"""The web application: the gate, the routes and the page, over one database."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

import semctx
from annotator.errors import InputError
from semctx.config import Config, with_options
from semctx.service.live.models import Models
from semctx.service.routes import ROUTERS
from semctx.service.routes.gate import Gate
from semctx.service.settings import study_in
from semctx.service.store.database import Database
from semctx.service.store.facts import remember_config
from semctx.service.store.faults import DiskError, disk_fault
from semctx.service.study.accounts import Accounts
from semctx.tables.outputs import PathLike

# Clients are generated from the API's description, so its schemas keep their released names.
_RELEASED_NAMES = {"PushEntry": "Entry", "StoredCount": "Stored", "ContextMinute": "Minute"}


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """FastAPI's description, with the released names and the token that the gate asks for."""
        text = json.dumps(super().openapi())
        for name, released in _RELEASED_NAMES.items():
            text = text.replace(name, released)
        described = json.loads(text)
        described["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        described["security"] = [{"token": []}]
        return described


def create_app(data: PathLike, config: Config) -> FastAPI:
    # FastAPI's own pages of documentation would load scripts from other hosts.
    app = _Application(title="semctx", version=semctx.__version__, docs_url=None, redoc_url=None)
    database = Database(data)
    study = study_in(database.folder)
    if named := config.vectors.activities:  # what the study asks about belongs in its vectors
        config = with_options(config, {"vectors": {"activities": named + study.activities}})
    state = app.state
    state.database = database
    state.study = study
    state.config = config
    state.accounts = Accounts(data)
    state.models = Models(database, config)
    state.writer = ThreadPoolExecutor(1)
    remember_config(database, config)
    state.scratch = database.folder.absolute() / ".semctx-scratch"
    shutil.rmtree(state.scratch, ignore_errors=True)  # what a killed server left
    state.scratch.mkdir(mode=0o700)

    for router in ROUTERS:
        app.include_router(router)
    page: Any = StaticFiles(directory=Path(__file__).with_name("page"), html=True)
    for path in ("", *(file.name for file in Path(page.directory).iterdir())):
        app.router.add_route(f"/{path}", page)
    app.add_middleware(Gate, database=database, study=study)
    app.add_exception_handler(InputError, _refuse)
    app.add_exception_handler(RequestValidationError, _refuse)
    for kind in (DiskError, OSError):
        app.add_exception_handler(kind, _out_of_space)
    return app


def _refuse(_: Request, error: Any) -> JSONResponse:
    """The cause in one line, without repeating what was sent."""
    detail = str(error) if isinstance(error, InputError) else _first_fault(error.errors()[0])
    return JSONResponse({"detail": detail.encode(errors="replace").decode()[:1000]}, 422)


def _out_of_space(_: Request, error: Exception) -> JSONResponse:
    cause = disk_fault(error)
    if cause is None:
        raise error
    return JSONResponse({"detail": f"The server cannot store this: {cause}. Try again later."}, 507)


def _first_fault(fault: dict[str, Any]) -> str:
    if fault["type"] == "json_invalid":
        return f"The body is not valid JSON: {fault['ctx']['error']}."
    where = ".".join(map(str, fault["loc"][1:])) or "The body"
    return f"{where}: {fault['msg'].removeprefix('Value error, ')}"
