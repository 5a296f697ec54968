"""Changes that reach back to what is stored."""

import pandas as pd

import semctx
from tests.semctx.service.phones import at, batch, exported, history


def test_a_new_platform_applies_to_stored_readings(service, tmp_path):
    call = service.user()
    call("POST", "push", json=batch(0))
    service.settle()
    assert call("PUT", "settings", json={"platform": "ios"})["prompt_minutes"] == 30
    service.settle()
    assert pd.read_csv(exported(call, tmp_path)[1] / "features.csv")["acc.mean_z"][0] < -9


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


def test_undoing_gives_the_minutes_back_to_the_next_answer_or_the_model(service):
    call = service.user()
    for minute in range(12):
        call("POST", "push", json=batch(minute))
    for minute, activity in ((10, "slip"), (12, "eating")):
        call("POST", "answers", json={"activity": activity, "time": at(minute), "duration": "11"})
    service.settle()
    assert call("GET", "status")["model"] == "personal"
    assert history(call)["label"].tolist() == ["slip"] * 10 + ["eating"] * 2
    first, second = reversed(call("GET", "answers"))
    call("DELETE", "answers", params={"time": first["time"]})
    service.settle()
    assert history(call)["label"].fillna("").tolist() == [""] + ["eating"] * 11
    call("DELETE", "answers", 404, params={"time": first["time"]})
    call("DELETE", "answers", params={"time": second["time"]})
    call("POST", "corrections", json={"start": at(11), "end": at(12), "activity": "slip"})
    service.settle()
    assert call("DELETE", "corrections", params={"start": at(0), "end": at(20)}) == {"minutes": 1}
    service.settle()
    assert call("GET", "status")["model"] == "starter"
    assert history(call)["label"].isna().all()
    assert not history(call)["reported"].any()
    assert call("GET", "context")["activity"] == "still"
