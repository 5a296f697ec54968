import numpy as np
import pandas as pd
import pytest

import semctx
from tests.lives import (
    GYM,
    HOME,
    NEW_HOME,
    OFFICE,
    SEASIDE,
    at,
    between,
    fixes,
    night_shift,
    office_day,
    when,
)


def predicted(readings, model="everyday", **options):
    return semctx.predict(model, readings, **options)


def places_at(context, *times):
    return [at(context, day, hour)["place"] for day, hour in times]


@pytest.fixture(scope="module")
def weeks():
    return fixes()


def test_home_work_and_other_places_are_found_without_labels(weeks):
    context = predicted(weeks)
    assert places_at(context, (0, 3), (0, 12), (5, 12), (13, 20)) == [
        "home",
        "work",
        "other",
        "home",
    ]
    assert context.groupby("place")["place_id"].unique().map(list).to_dict() == {
        "home": [1],
        "work": [2],
        "other": [3],
    }
    on_the_way = at(context, 2, 8.3)
    assert pd.isna(on_the_way["place"])
    assert pd.isna(on_the_way["place_id"])
    assert len(context) == len(weeks)
    assert "observed" not in context


def test_someone_who_stays_at_home_has_no_workplace():
    context = predicted(fixes(lambda day: office_day(5)))
    assert set(context["place"].dropna()) == {"home", "other"}


def test_a_night_worker_does_not_live_at_work():
    context = predicted(fixes(night_shift))
    assert places_at(context, (2, 3), (2, 12), (6, 3)) == ["work", "home", "home"]


def test_a_move_changes_the_home_on_its_day():
    context = predicted(fixes(lambda day: office_day(day, HOME if day < 14 else NEW_HOME), 28))
    nights = [at(context, day, 3) for day in range(28)]
    assert [night["place"] for night in nights] == ["home"] * 28
    assert nights[13]["place_id"] != nights[14]["place_id"]
    assert places_at(context, (1, 12), (22, 12)) == ["work", "work"]


@pytest.mark.parametrize("online", [False, True])
def test_a_week_away_is_no_move(online):
    def plan(day):
        return [(SEASIDE, 0, 24)] if 14 <= day < 21 else office_day(day)

    context = predicted(fixes(plan, 28), online=online)
    assert places_at(context, (20, 3), (22, 3)) == ["other", "home"]


def test_one_day_names_nothing_and_says_why():
    with pytest.warns(semctx.DataWarning, match="three days with two nights"):
        context = predicted(fixes(days=1))
    assert context["place"].isna().all()
    assert context["place_id"].nunique() == 2


def test_a_phone_that_logs_only_at_the_office_finds_no_home_there(weeks):
    hour = weeks["time"].dt.hour
    with pytest.warns(semctx.DataWarning, match="Home and work are not named"):
        context = predicted(weeks[(hour >= 9) & (hour < 17) & (weeks["time"].dt.day_of_week < 5)])
    assert context["place"].isna().all()


def test_without_a_time_zone_nothing_is_named(weeks):
    unix = weeks.assign(time=weeks["time"].dt.as_unit("s").astype("int64"))
    with pytest.warns(semctx.DataWarning, match="the time zone is not known"):
        context = predicted(unix)
    assert context["place"].isna().all()
    assert context["place_id"].nunique() == 3


def test_a_cell_towers_fix_does_not_take_anyone_from_home(weeks):
    coarse = weeks.copy()
    row = coarse.index[coarse["time"] >= when(3, 2)][0]
    coarse.loc[row, ["latitude", "accuracy"]] = [HOME[0] + 0.02, 2500]
    night = between(predicted(coarse, fill_gaps=True), 3, 1, 4)
    assert set(zip(night["activity"], night["place"], strict=True)) == {("still", "home")}


def scans(readings):
    """The same life, seen by WiFi alone."""
    rows = [
        (fix.user, fix.time, f"aa:bb:cc:00:0{number}:0{network}", -50 - 10 * network)
        for fix in readings.itertuples()
        for number, place in enumerate((HOME, OFFICE, GYM))
        if np.hypot(fix.latitude - place[0], fix.longitude - place[1]) < 1e-3
        for network in range(3)
    ]
    return pd.DataFrame(rows, columns=["user", "time", "bssid", "rssi"])


def test_wifi_alone_is_enough(weeks):
    context = predicted(scans(weeks))
    assert places_at(context, (0, 3), (0, 12), (5, 12)) == ["home", "work", "other"]
    assert at(context, 0, 3)["activity"] == "still"


def test_a_config_names_places_by_position_or_network_for_one_person_or_all(weeks):
    gym = {"latitude": GYM[0], "longitude": GYM[1]}
    office = {"latitude": OFFICE[0], "longitude": OFFICE[1], "user": "bob"}
    config = {"places": {"Gym": gym, "bob's lab": office}}
    assert places_at(predicted(weeks, config=config), (0, 12), (5, 12)) == ["work", "Gym"]
    config = {"places": {"lab": {"networks": ["AA:BB:CC:00:01:02"]}}}
    assert places_at(predicted(scans(weeks), config=config), (0, 3), (0, 12)) == ["home", "lab"]


def test_a_place_called_home_in_the_config_is_the_only_home(weeks):
    config = {"places": {"home": {"latitude": GYM[0], "longitude": GYM[1]}}}
    assert places_at(predicted(weeks, config=config), (0, 3), (5, 12)) == ["other", "home"]


def test_a_place_needs_a_position_or_a_network(weeks):
    with pytest.raises(semctx.InputError, match="both a latitude and a longitude"):
        predicted(weeks, config={"places": {"gym": {"latitude": 52}}})


@pytest.fixture(scope="module")
def answered(weeks):
    table = semctx.extract_features(weeks, config="everyday")
    for day, since, activity, location in ((1, 9, "working", "studio"), (1, 20, "eating", None)):
        rows = between(table, day, since, since + 3).index
        table.loc[rows, ["activity", "location"]] = [activity, location]
    return table


def test_an_answered_location_names_the_place_from_then_on(answered):
    assert places_at(predicted(answered), (0, 12)) == ["work"]
    assert places_at(predicted(answered, use_labels=True), (0, 12), (9, 12)) == ["studio"] * 2
    online = predicted(answered, use_labels=True, online=True)
    assert pd.isna(at(online, 0, 12)["place"])
    assert at(online, 9, 12)["place"] == "studio"


def test_a_trained_model_remembers_the_places_for_one_new_day(answered, tmp_path):
    config = {"extends": "everyday", "classifier": {"also": [], "calibrate": False}}
    config |= {"population_model": {"learners": []}, "smoothing": {"method": "none"}}
    semctx.train(answered, tmp_path / "model", config=config)
    for user in ("ann", "today"):
        context = predicted(fixes(days=1, seed=1, user=user), tmp_path / "model", online=True)
        assert places_at(context, (0, 3), (0, 12)) == ["home", "studio"]
    stranger = fixes(lambda day: [(SEASIDE, 0, 24)], days=1, user="bob")
    assert predicted(stranger, tmp_path / "model")["place"].isna().all()


@pytest.mark.parametrize("by_wifi", [False, True])
def test_online_nothing_depends_on_later_readings(weeks, by_wifi):
    readings = scans(weeks) if by_wifi else weeks
    whole = predicted(readings, online=True, fill_gaps=True, probabilities=True)
    assert not whole["uses_future"].any()
    assert whole.loc[whole["time"] < when(2, 0), "place"].isna().all()
    assert places_at(whole, (9, 3), (9, 12)) == ["home", "work"]
    for day, hour in ((0, 9), (3, 8.4), (8, 17.4)):
        so_far = readings[readings["time"] < when(day, hour)]
        part = predicted(so_far, online=True, fill_gaps=True, probabilities=True)
        pd.testing.assert_frame_equal(part, whole[: len(part)])


def test_a_backfill_has_the_places_of_an_online_prediction(weeks):
    expected = predicted(weeks, online=True, fill_gaps=True, probabilities=True)
    pd.testing.assert_frame_equal(semctx.backfill(weeks, fill_gaps=True), expected)


def test_a_config_adds_the_place_to_vectors(weeks):
    context = predicted(weeks, probabilities=True)
    plain = semctx.vectors("everyday", context)
    config = {"vectors": {"places": ["home", "other"]}}
    vectors = semctx.vectors("everyday", context, config=config)
    assert list(vectors) == [*plain, "at.home", "at.other"]
    rows = [at(vectors, 2, hour)[["at.home", "at.other"]].tolist() for hour in (3, 8.3, 12)]
    assert rows == [[1, 0], [0, 0], [0, 1]]
