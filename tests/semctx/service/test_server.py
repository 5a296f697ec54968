"""A real server, killed at work."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import psutil

from semctx import Accounts
from semctx.service.store.database import Database
from tests.semctx.service.phones import MINUTE, batch, client, running, until


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_every_acknowledged_batch_is_there_once_after_sigkill(tmp_path):
    data = tmp_path / "data"
    acknowledged = []
    size = len(batch(0)["payload"])
    token = Accounts(data).add("ann")

    def push(url, minutes):
        with client(url, "") as phone, suppress(httpx.TransportError):
            del phone.headers["Authorization"]
            for minute in minutes:
                phone.post(f"/v1/push?token={token}", json=batch(minute)).raise_for_status()
                acknowledged.append(minute)

    for enough in (15, 40):
        with running(data) as (server, url), ThreadPoolExecutor(3) as pool:
            # After the restart, the phones send everything again.
            phones = [pool.submit(push, url, range(first, 10**4, 3)) for first in range(3)]
            until(lambda enough=enough: len(set(acknowledged)) > enough)
            helpers = psutil.Process(server.pid).children()
            server.kill()
            assert [phone.result() for phone in phones] == [None] * 3
        assert token not in (tmp_path / "server.log").read_text()
        until(lambda helpers=helpers: all(map(is_gone, helpers)))

    with running(data) as (_, url), client(url, token) as ann:
        reply = ann.get("/v1/context?history=1000&wait_s=60").json()
        readings = ann.get("/v1/status").json()["readings"]
    counts = dict(Database(data).rows(f"SELECT time / {MINUTE}, count(*) FROM readings GROUP BY 1"))
    assert set(counts.values()) == {size}
    assert {minute - min(counts) for minute in counts} >= set(acknowledged)
    assert readings == size * len(counts) == size * len(reply["history"])
