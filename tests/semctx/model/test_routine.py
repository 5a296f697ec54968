"""The routine model, on simulated days."""

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import DataWarning
from semctx.config import load_config
from semctx.config.movements import AT_REST
from semctx.model.file import model_bytes, read_model_file
from semctx.model.predicted import Prediction
from semctx.model.prediction import context_of
from semctx.model.routine.slots import MEMORY, slots_of
from semctx.model.routine.stage import share_out_routine
from semctx.model.routine.traffic import stuck_in_traffic
from semctx.model.whereabouts.people import whereabouts_of
from tests.journeys import METRES_PER_DEGREE, START, journey
from tests.lives import MONDAY, ZONE, at, between, fixes, night_shift, office_day, when

BOTH_WAYS = pytest.mark.parametrize("online", [False, True])


def share(context, day, since, until, activity, column="activity"):
    return (between(context, day, since, until)[column] == activity).mean()


def handling(asleep, days=8):
    """A table of a phone that lies while its owner sleeps, and is picked up often otherwise."""
    minutes = np.arange(0, days * 1440, 2)
    awake = (minutes / 60 - asleep[0]) % 24 >= (asleep[1] - asleep[0]) % 24
    held = awake & (np.random.default_rng(0).random(len(minutes)) < 0.2)
    spread_g = np.where(held, 0.02, 0.002)
    columns = {f"acc.raw_acc_3d_std_{axis}": spread_g for axis in "xyz"}
    time = MONDAY + pd.to_timedelta(minutes, "min")
    return pd.DataFrame({"user": "ann", "time": time, **columns})


def test_it_is_the_everyday_model_with_other_names_for_being_still():
    routine = read_model_file("routine")
    everyday = read_model_file("everyday")
    beneath = routine.everyday.model_copy(update={"routine": None})
    assert model_bytes(everyday.model_copy(update={"everyday": beneath})) == model_bytes(everyday)
    moving = set(everyday.all_activities()) - {"still"}
    assert set(routine.all_activities()) == {*moving, *AT_REST, "stuck in traffic"}


@BOTH_WAYS
def test_an_office_week_from_sparse_positions(online):
    logs = fixes(office_day)
    context = semctx.predict("routine", logs, fill_gaps=True, online=online, probabilities=True)
    assert share(context, 9, 1, 5, "sleeping", "answer") > 0.9
    assert share(context, 9, 10, 16, "working") == 1
    assert share(context, 9, 19, 21.5, "free time") == 1
    assert share(context, 12, 15, 21, "free time") == 1
    assert at(context, 9, 3)["group"] == "still"
    np.testing.assert_allclose(context.filter(regex=r"^p\.").sum(axis=1), 1)
    assert context["uses_future"].any() != online

    plain = semctx.predict("everyday", logs, fill_gaps=True, online=online)
    pd.testing.assert_series_equal(context["movement"], plain["movement"])
    unfilled = semctx.predict("routine", logs, online=online, probabilities=True)
    observed = context[context["observed"]].reset_index(drop=True)
    pd.testing.assert_frame_equal(observed[unfilled.columns], unfilled)


@BOTH_WAYS
def test_a_night_worker_works_at_night_and_sleeps_after_the_shift(online):
    context = semctx.predict("routine", fixes(night_shift), fill_gaps=True, online=online)
    assert not (context["activity"][context["place"] == "work"] == "sleeping").any()
    assert share(context, 10, 0, 5.5, "working") == 1
    assert share(context, 10, 10, 14, "sleeping") == 1
    assert share(context, 10, 19, 21, "sleeping") == 0


@BOTH_WAYS
@pytest.mark.parametrize("asleep", [(23, 7), (9, 17)])
def test_acceleration_alone_shows_when_a_person_sleeps(asleep, online):
    context = semctx.predict("routine", handling(asleep), online=online)
    bedtime = asleep[0]
    assert share(context, 6, bedtime + 2, bedtime + 6, "sleeping", "answer") > 0.9
    assert share(context, 6, bedtime - 12, bedtime - 2, "sleeping") < 0.02


def test_without_a_time_zone_the_nights_are_found_and_a_warning_is_given():
    table = handling((9, 17))
    utc = table.assign(time=table["time"].astype("int64") // 10**6)
    assert table["time"].dt.unit == "us"
    with pytest.warns(DataWarning, match="local time is not known for ann"):
        context = semctx.predict("routine", utc)
    assert share(context, 5, 11, 15, "sleeping") == 1
    assert share(context, 5, 20, 30, "sleeping") < 0.02


@BOTH_WAYS
def test_the_hour_alone_leaves_the_answer_at_still(tmp_path, online):
    night = journey(tmp_path, ("still", 3), start=when(1, 3))
    context = semctx.predict("routine", night, online=online, precision=0.5, timezone=ZONE)
    assert context["activity"].tolist() == ["sleeping"] * 3
    assert context["answer"].tolist() == ["still"] * 3


def test_online_the_latest_rows_and_the_slots_of_the_memory_are_enough():
    model = read_model_file("routine")
    table = semctx.extract_features(handling((9, 17), days=18), config="routine")
    people = whereabouts_of(table, model.config, {}, online=True, use_labels=False)
    whole = context_of(model, table, online=True, with_probabilities=True)
    now = when(16, 12.05)
    past = table[table["time"] < now]
    slots = slots_of(past, people)
    live = context_of(
        model,
        past.tail(100),
        online=True,
        with_probabilities=True,
        slots=slots[slots["time"] > now - MEMORY],
    )
    pd.testing.assert_frame_equal(live.tail(5), whole.loc[live.index[-5:]])


def test_online_later_positions_change_nothing():
    logs = fixes(night_shift, days=7)
    options = {"online": True, "fill_gaps": True, "probabilities": True}
    early = semctx.predict("routine", logs[logs["time"] < when(4, 6.2)], **options)
    whole = semctx.predict("routine", logs, **options)
    pd.testing.assert_frame_equal(early, whole[: len(early)])


def test_backfill_remembers_the_rhythm_when_a_new_model_takes_over():
    table = handling((9, 17), days=5)
    minute = table["time"].between(when(3, 20), when(3, 20.3))
    table["activity"] = pd.Series("eating", table.index).where(minute)
    context = semctx.backfill(table, config="routine")
    unlabelled = semctx.predict("routine", table, online=True, probabilities=True)
    found, expected = (
        between(each, 4, 0, 24)[[f"p.{name}" for name in AT_REST]].idxmax(axis=1)
        for each in (context, unlabelled)
    )
    assert between(context, 4, 0, 24)["p.eating"].any()
    assert found.tolist() == expected.tolist()


def test_being_split_in_three_does_not_make_a_still_person_walk():
    table = semctx.extract_features(handling((23, 7), days=1)[400:402], config="routine")
    before = Prediction.of(["still", "walking"], np.array([[0.51, 0.49], [0.49, 0.51]]))
    nowhere = pd.Series(None, table.index, "str")
    routine = read_model_file("routine").routine
    after = share_out_routine(before, routine, table, nowhere, slots_of(table, {}), [], online=True)
    assert after.likeliest()[0] in AT_REST
    assert after.likeliest()[1] == "walking"
    np.testing.assert_allclose(after.probabilities_of(["walking"]).ravel(), [0.49, 0.51])
    np.testing.assert_allclose(after.probabilities.sum(axis=1), 1)


def test_a_personal_model_keeps_the_routine_beneath_its_labels(tmp_path):
    legs = [("still", 3, "reading"), ("walking", 3, "strolling")]
    semctx.train(journey(tmp_path / "logs", *legs), tmp_path / "m.semctx", config="routine")
    activities = set(semctx.load_model(tmp_path / "m.semctx").activities)
    assert {"reading", "strolling", "stuck in traffic", *AT_REST} <= activities
    assert "still" not in activities


def test_a_taxonomys_own_group_for_one_of_the_three_is_kept():
    taxonomy = {"groups": {"job": ["working"]}}
    config = load_config({"extends": "routine", "classifier": {"taxonomy": taxonomy}})
    groups = config.classifier.taxonomy.groups
    assert groups["job"] == ["working"]
    assert groups["still"] == ["sleeping", "free time"]


def ride(going_s, standing_s, top_m_s):
    """Six minutes on an open road, twelve of stopping and starting, and six on the open road."""
    cycle = np.append(top_m_s * np.sin(np.linspace(0, np.pi, going_s)), np.zeros(standing_s))
    speed = np.concatenate([np.full(360, 16), np.resize(cycle, 720), np.full(360, 16)])
    metres = speed.cumsum() + np.random.default_rng(0).normal(0, 1, len(speed))
    time = START + pd.to_timedelta(np.arange(len(speed)), "s")
    position = {"latitude": 45 + metres / METRES_PER_DEGREE, "longitude": 7.0, "accuracy": 6.0}
    return pd.DataFrame({"time": time, **position, "speed": speed})


@BOTH_WAYS
def test_a_creeping_queue_is_traffic(online):
    context = semctx.predict("routine", ride(30, 40, 7), online=online)
    stuck = context["activity"] == "stuck in traffic"
    assert stuck[11:18].all()
    assert stuck[6:9].all() != online
    assert not stuck[:6].any()
    assert not stuck[19:].any()
    assert set(context["movement"][stuck]) == {"in a vehicle"}


@pytest.mark.parametrize(
    ("pattern", "in_vehicle"),
    [((90, 40, 20), 1.0), ((30, 690, 7), 1.0), ((30, 40, 7), 0.1)],
    ids=["stations", "parked", "on a bike"],
)
def test_other_stops_are_not_traffic(pattern, in_vehicle):
    table = semctx.extract_features(ride(*pattern), config="routine")
    assert not stuck_in_traffic(table, np.full(len(table), in_vehicle), online=False).any()
