"""Readings expire, and what was made of them stays."""

import time

import pandas as pd

from tests.semctx.service.phones import MINUTE, START, at, batch, history, stored_features


def test_old_readings_expire_once_measured_and_their_context_stays(service):
    call = service.user()
    service.worker.keep_days = 30
    for start in (START, time.time_ns() - 5 * MINUTE):
        new = call("POST", "push", json=batch(0, start=start))["stored"]
    assert not service.worker.expire()
    service.settle()
    assert service.worker.expire()
    assert call("GET", "status")["readings"] == new
    assert history(call)["time"][0] == at(0)


def test_expired_minutes_are_not_measured_again_from_nothing(service):
    call = service.user()
    service.worker.keep_days = 30
    for minute in range(3):
        call("POST", "push", json=batch(minute, 3))
    service.settle()
    before = stored_features(service)
    while service.worker.expire():
        pass
    call("POST", "push", json={"payload": batch(1, 3)["payload"][:1]})
    call("PUT", "settings", json={"platform": "ios"})
    service.settle()
    pd.testing.assert_frame_equal(stored_features(service), before)
    # An answer that waited on the phone still labels them, and can still be taken back.
    call("POST", "answers", json={"activity": "skipping", "time": at(3)})
    service.settle()
    assert history(call)["label"].tolist() == ["skipping"] * 3
    call("DELETE", "answers", params={"time": at(3)})
    service.settle()
    assert history(call)["label"].isna().all()
    pd.testing.assert_frame_equal(stored_features(service), before)


def test_a_minute_keeps_what_it_drew_from_earlier_readings_that_expired(service, set_time):
    call = service.user()
    service.worker.keep_days = 1
    for minute in range(3):
        call("POST", "push", json=batch(minute, 3))
    service.settle()
    sql = """SELECT json_remove(features, '$."place.track"') FROM minutes"""
    before = service.worker.database.rows(sql)
    set_time(at(1440 + 2))
    assert service.worker.expire()
    call("POST", "answers", json={"activity": "skipping", "time": at(3)})
    service.settle()
    assert "gps.speed_mean" in before[2][0]
    assert service.worker.database.rows(sql) == before


def test_a_minutes_track_expires_with_the_fixes_that_it_copies(service, set_time):
    def tracked():
        rows = service.worker.database.rows("SELECT features, taught FROM minutes ORDER BY minute")
        return [["place.track" in cells for cells in row] for row in rows]

    call = service.user()
    service.worker.keep_days = 1
    for minute in range(3):
        call("POST", "push", json=batch(minute, 3))
    call("POST", "answers", json={"activity": "skipping", "time": at(3)})
    service.settle()
    served = history(call)
    assert tracked() == [[True, True]] * 3
    set_time(at(1440 + 2))
    assert service.worker.expire()
    assert tracked() == [[False, False], [False, False], [True, True]]
    pd.testing.assert_frame_equal(history(call), served)
