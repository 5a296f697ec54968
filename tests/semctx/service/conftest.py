import asyncio

import httpx
import pytest

from semctx import Accounts
from semctx.config import load_config
from semctx.service.app import create_app
from semctx.service.worker import Worker
from tests.semctx.service.phones import bearer


class Service:
    """The application without a socket, whose worker runs only when told to."""

    def __init__(self, data):
        self.data, self.accounts = data, Accounts(data)
        self.app = create_app(data, load_config("live"))
        self.worker = Worker(self.app.state.database, load_config("live"))

    def user(self, name="ann", **settings):
        return self.caller(self.accounts.add(name, **settings))

    def caller(self, token):
        async def send(method, path, **options):
            headers = (bearer(token) if token else {}) | options.pop("headers", {})
            async with httpx.AsyncClient(transport=httpx.ASGITransport(self.app)) as client:
                return await client.request(
                    method, f"http://test/v1/{path}", headers=headers, **options
                )

        def call(method, path, expect=200, **options):
            reply = asyncio.run(send(method, path, **options))
            assert reply.status_code == expect, reply.text
            return reply.content if path == "export" and expect == 200 else reply.json()

        return call

    def settle(self):
        while self.worker.measure() or self.worker.train():
            pass
        assert not self.app.state.database.value("SELECT max(problem) FROM users")


@pytest.fixture
def service(tmp_path):
    return Service(tmp_path / "data")


@pytest.fixture
def service_on():
    return Service
