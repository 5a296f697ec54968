"""Wrong clocks, and the server's health."""

import time

import pandas as pd
import pytest

from semctx.service.live import problems
from tests.semctx.service.phones import MINUTE, at, batch


def test_an_answer_dated_next_year_is_a_problem_and_stops_no_prompts(service):
    call = service.user()
    now = time.time_ns() // MINUTE * MINUTE
    call("POST", "push", json=batch(0, start=now - 3 * MINUTE))
    later = pd.Timestamp.now("UTC") + pd.Timedelta(days=365)
    call("POST", "answers", json={"activity": "eating", "time": later.isoformat()})
    service.settle()
    status = call("GET", "status")
    assert status["prompt"]
    assert "Check the phone's clock" in status["problem"]
    call("DELETE", "answers", params={"time": call("GET", "answers")[0]["time"]})
    assert call("GET", "status")["problem"] is None


@pytest.mark.parametrize("minutes_off", [-60, 60])
def test_a_clock_an_hour_off_is_a_problem_and_stops_no_prompts(service, minutes_off):
    call = service.user()
    call("POST", "push", json=batch(0, start=time.time_ns() + minutes_off * MINUTE))
    service.settle()
    status = call("GET", "status")
    assert "Check the phone's clock" in status["problem"]
    phone_time = pd.Timestamp.now("UTC") + pd.Timedelta(minutes=minutes_off)
    answer = {"activity": "eating", "time": phone_time.isoformat()}
    call("POST", "answers", json=answer | {"prompt_id": status["prompt_id"]})
    assert status["prompt"]
    assert call("GET", "status")["prompt"] is None


def test_health_says_when_measuring_is_behind_or_the_disk_is_full(service, set_time, monkeypatch):
    monkeypatch.setattr(problems, "_LEAST_FREE_BYTES", 0)
    set_time(at(1))
    service.user()("POST", "push", json=batch(0))
    assert service.caller(None)("GET", "/health") == {"ok": True, "problems": []}
    set_time(at(15))
    monkeypatch.setattr(problems, "_LEAST_FREE_BYTES", 10**18)
    disk, behind = service.caller(None)("GET", "/health", 503)["problems"]
    assert ("disk" in disk, "behind" in behind) == (True, True)
