"""`lift` on simulated plays, in which the true effect is known."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy

import semctx
from semctx.datasets.simulator.listening import TRACKS, simulated_study
from semctx.recommend.lift.metrics import interval
from tests.browser import chromium, picture

ARMS = ["baseline", "time_of_day", "context", "shuffled"]


@pytest.fixture(scope="module")
def planted():
    return simulated_study("activity", 0, people=20)


@pytest.mark.parametrize("effect", ["activity", "own activity"])
def test_a_planted_effect_is_found_and_its_part_is_named(effect):
    context, events = simulated_study(effect, 1, people=20, plays=400)
    context["place"] = np.random.default_rng(0).choice(["home", "work"], len(context))
    found = semctx.lift(context, events)
    assert found["context_helps"] is True
    assert found["hit_rate"]["context"] > max(found["hit_rate"][arm] for arm in ARMS[::3]) + 0.04
    assert found["parts"]["activity"]["interval"][0] > 0 > found["parts"]["place"]["interval"][0]
    assert "`activity` adds most" in found["verdict"]


@pytest.mark.parametrize("effect", ["none", "hour"])
def test_an_effect_is_seldom_claimed_where_there_is_none(effect):
    found = [semctx.lift(*simulated_study(effect, seed, plays=100)) for seed in range(8)]
    assert sum(each["context_helps"] for each in found) <= 1
    rates = pd.DataFrame(each["hit_rate"] for each in found).mean()
    assert (rates["time_of_day"] > rates["baseline"] + 0.05) == (effect == "hour")


def test_the_baseline_is_each_persons_favourite_in_their_earlier_events(planted):
    context, events = planted
    events = events.sort_values("time")
    later = events.groupby("user").cumcount() >= 140
    counts = pd.crosstab(events["user"][~later], events["item"][~later])
    favourite = (counts + counts.sum() / counts.to_numpy().sum()).idxmax(axis=1)
    expected = (events["item"] == events["user"].map(favourite))[later].mean()
    assert semctx.lift(context, events)["hit_rate"]["baseline"] == pytest.approx(expected)


def test_nothing_is_chosen_from_the_tested_events_and_the_reranker_gives_the_hit_rate(planted):
    context, events = planted
    events = events.sort_values("time", ignore_index=True)
    later = events.groupby("user").cumcount() >= 140
    scores = events[["user"]].drop_duplicates().merge(pd.DataFrame({"item": TRACKS}), how="cross")
    scores["score"] = 100 * np.random.default_rng(0).random(len(scores))
    found = semctx.lift(context, events, scores=scores)
    spoilt = events.assign(item=events["item"].mask(later, TRACKS[0]))
    assert semctx.lift(context, spoilt, scores=scores)["strength"] == found["strength"] > 10

    plays = semctx.enrich(context, events)
    reranker = semctx.Reranker(**found["reranker"]).fit(plays[~later])
    offers = plays[later].reset_index().rename(columns={"item": "chosen"}).merge(scores, on="user")
    offers["score"] = reranker.adjust(offers, offers["score"])
    first = offers.loc[offers.groupby("index")["score"].idxmax()]
    assert (first["item"] == first["chosen"]).mean() == pytest.approx(found["hit_rate"]["context"])


@pytest.mark.parametrize(("effect", "helps"), [(1.0, True), (0.0, False)])
def test_ratings_are_judged_by_their_error(planted, effect, helps):
    context, events = planted
    activity = semctx.enrich(context, events)["activity"]
    suits = (activity == "running") == (events["item"] == "dance mix")
    noise = np.random.default_rng(0).normal(0, 0.5, len(events))
    found = semctx.lift(context, events.assign(rating=3 + effect * suits + noise))
    assert found["context_helps"] is helps
    assert found["rmse"]["context"] == pytest.approx(0.5, abs=0.06)
    assert "hit_rate" not in found


def test_context_from_before_the_event_does_not_give_it_away():
    time = pd.date_range("2024-05-13", periods=900, freq="30min", tz="Europe/Paris")
    cafe = np.random.default_rng(0).choice(["north", "south"], len(time))
    context = pd.DataFrame({"user": "ann", "time": time, "activity": "still", "place": cafe})
    meals = pd.DataFrame({"user": "ann", "time": time + pd.Timedelta("2min"), "item": cafe})
    at_once = semctx.lift(context, meals)
    assert (at_once["hit_rate"]["context"], at_once["intervals_over"]) == (1, "days")
    assert not semctx.lift(context, meals, before="30min")["context_helps"]
    assert "too few tested days" in semctx.lift(context, meals[:200])["verdict"]


def test_with_blocks_of_one_value_the_interval_is_students():
    values = np.array([1.0, 4, 2, 8, 5, 7])
    expected = scipy.stats.ttest_1samp(values, 0).confidence_interval()
    assert interval(values, np.arange(6)) == pytest.approx(expected)
    assert interval(np.repeat(values, 9), np.repeat(np.arange(6), 9)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda events: events[:10], "only 10 whole events"),
        (lambda events: events.assign(user="zed"), "No event has a context"),
        (lambda events: events.rename(columns={"item": "thing"}), "--item-column"),
        (lambda events: events.assign(ts=0, timestamp=0).drop(columns="time"), "--time-column"),
    ],
)
def test_faulty_events_are_refused(planted, change, message):
    with pytest.raises(semctx.InputError, match=message):
        semctx.lift(planted[0], change(planted[1]))


def test_the_command_takes_a_logs_own_names_and_writes_a_report(planted, tmp_path, cli):
    context, events = planted
    hostile = "<b>mood</b>"
    context = context.assign(uses_future=True, **{hostile: context["activity"]})
    context.to_csv(tmp_path / "context.csv", index=False)
    renamed = events.set_axis(["Listener", "played_at", "tune"], axis=1)
    renamed.to_csv(tmp_path / "plays.csv", index=False)
    files = (tmp_path / "context.csv", tmp_path / "plays.csv", "-o", tmp_path / "out")
    result = cli("lift", *files, "--item-column", "tune", "--by", hostile)
    assert "Context helps." in result.output
    assert "made with later minutes" in result.output
    written = json.loads((tmp_path / "out" / "metrics.json").read_text())
    assert list(written["hit_rate"]) == ARMS
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 375, "height": 800})
        page.goto((tmp_path / "out" / "report.html").as_uri())
        assert f"{hostile} adds most" in page.locator(".verdict").inner_text()
        picture(page, "lift", full_page=True)
