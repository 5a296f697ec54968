"""OwnTracks' messages, and the network that a phone has joined."""

import json

import pandas as pd
import pytest

import semctx
from semctx.features.wifi import hashed_network
from semctx.service.settings import study_in
from tests import lives
from tests.semctx.service.owntracks import basic, location
from tests.semctx.service.phones import START, batch, exported

FIX = location(lives.when(0, 8), lives.HOME, vel=36, BSSID="A4:2B:B0:1:2:3")
HOME_NETWORK = hashed_network("a4:2b:b0:01:02:03")


def test_a_fix_is_stored_once_with_either_kind_of_authentication(service, tmp_path):
    call = service.user(timezone=lives.ZONE)
    token = service.accounts.new_token("ann", "push")
    anyone = service.caller(None)
    assert anyone("POST", "owntracks", json=FIX, headers=basic(token, "a:b")) == []
    assert service.caller(token)("POST", "owntracks", json=FIX) == []
    assert call("GET", "status")["readings"] == 2
    service.settle()
    _, derived = exported(call, tmp_path)
    [fix] = pd.read_csv(derived.parent / "Location.csv").to_dict("records")
    assert (fix["latitude"], fix["longitude"], fix["speed"]) == (*lives.HOME, 10)
    assert HOME_NETWORK in pd.read_csv(derived / "features.csv")["place.access_points"][0]

    for headers in ({}, basic("wrong"), {"Authorization": "Basic ???a"}):
        anyone("POST", "owntracks", 401, json=FIX, headers=headers)
    anyone("POST", "owntracks", 403, headers=basic(service.accounts.new_token("ann", "context")))
    anyone("GET", "status", 401, headers=basic(service.accounts.new_token("ann")))


@pytest.mark.parametrize(
    ("body", "problem"),
    [
        (b"", None),
        (b'{"_type": "waypoint", "lat": 1, "lon": 2, "tst": 1715000000}', None),
        (b'{"_type": "location", "lat": 5', "is not JSON"),
        (b"[" * 10**5, "is not JSON"),
        (b"7", "has no `_type`"),
        (json.dumps(FIX | {"lat": 91}).encode(), "latitude is out of range"),
        (json.dumps(FIX | {"tst": 10**30}).encode(), "impossible date"),
        (b'{"_type": "encrypted", "data": "AAAA"}', "Remove the encryption key"),
        (b" " * 2**21, "larger than 1,048,576 bytes"),
    ],
    ids=range(9),
)
def test_a_useless_message_does_not_hold_up_the_queue(service, body, problem):
    call = service.user()
    assert call("POST", "owntracks", content=body) == []
    status = call("GET", "status")
    assert (status["readings"], status["last_push_age_s"]) == (0, None)
    assert problem in status["problem"] if problem else status["problem"] is None


def test_a_fix_survives_its_odd_neighbours(service):
    call = service.user()
    odd = json.dumps([{"_type": "location"}, FIX | {"SSID": "?", "BSSID": "x" * 99}])
    call("POST", "owntracks", content=odd.encode().replace(b"?", b"\xe9"))
    assert call("GET", "status")["readings"] == 1


def joined(minute, bssid):
    values = {"type": "wifi" if bssid else "cellular", "bssid": bssid}
    return {"name": "network", "time": START + minute * 60 * 10**9, "values": values}


def test_sensor_loggers_network_is_wifi_unless_there_are_scans(service, tmp_path):
    call, uploader, scanner = (service.user(n, timezone="UTC") for n in ("ann", "bob", "eve"))
    bssids = ["A4:2B:B0:1:2:3", None, "02:00:00:00:00:00"]
    payload = [joined(minute, bssid) for minute, bssid in enumerate(bssids)]
    assert call("POST", "push", json={"payload": payload}) == {"stored": 1}
    uploader("POST", "upload", content=call("GET", "export"))
    scanner("POST", "push", json={"payload": [*batch(0)["payload"], joined(0, bssids[0])]})
    service.settle()
    semctx.export(service.data, tmp_path / "out")
    table = semctx.extract_features(tmp_path / "out", config="live")
    seen = dict(zip(table["user"], table["place.access_points"], strict=True))
    assert [HOME_NETWORK in seen[user] for user in ("ann", "bob", "eve")] == [True, True, False]


def test_a_study_names_its_apps(tmp_path):
    assert study_in(tmp_path).apps == ["Sensor Logger"]
    (tmp_path / "study.toml").write_text('apps = ["owntracks", "sensor_logger"]')
    assert study_in(tmp_path).apps == ["OwnTracks", "Sensor Logger"]
    (tmp_path / "study.toml").write_text('apps = ["Strava"]')
    with pytest.raises(semctx.InputError, match="OwnTracks"):
        study_in(tmp_path)
