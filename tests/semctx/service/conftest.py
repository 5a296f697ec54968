import asyncio
import io
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import httpx
import pandas as pd
import pytest
import soundfile

import semctx
from semctx import Accounts
from semctx.config import load_config
from semctx.service.app import create_app
from semctx.service.live import models
from semctx.service.worker import Worker
from tests.builders import tone
from tests.semctx.service.phones import at, batch, bearer, teach
from tests.semctx.service.push_service import push_service

# Every test starts on the same model, which nothing changes.
read_once = cache(models.read_model_file)


class Service:
    """The application without a socket, whose worker runs only when told to."""

    def __init__(self, data, study="", config=None):
        if study:
            data.mkdir(exist_ok=True)
            (data / "study.toml").write_text(study)
        self.data = data
        self.accounts = Accounts(data)
        config = load_config({"extends": "live", **(config or {})})
        with patch.object(models, "read_model_file", read_once):
            self.app = create_app(data, config)
            self.worker = Worker(self.app.state.database, config, self.app.state.study)

    def user(self, name="ann", **settings):
        return self.caller(self.accounts.add(name, **settings))

    def caller(self, token):
        async def send(method, path, **options):
            headers = (bearer(token) if token else {}) | options.pop("headers", {})
            async with httpx.AsyncClient(transport=httpx.ASGITransport(self.app)) as client:
                url = f"http://test{path if path.startswith('/') else f'/v1/{path}'}"
                return await client.request(method, url, headers=headers, **options)

        def call(method, path, expect=200, **options):
            reply = asyncio.run(send(method, path, **options))
            assert reply.status_code == expect or expect is None, reply.text
            if expect is None:
                return reply.status_code
            return reply.content if path == "export" and expect == 200 else reply.json()

        return call

    def settle(self):
        while self.worker.measure() or self.worker.train():
            pass
        assert not self.app.state.database.value(
            "SELECT max(ifnull(problem, training_problem)) FROM users"
        )


@pytest.fixture
def service(tmp_path):
    return Service(tmp_path / "data")


@pytest.fixture
def set_time(monkeypatch):
    """Stops the server's clock at a time."""
    return lambda text: monkeypatch.setattr(time, "time_ns", lambda: pd.Timestamp(text).value)


@pytest.fixture
def mock_push(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with push_service() as mock:
        yield mock


class FinishedStudy(NamedTuple):
    """`early_export` is Ann's, from before her readings expired."""

    service: Service
    ann: Callable
    export: Path
    early_export: Path


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Ann's readings have expired, and she has a clip, a correction and a personal model. Bob's are
    there, and his last answer has not been worked in. Eve has sent nothing."""
    folder = tmp_path_factory.mktemp("study")
    service = Service(folder / "data", 'title = "Evenings"\nactivities = ["dancing"]')
    ann, bob, _ = (service.user(name, timezone="Asia/Tokyo") for name in ("ann", "bob", "eve"))
    teach(ann)
    # The answer's span ends within this minute, and the correction must still hold.
    ann("POST", "corrections", json={"start": at(5), "end": at(7), "activity": "napping"})
    service.settle()
    before = folder / "before.zip"
    before.write_bytes(ann("GET", "export"))
    soundfile.write(clip := io.BytesIO(), tone(440, 1), 16_000, format="WAV")
    ann("POST", "audio", params={"time": at(24)}, content=clip.getvalue())
    for minute in (24, 25):
        ann("POST", "push", json=batch(minute, 3))
    service.settle()
    service.worker.keep_days = 30
    while service.worker.expire():
        pass
    for minute in range(4):
        bob("POST", "push", json=batch(minute))
    service.settle()
    bob("POST", "answers", json={"activity": "=eating", "time": at(4)})
    assert semctx.export(service.data, folder / "out") == {"ann": 26, "bob": 4, "eve": 0}
    return FinishedStudy(service, ann, folder / "out", before)
