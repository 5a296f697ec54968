"""Places and silences, for a simulated person with OwnTracks."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import semctx
from semctx.service.live.retention import delete_old_readings
from tests import lives
from tests.lives import when
from tests.semctx.service.conftest import Service
from tests.semctx.service.owntracks import assert_same, backfilled, location, simulated
from tests.semctx.service.phones import exported

ANN = simulated(days=5)
ROUTINE = {"personalisation": {"starts_on": "routine"}, "vectors": {"places": ["home", "work"]}}


def sent(since, until):
    return [m for m in ANN.messages if since.timestamp() <= m["tst"] < until.timestamp()]


def served(call, folder):
    return pd.read_csv(exported(call, folder)[1] / "context.csv")


@pytest.fixture(scope="module")
def thursday(tmp_path_factory):
    """Ann has come home on her fourth day."""
    service = Service(tmp_path_factory.mktemp("thursday") / "data", config=ROUTINE)
    token = service.accounts.add("ann", timezone=ANN.zone)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("time.time_ns", lambda: when(3, 18).value)
        service.caller(token)("POST", "owntracks", json=sent(when(0, 0), when(3, 18)))
        service.settle()
    return service.data, token


@pytest.fixture
def evening(thursday, tmp_path, set_time):
    """Gives a service that has restarted on that evening, and Ann's calls to it."""

    def restarted(study=""):
        (tmp_path / "data").mkdir()
        [file] = thursday[0].glob("*.sqlite")
        with (
            closing(sqlite3.connect(file)) as old,
            closing(sqlite3.connect(tmp_path / "data" / file.name)) as new,
        ):
            old.backup(new)
        set_time(when(3, 18))
        service = Service(tmp_path / "data", study, ROUTINE)
        return service, service.caller(thursday[1])

    return restarted


@pytest.fixture
def wait(set_time):
    def until(service, call, day, hour):
        set_time(when(day, hour) + pd.Timedelta(seconds=5))
        service.settle()
        return call("GET", "context?vector=true")

    return until


def test_a_silence_at_home_is_home_and_one_on_the_road_is_unknown(evening, wait):
    service, call = evening()
    night = wait(service, call, 4, 3)
    assert (night["activity"], night["place"], night["observed"]) == ("sleeping", "home", False)
    assert night["age_s"] == 5
    assert night["vector"]["p.sleeping"] == night["confidence"]
    assert (night["vector"]["at.home"], night["vector"]["at.work"]) == (1, 0)
    assert wait(service, call, 4, 7)["activity"] == "unknown"

    call("POST", "owntracks", json=sent(when(3, 18), when(4, 8.25)))
    assert wait(service, call, 4, 8.25)["movement"] not in ("still", None)
    lost = wait(service, call, 4, 9)
    assert (lost["activity"], lost["place"], lost["confidence"]) == ("unknown", None, 0)
    assert lost["history"][-1]["time"] < when(4, 8.5).isoformat()


def test_late_fixes_leave_what_backfill_gives(evening, wait, tmp_path):
    """The morning's journey comes when its minutes have been served as at home, and last of all."""
    service, call = evening()
    wait(service, call, 4, 5)
    call("POST", "owntracks", json=sent(when(4, 12), when(5, 0)))
    wait(service, call, 5, 0)
    call("POST", "owntracks", json=sent(when(3, 18), when(4, 12)))
    # A stay on the day before the first makes a place that takes the number of a later one.
    early = [location(when(-1, hour), lives.GYM) for hour in (22, 22.2, 22.4)]
    call("POST", "owntracks", json=early)
    service.settle()
    person = ANN._replace(messages=ANN.messages + early)
    expected = backfilled(person, tmp_path, {"extends": "live", **ROUTINE})
    assert {"home", "work"} <= set(expected["place"])
    assert set(expected.query("place == 'work'")["place_id"]) == {2}
    assert_same(served(call, tmp_path), expected)


def test_places_outlast_their_readings_but_not_a_deletion(evening, wait):
    service, call = evening()
    database = service.worker.database
    while delete_old_readings(database, service.worker.config, 1):
        pass
    old = {"since": when(1, 0).isoformat(), "until": when(2, 0).isoformat()}
    before = call("GET", "context", params=old)["history"]
    call("POST", "owntracks", json=location(when(0, 12), lives.OFFICE))
    assert wait(service, call, 3, 19)["place"] == "home"
    assert call("GET", "context", params=old)["history"] == before

    call("PUT", "places/1", json={"name": "my secret den"})
    call("DELETE", "data")
    assert call("GET", "places") == []
    assert not any(b"secret den" in path.read_bytes() for path in service.data.glob("*.sqlite*"))
    call("POST", "owntracks", json=location(when(3, 19), lives.HOME))
    assert wait(service, call, 3, 20)["history"][-1]["place_id"] is None


def test_a_name_holds_at_once_and_survives_new_numbers(evening, wait, tmp_path):
    service, call = evening()
    home, office = call("GET", "places")
    assert (home["place"], home["current"], office["current"]) == ("home", True, False)
    assert office["last_seen"].startswith("2024-05-08T16:59")
    assert 24 < office["hours"] < 26
    call("PUT", "places/99", 404, json={"name": "nowhere"})
    call("PUT", f"places/{office['place_id']}", json={"name": "studio"})
    call("PUT", f"places/{home['place_id']}", json={"name": " the flat "})
    service.settle()
    assert [m["place"] for m in call("GET", "context?history=2")["history"]] == ["home", "the flat"]

    call("POST", "owntracks", json=[location(when(-1, h), lives.GYM) for h in (12, 12.3, 13)])
    assert wait(service, call, 3, 19)["place"] == "the flat"
    named = {place["place_id"]: place["name"] for place in call("GET", "places")}
    assert named == {1: None, 2: "studio", 3: "the flat"}
    names = pd.read_csv(exported(call, tmp_path)[1] / "place_names.csv")
    assert names["name"].tolist() == ["studio", "the flat"]
    assert call("PUT", "places/3", json={"name": ""})[0]["place"] == "home"


@pytest.mark.parametrize("shared", [False, True])
def test_other_tokens_see_places_only_if_the_study_says_so(evening, shared):
    service, call = evening(f"share_places = {str(shared).lower()}")
    assert call("GET", "context")["place"] == "home"
    accounts = service.accounts
    tokens = accounts.new_token("ann", "context"), accounts.new_study_token("recommender", ["ann"])
    for other in map(service.caller, tokens):
        reply = other("GET", "context?user=ann&vector=true")
        for minute in (reply, *reply["history"]):
            assert (minute["place"], minute["place_id"]) == (
                ("home", 2) if shared else (None, None)
            )
            assert ("at.home" in minute["vector"]) == shared
        other("GET", "places", 403)
    assert "home" not in str(semctx.status(service.data))


def test_prompts_and_warnings_allow_for_silence(evening, wait):
    service, call = evening("[prompts]\nprompt_minutes = 120")
    call("POST", "answers", json={"activity": "cooking", "time": when(3, 18).isoformat()})
    wait(service, call, 3, 19.9)
    assert call("GET", "status")["prompt"] is None
    wait(service, call, 3, 20)
    assert call("GET", "status")["prompt"] == "interval"

    def warnings():
        return " ".join(semctx.status(service.data)["users"][0]["problems"])

    wait(service, call, 4, 12)
    assert warnings() == ""
    wait(service, call, 4, 19)
    assert "No readings have arrived for 25 hours" in warnings()
    assert call("GET", "status")["prompt"] is None


def test_an_answer_in_a_silence_counts_at_once_and_can_be_undone(evening, wait):
    service, call = evening()
    guess = wait(service, call, 3, 20)["activity"]
    time = (when(3, 20) + pd.Timedelta(seconds=4)).isoformat()
    call("POST", "answers", json={"activity": "cooking", "time": time})
    now = wait(service, call, 3, 20)
    assert (now["activity"], now["reported"], now["observed"]) == ("cooking", True, False)
    later = wait(service, call, 3, 20.1)
    assert (later["activity"], later["place"]) == ("cooking", "home")
    call("DELETE", "answers", params={"time": time})
    assert {minute["activity"] for minute in wait(service, call, 3, 20.1)["history"]} == {guess}


def test_only_a_study_on_routine_has_its_activities_in_the_vector(service):
    call = service.user()
    call("POST", "owntracks", json=ANN.messages[0])
    service.settle()
    names = call("GET", "context?vector=true")["vector"]
    assert not {"p.sleeping", "p.working", "p.free time", "at.home"} & names.keys()
