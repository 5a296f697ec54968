"""Few labels must not give sure, wrong answers. The days here are simulated."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.model.abstention import Thresholds
from tests.builders import feature_rows
from tests.journeys import journey

pytestmark = pytest.mark.filterwarnings("ignore::semctx.DataWarning")

QUICK = {"population_model": {"learners": []}}
MIDNIGHT = pd.Timestamp("2024-05-13T00:00+02:00")
MEAL_HOURS = [12, 13]


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """Every fifth minute of seven days. The phone lies still, except at meals."""
    folder = journey(tmp_path_factory.mktemp("logs") / "ann", ("still", 12), ("fidgeting", 12))
    minutes = semctx.extract_features(folder, config="everyday").filter(regex=r"^acc\.")
    time = pd.Series(pd.date_range(MIDNIGHT, periods=7 * 288, freq="5min"))
    at_meal = time.dt.hour.isin(MEAL_HOURS)
    chosen = np.random.default_rng(0).integers(1, 11, len(time)) + 12 * at_meal
    table = minutes.iloc[chosen].reset_index(drop=True)
    return table.assign(user="ann", time=time, activity=np.where(at_meal, "eating", None))


def at_night(week):
    return week["time"].dt.hour.between(1, 5)


@pytest.mark.parametrize(
    ("preset", "activity"), [("everyday", "still"), ("live", "still"), ("routine", "sleeping")]
)
def test_what_is_unlike_the_labelled_meals_is_not_eating(week, preset, activity, tmp_path):
    semctx.train(week[: 5 * 288], tmp_path / "me.semctx", config=preset)
    context = semctx.predict(tmp_path / "me.semctx", week, probabilities=True)[5 * 288 :]
    night = context[at_night(week)[5 * 288 :]]
    assert set(night["activity"]) == {activity}
    assert set(night["answer"]) <= {activity, "still"}
    assert context["activity"][week["activity"].notna()].mode()[0] == "eating"
    np.testing.assert_allclose(context.filter(regex=r"^p\.").sum(axis=1), 1)


def test_backfill_learns_from_the_unlabelled_minutes_too(week):
    context = semctx.backfill(week)
    assert set(context["answer"][at_night(week)]) <= {"still", "sleeping"}


@pytest.mark.parametrize("preset", ["default", "everyday"])
def test_a_lone_activity_is_never_the_answer_and_gets_no_score(week, preset, cli, tmp_path):
    week.dropna(subset="activity").to_parquet(tmp_path / "meals.parquet")
    model = tmp_path / "me.semctx"
    said = cli("train", tmp_path / "meals.parquet", "--config", preset, "-o", model).output
    assert "100%" not in said
    assert "enough labels" not in said
    assert "nothing to tell apart" in said
    assert "eating" not in set(semctx.predict(model, week, fill_gaps=True)["answer"])


def test_a_reported_meal_is_not_the_answer_for_hours(week):
    model = semctx.train(week)
    context = semctx.predict(model, week, use_labels=True)
    assert set(context["answer"][week["activity"].notna()]) == {"eating"}
    assert set(context["answer"][week["time"].dt.hour == 16]) == {"unknown"}


def test_labels_that_sample_the_day_speak_for_the_minutes_between_them(week):
    activity = week["activity"].fillna("reading")
    sampled = week.assign(activity=activity.where(week.index % 4 == 0))
    context = semctx.predict(semctx.train(sampled, config=QUICK | {"extends": "everyday"}), week)
    assert (context["activity"] == activity).mean() > 0.95
    assert (context["confidence"] > 0.6).mean() > 0.9


def test_the_everyday_stage_names_own_activities_only_if_held_out_days_bear_them_out(week):
    config = QUICK | {"extends": "everyday"}
    steady = week.assign(activity=week["activity"].fillna("reading"))
    # The same readings mean something else on every other day.
    fickle = steady.assign(activity=steady["activity"].where(week.index // 288 % 3 > 0, "gaming"))
    answers = [
        semctx.predict(semctx.train(table, config=config), week)["answer"]
        for table in (steady, fickle)
    ]
    assert (answers[0] == steady["activity"]).mean() > 0.9
    assert "reading" not in set(answers[1])


def test_one_day_supports_no_answer_and_three_do(cli, tmp_path):
    table = feature_rows(users=["ann"], days=4)
    new_day = table[120:]
    table[:40].to_parquet(tmp_path / "day.parquet")
    said = cli("train", tmp_path / "day.parquet", "-o", tmp_path / "me.semctx").output
    assert "`answer` names none" in " ".join(said.split())
    after_one = semctx.predict(tmp_path / "me.semctx", new_day)
    after_three = semctx.predict(semctx.train(table[:120]), new_day)
    assert set(after_one["answer"]) == {"unknown"}
    assert (after_three["answer"] == new_day["activity"].to_numpy()).mean() > 0.9


@pytest.mark.parametrize(("bouts", "supported"), [(3, False), (12, True)])
def test_many_right_minutes_of_few_bouts_promise_nothing(bouts, supported):
    probabilities = np.tile([0.9, 0.1], (600, 1))
    groups = np.array(["a", "b"], object)
    numbers = np.arange(600) * bouts // 600
    thresholds = Thresholds.supported(probabilities, np.zeros(600, int), groups, numbers)
    assert thresholds.names_any(0.8) == supported
