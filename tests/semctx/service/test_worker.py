"""Background work that fails, or that an earlier config has left."""

import time

import numpy as np
import pandas as pd

from semctx.service.live import models, updating
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import at, batch, exported, history, manifest_in, stored_features


def test_minutes_that_fail_are_tried_again_and_hold_up_no_others(service, monkeypatch):
    call = service.user()
    call("POST", "push", json=batch(0))
    with monkeypatch.context() as patch:
        patch.setattr(updating, "measure", lambda *_: 1 / 0)
        assert service.worker.measure()
    assert "division" in call("GET", "status")["problem"]
    call("POST", "push", json=batch(99))
    service.settle()
    assert (len(stored_features(service)), call("GET", "status")["pending_minutes"]) == (1, 1)
    monkeypatch.setattr(time, "monotonic", lambda now=time.monotonic: now() + 61)
    service.settle()
    assert (len(stored_features(service)), call("GET", "status")["pending_minutes"]) == (2, 0)


def test_a_training_that_fails_stays_a_problem_until_one_succeeds(service, monkeypatch, set_time):
    set_time(at(20))
    token = service.accounts.add("ann")
    call = service.caller(token)
    for minute in range(10):
        call("POST", "push", json=batch(minute))
    call("POST", "corrections", json={"start": at(0), "end": at(10), "activity": "reading"})
    with monkeypatch.context() as patch:
        patch.setattr(models, "train_model", lambda *_: 1 / 0)
        assert service.worker.measure()
        assert service.worker.train()
    call("POST", "push", json=batch(18))
    assert service.worker.measure()

    restarted = Service(service.data)
    assert not restarted.worker.train()
    status = call("GET", "status")
    assert (status["training"], status["model"]) == (True, "starter")
    assert "Training the personal model failed" in status["problem"]
    assert "division by zero" in status["problem"]
    set_time(at(30))
    assert restarted.worker.train()
    status = call("GET", "status")
    assert (status["training"], status["model"], status["problem"]) == (False, "personal", None)


def test_new_labels_end_the_pause_after_a_failed_training(service, monkeypatch):
    call = service.user()
    monkeypatch.setattr(service.worker.models, "train", lambda *_, **__: 1 / 0)
    for activity in ("reading", "eating"):
        call("POST", "corrections", json={"start": at(0), "end": at(1), "activity": activity})
        assert service.worker.train()
        assert not service.worker.train()
    call("DELETE", "data")
    assert call("GET", "status")["problem"] is None


def test_a_changed_config_has_minutes_measured_again_before_their_readings_expire(
    service, tmp_path
):
    token = service.accounts.add("ann")
    call = service.caller(token)
    call("POST", "push", json=batch(0, 3))
    service.worker.keep_days = 30
    service.settle()
    assert service.worker.expire()
    call("POST", "push", json=batch(100, 3))
    service.settle()
    served = history(call)

    features = {"accelerometer": ["standard", "gait", "siirtola"]}
    changed = Service(service.data, config={"features": features})
    changed.worker.keep_days = 30
    assert not changed.worker.expire()
    derived = exported(changed.caller(token), tmp_path)[1]
    in_export = pd.read_csv(derived / "features.csv").filter(like="siirtola")
    assert in_export.notna().any(axis=1).tolist() == [False, True]
    manifest = manifest_in(derived)
    assert manifest.outdated_minutes == 1
    assert [name for name in manifest.lacking_columns if name.startswith("acc.")] == list(in_export)

    changed.settle()
    assert changed.worker.expire()
    stored = stored_features(changed).reindex(columns=in_export.columns)
    np.testing.assert_allclose(stored, in_export, rtol=1e-6)
    pd.testing.assert_frame_equal(history(call), served)
