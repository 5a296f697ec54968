"""Ways in which a study could lose data without a word."""

import json
import sqlite3
import time
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.service import worker
from semctx.service.routes import account
from semctx.service.store import deletion
from tests.builders import plain_acc
from tests.semctx.service.phones import MINUTE, START, at, batch, exported, history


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


def test_expired_minutes_are_not_measured_again_from_nothing(service):
    call, service.worker.keep_days = service.user(), 30
    for minute in range(3):
        call("POST", "push", json=batch(minute, 3))
    service.settle()
    before = features(service)
    while service.worker.expire():
        pass
    call("POST", "push", json={"payload": batch(1, 3)["payload"][:1]})
    call("PUT", "settings", json={"platform": "ios"})
    service.settle()
    pd.testing.assert_frame_equal(features(service), before)
    # An answer that waited on the phone still labels them, and can still be taken back.
    call("POST", "answers", json={"activity": "skipping", "time": at(3)})
    service.settle()
    assert history(call)["label"].tolist() == ["skipping"] * 3
    call("DELETE", "answers", params={"time": at(3)})
    service.settle()
    assert history(call)["label"].isna().all()
    pd.testing.assert_frame_equal(features(service), before)


def test_a_minute_keeps_what_it_drew_from_earlier_readings_that_expired(service, set_time):
    call, service.worker.keep_days = service.user(), 1
    for minute in range(3):
        call("POST", "push", json=batch(minute, 3))
    service.settle()
    before = service.worker.database.rows("SELECT features FROM minutes")
    set_time(at(1440 + 2))
    assert service.worker.expire()
    call("POST", "answers", json={"activity": "skipping", "time": at(3)})
    service.settle()
    assert "gps.speed_mean" in before[2][0]
    assert service.worker.database.rows("SELECT features FROM minutes") == before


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
    monkeypatch.setattr(account, "write_export", lambda *_: 1 / 0)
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


def test_a_new_time_zone_leaves_the_past_as_it_was(service, set_time, tmp_path):
    def offsets():
        return history(call)["time"].str[-6:].tolist()

    call = service.user()
    for minute in range(4):
        call("POST", "push", json=batch(minute))
    service.settle()
    call("PUT", "settings", json={"timezone": "Europe/Paris"})
    assert offsets() == ["+02:00"] * 4  # the first zone is news about the past too
    set_time(at(3, 20))
    call("PUT", "settings", json={"timezone": "Asia/Tokyo"})
    assert offsets() == ["+02:00"] * 3 + ["+09:00"]
    call("PUT", "settings", params={"timezone_since": at(2)}, json={"timezone": "Asia/Seoul"})
    assert offsets() == ["+02:00"] * 2 + ["+09:00"] * 2
    logs = exported(call, tmp_path)[0]
    for table in (semctx.extract_features(logs), semctx.clean(logs).minutes):
        assert table["utc_offset_s"].tolist() == [7200, 7200, 32400, 32400]
        assert set(table["user"]) == {"ann"}


GOOD = {"name": "gravity", "time": START, "values": {"x": 0, "y": 0, "z": 9.8}}
BAD_ENTRIES = [
    (GOOD | {"time": START // 10**9}, "time"),
    (GOOD | {"time": "soon"}, "time"),
    (GOOD | {"values": {"x": float("nan")}}, "values.x"),
    (GOOD | {"values": [1]}, "values.x"),
    (GOOD | {"name": "location", "values": {"latitude": 91}}, "values.latitude"),
    (GOOD | {"name": "annotation", "values": {"text": 5}}, "values.text"),
    ({"time": START}, "name"),
    (None, "name"),
]


@pytest.mark.parametrize("status", [422, 499])
def test_a_push_keeps_its_good_entries_and_reports_the_rest(service_on, tmp_path, status):
    study = f"show_errors_in_sensor_logger = {str(status == 499).lower()}"
    call, unused = service_on(tmp_path / "data", study).user(), {"name": "light", "time": "?"}
    payload = [*(entry for entry, _ in BAD_ENTRIES), unused, GOOD]
    reply = call("POST", "push", status, content=json.dumps({"payload": payload}))
    assert (reply["stored"], reply["refused"]) == (1, len(BAD_ENTRIES))
    assert [reason.split()[0] for reason in reply["reasons"]] == [
        f"payload.{number}.{cell}" for number, (_, cell) in enumerate(BAD_ENTRIES)
    ]
    assert "payload.0.time" in call("GET", "status")["problem"]
    call("POST", "answers", 422, json={})


def test_a_pushed_annotation_lasts_until_the_next_or_its_recordings_end(service, tmp_path):
    def mark(minute, text):
        entry = {"name": "annotation", "time": START + minute * MINUTE, "values": {"text": text}}
        return {"sessionId": "s", "payload": [entry]}

    call = service.user()
    for body in (mark(1, "Walking"), *map(batch, range(5)), batch(5) | {"sessionId": "next"}):
        call("POST", "push", json=body)
    service.settle()
    call("POST", "push", json=mark(3, "cooking"))  # it arrives late
    service.settle()
    expected = ["", "walking", "walking", "cooking", "cooking", ""]
    assert history(call)["label"].fillna("").tolist() == expected
    cleaned = semctx.clean(exported(call, tmp_path)[0])
    assert cleaned.minutes["activity"].fillna("").tolist() == expected


def test_a_deletion_goes_in_pieces_and_one_that_was_cut_short_is_finished(service, monkeypatch):
    ann, bob, database = service.user("ann"), service.user("bob"), service.worker.database
    size = [call("POST", "push", json=batch(0))["stored"] for call in (ann, bob)][-1]
    monkeypatch.setitem(deletion._IN_PIECES, "readings", ("sensor, time, network", 100))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(deletion.time, "sleep", lambda _: 1 / 0)
        deletion.forget(database, 1)
    assert database.value("SELECT count(*) FROM readings") == 2 * size - 100
    service.worker.expire(), service.worker.expire()
    assert database.rows("SELECT user, count(*) FROM readings GROUP BY 1") == [(2, size)]
    assert ann("GET", "status")["readings"] == 0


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
    with (
        service.worker.database.as_only_server(),
        pytest.raises(semctx.InputError, match="Another server"),
    ):
        semctx.serve(service.data, port=0)
    assert kept.exists()
    assert "holds no data" in cli("user", "list", "--data", tmp_path / "typo").output
    assert not (tmp_path / "typo").exists()
