"""`timeline` on simulated weeks, whose right values follow from the plan."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from geopy.distance import geodesic
from playwright.sync_api import expect

import semctx
from tests.browser import chromium, picture
from tests.builders import plain_acc
from tests.lives import GYM, HOME, OFFICE, SEASIDE, ZONE, fixes, when

COMMUTE_KM = geodesic(HOME, OFFICE).km
FILES = ["context.parquet", "days.csv", "episodes.csv", "places.csv", "report.html"]


def hours_of(clock):
    hours, minutes = map(int, clock.split(":"))
    return hours + minutes / 60


@pytest.fixture(scope="module")
def logs():
    seaside = fixes(lambda day: [(SEASIDE, 0, 24)], days=1, user="=bob")
    return pd.concat([fixes(days=8, every_min=10), seaside])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("timeline") / "out"


@pytest.fixture(scope="module")
def found(logs, folder):
    return semctx.timeline(logs, folder, model="everyday")


def day_of(found, date):
    return found.days.set_index(["user", "date"]).loc["ann", date]


def test_an_office_day_has_its_times_and_distances(found):
    day = day_of(found, "2024-05-07")
    assert day[["observed_minutes", "filled_minutes", "unknown_minutes"]].tolist() == [144, 1296, 0]
    assert day["minutes_at.home"] == pytest.approx(14.5 * 60, abs=20)
    assert day["minutes_at.work"] == pytest.approx(8.5 * 60, abs=20)
    assert day["minutes_at.other"] == 0
    assert day.filter(regex=r"^minutes\.").sum() == 1440
    assert day["distance_km"] == pytest.approx(2 * COMMUTE_KM, rel=0.03)
    # Two points with the weights p and 1 - p, at a distance d, give d times the root of p (1 - p).
    expected_km = COMMUTE_KM * np.sqrt(14.5 * 8.5) / 23
    assert day["radius_of_gyration_km"] == pytest.approx(expected_km, rel=0.02)
    assert day["places_visited"] == 2
    assert hours_of(day["first_left_home"]) == pytest.approx(8, abs=0.2)
    assert hours_of(day["last_reached_home"]) == pytest.approx(17.5, abs=0.2)


def test_stays_and_journeys_alternate_and_a_night_is_one_stay(found):
    episodes = found.episodes[found.episodes["end"].between(when(1, 0), when(2, 0))]
    assert episodes["kind"].tolist() == ["stay", "journey", "stay", "journey"]
    assert episodes["place"].fillna("").tolist() == ["home", "", "work", ""]
    assert episodes["start"].iloc[0] < when(0, 18)
    assert episodes["start"].iloc[1:].tolist() == episodes["end"].iloc[:-1].tolist()
    journeys = episodes[episodes["kind"] == "journey"]
    assert "still" not in set(journeys["activity"])
    assert journeys["distance_km"].tolist() == pytest.approx([COMMUTE_KM] * 2, rel=0.03)


def test_the_places_are_where_they_were_planned(found):
    places = found.places[found.places["user"] == "ann"]
    assert places["place"].tolist() == ["home", "work", "other"]
    assert places["visits"].tolist() == [9, 6, 2]
    np.testing.assert_allclose(places[["latitude", "longitude"]], [HOME, OFFICE, GYM], atol=2e-4)


def test_someone_without_named_places_has_empty_cells_and_not_zeros(found):
    [day] = found.days[found.days["user"] == "=bob"].to_dict("records")
    assert np.isnan(day["minutes_at.home"])
    assert (day["distance_km"], day["places_visited"], day["minutes.walking"]) == (0, 1, 0)


def test_the_context_is_that_of_predict_with_or_without_a_folder(found, logs):
    expected = semctx.predict("everyday", logs, fill_gaps=True)
    for context in (found.context, semctx.timeline(logs, model="everyday").context):
        in_order = context.sort_values(["user", "time"], ignore_index=True)
        pd.testing.assert_frame_equal(in_order, expected)


def test_only_the_places_file_has_positions(found, folder):
    assert sorted(path.name for path in folder.iterdir()) == FILES
    for name in ("days.csv", "episodes.csv", "report.html"):
        assert "52.5" not in (folder / name).read_text(encoding="utf-8")
    assert "latitude" not in " ".join(found.context.columns)
    assert "'=bob" in (folder / "places.csv").read_text(encoding="utf-8")


def test_the_report_shows_places_and_the_usual_week(found, folder):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1000, "height": 1800})
        page.goto((folder / "report.html").as_uri())
        expect(page.locator(".notice").first).to_contain_text("not named for =bob")
        page.get_by_role("link", name="ann").click()
        expect(page.locator("#places th")).to_have_text(["home", "work", "other"])
        expect(page.locator("#coverage")).to_contain_text("10% of the time")
        page.locator("#week").hover(position={"x": 540, "y": 35})
        expect(page.locator("#tip")).to_contain_text("Mon, 12:00 to 12:30 still: 100% work: 100%")
        page.locator("#timeline").hover(position={"x": 545, "y": 20})
        expect(page.locator("#tip")).to_contain_text("work (place 2) filled in between readings")
        picture(page, "timeline", full_page=True)


def test_a_day_on_which_the_clocks_change_has_its_own_length():
    week = fixes(lambda day: [(HOME, 0, 24)], days=3)
    week["time"] += pd.Timestamp("2024-03-30", tz=ZONE) - when(0, 0)
    days = semctx.timeline(week).days
    whole = days[["observed_minutes", "filled_minutes", "unknown_minutes"]].sum(axis=1)
    assert whole.tolist()[:3] == [1440, 1380, 1440]
    assert days["unknown_minutes"][1] == 0


def test_a_journey_that_a_long_gap_hides_still_counts_as_distance():
    day = fixes(lambda day: [(HOME, 0, 8), (SEASIDE, 20, 24)], days=1)
    [summary] = semctx.timeline(
        day[~day["time"].between(when(0, 8), when(0, 20))]
    ).days.itertuples()
    assert summary.distance_km == pytest.approx(geodesic(HOME, SEASIDE).km, rel=0.01)
    assert summary.unknown_minutes > 12 * 60


def test_a_persons_own_name_for_home_keeps_the_times_of_leaving():
    config = {"places": {"flat": {"latitude": HOME[0], "longitude": HOME[1]}}}
    day = day_of(semctx.timeline(fixes(days=4), config=config), "2024-05-07")
    assert day["minutes_at.flat"] > 14 * 60
    assert hours_of(day["first_left_home"]) == pytest.approx(8, abs=0.3)


def test_acceleration_alone_gives_days_without_places(tmp_path, cli):
    plain_acc(tmp_path / "acc.csv", seconds=600)
    for _ in range(2):  # the second run finds the first one's files among the logs
        result = cli("timeline", tmp_path, "-o", tmp_path / "out", "--timezone", ZONE)
        assert result.exit_code == 0, result.output
        assert "with 1 stay, 0 journeys and 0 places" in result.output
    [day] = pd.read_csv(tmp_path / "out" / "days.csv").itertuples()
    assert (day.observed_minutes, day.unknown_minutes) == (10, 1430)
    assert np.isnan(day.distance_km)


def test_a_single_fix_gives_a_day_that_is_unknown(tmp_path):
    found = semctx.timeline(fixes(days=1)[:1], tmp_path)
    assert found.context["activity"].tolist() == ["unknown"]
    assert found.episodes.empty
    assert found.places.empty


@pytest.mark.parametrize(
    "call", [semctx.timeline, semctx.backfill, partial(semctx.predict, "routine")]
)
def test_times_in_utc_draw_a_warning_until_a_zone_is_named(call):
    day = fixes(days=1)
    day["time"] = day["time"].dt.tz_convert("UTC")
    with pytest.warns(semctx.DataWarning, match="ann are written in UTC"):
        call(day)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*written in UTC")
        call(day, timezone="UTC")
