"""Ways in which a study could lose data without a word."""

import json
import sqlite3
import time
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.service import routes, server, worker
from tests.builders import plain_acc
from tests.semctx.service.phones import MINUTE, START, batch


def features(service):
    rows = service.worker.database.rows("SELECT features FROM minutes ORDER BY minute")
    return pd.DataFrame(json.loads(text) for (text,) in rows).filter(regex=r"^acc\.")


def test_an_upload_stamped_in_whole_seconds_keeps_every_reading(service, tmp_path):
    z = 9.8 + np.sin(np.arange(1200)).round(1)
    readings = pd.read_csv(path := plain_acc(tmp_path / "acc.csv", seconds=120, z=z))
    readings.assign(time=pd.to_datetime(readings["time"], format="ISO8601").dt.floor("s")).to_csv(
        path, index=False
    )
    call = service.user()
    stored = [
        call("POST", "upload?name=acc.csv", content=path.read_bytes())["stored"] for _ in "12"
    ]
    service.settle()
    assert stored == [1200, 0]
    found = features(service)
    pd.testing.assert_frame_equal(
        found, semctx.extract_features(path, config="live")[found.columns]
    )


@pytest.mark.parametrize("marked", [True, False])
def test_expired_minutes_are_not_measured_again_from_nothing(service, marked):
    call, service.worker.keep_days = service.user(), 30
    for minute in range(3):
        call("POST", "push", json=batch(minute, 3))
    service.settle()
    before = features(service)
    while service.worker.expire():
        pass
    if not marked:  # as an earlier release left them
        with service.worker.database.writing() as connection:
            connection.execute("UPDATE minutes SET features = json_remove(features, '$.expired')")
    call("POST", "push", json={"payload": batch(1, 3)["payload"][:1]})
    call("PUT", "settings", json={"platform": "ios"})
    service.settle()
    pd.testing.assert_frame_equal(features(service), before)


def test_minutes_that_fail_are_tried_again_and_hold_up_no_others(service, monkeypatch):
    call = service.user()
    call("POST", "push", json=batch(0))
    with monkeypatch.context() as patch:
        patch.setattr(worker, "measure", lambda *_: 1 / 0)
        assert service.worker.measure()
    assert "division" in call("GET", "status")["problem"]
    call("POST", "push", json=batch(99))
    service.settle()
    assert (len(features(service)), call("GET", "status")["pending_minutes"]) == (1, 1)
    monkeypatch.setattr(worker.time, "monotonic", lambda now=time.monotonic: now() + 61)
    service.settle()
    assert (len(features(service)), call("GET", "status")["pending_minutes"]) == (2, 0)


def test_a_full_disk_is_named(service):
    call, state = service.user(), service.app.state
    state.writer.submit(state.database.rows, "PRAGMA max_page_count = 1").result()
    assert "disk is full" in call("POST", "push", 507, json=batch(0))["detail"]


def test_no_export_leaves_its_zip_behind(service, monkeypatch):
    call = service.user()
    assert call("GET", "export", headers={"Range": "bytes=999999999-"})[:2] == b"PK"
    monkeypatch.setattr(routes, "write_export", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        call("GET", "export")
    assert not list(service.app.state.scratch.iterdir())


def test_deleting_under_a_reader_says_so_and_is_finished_later(service):
    call = service.user()
    call("POST", "answers", json={"activity": "secret hobby"})
    with closing(sqlite3.connect(service.data / "semctx.sqlite")) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM answers").fetchall()
        assert call("DELETE", "data") == {"deleted": True, "overwritten": False}
    service.worker.expire()
    assert not any(b"secret hobby" in path.read_bytes() for path in service.data.glob("*.sqlite*"))


def test_an_answer_dated_next_year_is_a_problem_and_stops_no_prompts(service):
    call, now = service.user(), time.time_ns() // MINUTE * MINUTE
    call("POST", "push", json=batch(0, start=now - 3 * MINUTE))
    later = pd.Timestamp.now("UTC") + pd.Timedelta(days=365)
    call("POST", "answers", json={"activity": "eating", "time": later.isoformat()})
    service.settle()
    status = call("GET", "status")
    assert status["prompt"]
    assert "Check the phone's clock" in status["problem"]


def test_the_apps_test_entry_and_uncalibrated_acceleration(service):
    call = service.user(platform="ios")
    assert call("POST", "push", json={"payload": [{"name": "test"}]}) == {"stored": 0}
    raw = [
        {
            "name": "accelerometeruncalibrated",
            "time": START + n * 10**8,
            "values": {"x": 0, "y": 0, "z": -1},
        }
        for n in range(700)
    ]
    assert call("POST", "push", json={"payload": raw[:600]})["stored"] == 600
    others = batch(1)["payload"]
    assert call("POST", "push", json={"payload": raw[600:] + others})["stored"] == len(others)
    service.settle()
    assert features(service)["acc.mean_z"][0] == pytest.approx(9.80665)


def test_a_second_server_and_a_mistyped_folder_are_refused(service, cli, tmp_path):
    (kept := service.app.state.scratch / "upload").touch()
    with server._alone_in(service.data), pytest.raises(semctx.InputError, match="Another server"):
        semctx.serve(service.data, port=0)
    assert kept.exists()
    assert "holds no data" in cli("user", "list", "--data", tmp_path / "typo").output
    assert not (tmp_path / "typo").exists()
