"""Pushes, whole or faulty."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semctx
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import MINUTE, START, batch, exported, history, stored_features


def test_resent_late_and_jumbled_batches_give_the_same_result(service):
    orderly = service.user("ann")
    jumbled = service.user("bob")
    rows = [row for minute in range(4) for row in batch(minute, minute)["payload"]]
    rows.append(rows[0] | {"values": {"x": 5, "y": 5, "z": 5}})
    orderly("POST", "push", json={"payload": rows})
    for part in (7, 3, 3, 0, 6, 1, 5, 2, 4, 7):
        jumbled("POST", "push", json={"payload": rows[::-1][part * 610 : (part + 1) * 610]})
        service.settle()
    pd.testing.assert_frame_equal(history(orderly), history(jumbled))
    assert (
        orderly("GET", "status")["readings"]
        == jumbled("GET", "status")["readings"]
        == len(rows) - 1
    )
    sql = "SELECT features FROM minutes WHERE user = ? ORDER BY minute"
    first, second = (
        pd.DataFrame(json.loads(f) for (f,) in service.worker.database.rows(sql, u)) for u in (1, 2)
    )
    pd.testing.assert_frame_equal(first, second)


def test_a_real_recording_replayed_as_pushes_gets_the_context_of_its_file(service, data, tmp_path):
    path = data / "sensor_logger" / "labelled" / "running" / "running-2023-06-10_19-33-36.zip"
    with zipfile.ZipFile(path) as archive:
        tables = {
            Path(n).stem.lower(): pd.read_csv(archive.open(n))
            for n in archive.namelist()
            if archive.getinfo(n).file_size
        }
    platform = tables.pop("metadata")["platform"][0]
    pushed, uploaded = (service.user(name, platform=platform) for name in ("ann", "bob"))
    rows = [
        {"name": name, "time": row.pop("time"), "values": row}
        for name, table in tables.items()
        for row in table.query("seconds_elapsed >= -1").to_dict("records")
    ]
    rows.sort(key=lambda row: row["time"])
    for first in range(0, len(rows), 5000):
        pushed("POST", "push", content=json.dumps({"payload": rows[first : first + 5000]}))
    uploaded("POST", "upload", content=path.read_bytes())
    service.settle()
    expected = semctx.predict(exported(pushed, tmp_path)[1] / "model.semctx", path, online=True)
    for call in (pushed, uploaded):
        assert history(call)["activity"].mode()[0] == "running"
        np.testing.assert_allclose(history(call)["confidence"], expected["confidence"], rtol=1e-6)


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
def test_a_push_keeps_its_good_entries_and_reports_the_rest(tmp_path, status):
    study = f"show_errors_in_sensor_logger = {str(status == 499).lower()}"
    call = Service(tmp_path / "data", study).user()
    unused = {"name": "light", "time": "?"}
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
    assert stored_features(service)["acc.mean_z"][0] == pytest.approx(9.80665)
