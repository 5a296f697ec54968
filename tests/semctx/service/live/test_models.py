"""The way to a personal model."""

import time

import numpy as np
import pytest

import semctx
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import MINUTE, START, at, batch, exported, history, teach


def test_answers_give_a_personal_model_whose_live_minutes_equal_predict_online(service, tmp_path):
    call = service.user(platform="ios", timezone="Asia/Tokyo")
    assert call("GET", "status")["model"] == "starter"
    teach(call)
    service.settle()
    assert call("GET", "status")["model"] == "personal"
    for minute in range(24, 30):
        call("POST", "push", json=batch(minute, 3 * (minute > 26)))
        service.settle()
    now = call("GET", "context")
    live = history(call)[24:]
    assert (now["activity"], now["location"], now["end"]) == (
        "dancing",
        "dancing room",
        "2024-05-13T17:30:00+09:00",
    )
    assert now["age_s"] == pytest.approx(time.time() - (START + 30 * MINUTE) / 1e9, abs=30)

    logs, derived = exported(call, tmp_path)
    files = semctx.predict(derived / "model.semctx", logs, online=True, use_labels=True)[24:]
    assert (
        files[["activity", "answer"]].to_numpy().tolist()
        == live[["activity", "answer"]].to_numpy().tolist()
    )
    np.testing.assert_allclose(files["confidence"], live["confidence"], rtol=1e-5)
    cleaned = semctx.clean(logs)
    assert (
        cleaned.minutes["activity"].fillna("").tolist()
        == history(call)["label"].fillna("").tolist()
    )
    assert cleaned.audit["reason"].str.contains("being handled").any()
    assert "warning" not in set(cleaned.audit["outcome"])


def test_ten_careless_corrections_leave_movement_as_it_was(service):
    call = service.user()
    for minute in range(10):
        call("POST", "push", json=batch(minute, 3))
        correction = {"start": at(minute), "end": at(minute + 1)}
        call(
            "POST",
            "corrections",
            json=correction | {"activity": ["relaxing", "eating"][minute % 2]},
        )
    service.settle()
    call("POST", "push", json=batch(400, 3))  # by then the corrections themselves have faded
    service.settle()
    assert call("GET", "status")["model"] == "personal"
    assert call("GET", "context")["activity"] == "walking"


def test_a_config_can_still_start_on_the_starter_model(tmp_path):
    service = Service(tmp_path / "data", config={"personalisation": {"starts_on": "starter"}})
    call = service.user()
    call("POST", "push", json=batch(0))
    service.settle()
    assert call("GET", "context")["activity"] == "sitting"


def test_live_minutes_from_positions_alone_equal_predict_online(service, tmp_path):
    call = service.user()
    north_m = np.cumsum(np.repeat([0, 14, 150], 24))
    for minute, own in enumerate(north_m.reshape(-1, 6).tolist()):
        payload = [
            {
                "name": "location",
                "time": START + minute * MINUTE + step * MINUTE // 6,
                "values": {"latitude": 50 + metres / 111_200, "longitude": 8, "speed": -1},
            }
            for step, metres in enumerate(own)
        ]
        call("POST", "push", json=batch(minute) | {"payload": payload})
        service.settle()
    live = history(call)
    assert live["activity"][3::4].tolist() == ["still", "walking", "in a vehicle"]
    files = semctx.predict("everyday", exported(call, tmp_path)[0], online=True)
    np.testing.assert_allclose(files["confidence"], live["confidence"], rtol=1e-5)
