import numpy as np
import pandas as pd
import pytest

import semctx
from tests.builders import UNTUNED, feature_rows
from tests.lives import HOME, OFFICE, SEASIDE, at, between, fixes, when


def filled(readings, model="everyday", **options):
    return semctx.predict(model, readings, fill_gaps=True, probabilities=True, **options)


def track(*points):
    """Each point is (hours since Monday began, position)."""
    rows = [(when(0, hour), *position) for hour, position in points]
    return pd.DataFrame(rows, columns=["time", "latitude", "longitude"])


@pytest.fixture(scope="module")
def week():
    return fixes(days=7)


@pytest.mark.parametrize("online", [False, True])
def test_filling_adds_minutes_and_changes_none(week, online):
    context = filled(week, online=online)
    plain = semctx.predict("everyday", week, probabilities=True, online=online)
    observed = context[context["observed"]].drop(columns="observed").reset_index(drop=True)
    pd.testing.assert_frame_equal(observed, plain)
    assert context["time"].is_unique
    assert context["time"].is_monotonic_increasing
    assert len(context) > 0.99 * 7 * 1440
    np.testing.assert_allclose(context.filter(regex=r"^p\.").sum(axis=1), 1)


def test_two_fixes_at_one_spot_mean_a_stay_that_is_least_sure_in_its_middle():
    context = filled(track((0, HOME), (8, HOME)))
    assert len(context) == 8 * 60 + 1
    assert set(zip(context["activity"], context["place_id"], strict=True)) == {("still", 1)}
    assert at(context, 0, 4)["confidence"] < at(context, 0, 0.1)["confidence"] - 0.05
    assert context["uses_future"].all()


def test_two_fixes_far_apart_mean_a_journey_between():
    context = filled(track((7, HOME), (8, HOME), (11, SEASIDE), (12, SEASIDE)))
    journey = between(context, 0, 8.7, 10.3)
    assert set(journey["activity"]) == {"in a vehicle"}
    assert journey["place_id"].isna().all()
    assert at(context, 0, 7.5)["place_id"] != at(context, 0, 11.5)["place_id"]


def test_a_short_journey_in_a_long_gap_is_put_in_its_middle_and_is_unsure():
    context = filled(track((7, HOME), (8, HOME), (9.5, OFFICE), (10.5, OFFICE)))
    moving = context[context["activity"] != "still"]
    assert set(moving["activity"]) == {"in a vehicle"}
    assert 10 < len(moving) < 20
    assert abs(moving["time"].mean() - when(0, 8.75)) < pd.Timedelta("2min")
    assert moving["confidence"].max() < 0.5
    assert set(moving["answer"]) == {"unknown"}


def test_a_short_way_is_walked():
    nearby = (HOME[0] + 0.007, HOME[1])
    context = filled(track((7, HOME), (8, HOME), (8.3, nearby), (9, nearby)))
    assert at(context, 0, 8.15)["activity"] == "walking"


@pytest.mark.parametrize(
    "later", [(72, HOME), (9, OFFICE), (1.5, (40.7, -74.0))], ids=["days", "a day out", "a leap"]
)
def test_nothing_is_made_up_for_a_gap_that_could_hide_anything(later):
    context = filled(track((0, HOME), (1, HOME), later))
    assert len(context) == 62


def test_a_break_of_years_takes_no_rows_online_either():
    context = filled(track((0, HOME), (1, HOME), (24 * 900, HOME)), online=True)
    assert context["time"].iloc[-2] < when(0, 13.1)


def test_an_app_that_dozes_leaves_its_owner_where_it_last_saw_them():
    def walk(start_hour, *metres):
        return [
            (start_hour + n / 60, (HOME[0] + m / 111_200, HOME[1])) for n, m in enumerate(metres)
        ]

    context = filled(track(*walk(18, 400, 320, 240, 160, 80, 0), *walk(32, 450, 530, 610, 690)))
    night = between(context, 0, 18.5, 31.5)
    assert len(night) == 13 * 60
    assert set(zip(night["activity"], night["place_id"], strict=True)) == {("still", 1)}
    assert at(context, 0, 31.95)["activity"] == "walking"


def test_online_someone_who_falls_silent_on_the_road_is_not_known():
    road = [(8 + n / 60, (HOME[0] + 0.008 * n, HOME[1])) for n in range(8)]
    context = filled(track(*road, (12, OFFICE)), online=True)
    assert between(context, 0, 8.4, 12).empty


def test_rare_fixes_tell_a_ride_from_a_rest():
    positions = [HOME] * 3 + [(HOME[0] + 0.05 * n, HOME[1]) for n in (1, 2, 3, 3, 3)]
    context = semctx.predict("everyday", track(*((n / 12, p) for n, p in enumerate(positions))))
    assert context["activity"].tolist() == ["still"] * 3 + ["in a vehicle"] * 3 + ["still"] * 2
    assert context["movement"].tolist() == context["activity"].tolist()


def test_a_persons_own_activity_carries_over_a_short_gap_and_not_over_a_night():
    rows = feature_rows(["ann"])
    model = semctx.train(rows, config=UNTUNED)
    eating = rows.index[rows["activity"] == "eating"][2:5]
    context = filled(rows.drop(eating), model)
    assert len(context) == len(rows)
    assert context.loc[eating, "activity"].tolist() == ["eating"] * 3
    assert not context.loc[eating, "observed"].any()
    assert context.loc[eating, "confidence"].max() < context["confidence"][eating[0] - 1]
    np.testing.assert_allclose(context.filter(regex=r"^p\.").sum(axis=1), 1)
    assert set(context.loc[context["activity"] == "running", "movement"]) == {"running"}


def test_the_summary_says_how_much_was_observed(cli, tmp_path):
    track((0, HOME), (1, HOME), (2 - 1 / 60, HOME)).to_csv(tmp_path / "gps.csv", index=False)
    command = ("predict", "everyday", tmp_path / "gps.csv", "-o", tmp_path / "context.csv")
    assert "The other 1 h 57 min have no row" in cli(*command).output
    said = cli(*command, "--fill-gaps").output
    assert "observed 3 min, which is 2% of the time" in said
    assert "Another 1 h 57 min between readings are filled in" in said
    events = pd.DataFrame({"user": ["gps"], "time": [when(0, 0.5)]})
    enriched = semctx.enrich(tmp_path / "context.csv", events).iloc[0]
    assert (enriched["observed"], enriched["place_id"], enriched["movement"]) == (False, 1, "still")
