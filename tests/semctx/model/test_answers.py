"""predict --use-labels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning, InputError
from tests.builders import ZONE, Launch, feature_rows
from tests.journeys import journey

FIXTURES = Path(__file__).parents[2] / "fixtures"
QUICK = {"population_model": {"learners": []}}


@pytest.fixture(scope="module")
def model():
    return semctx.train(feature_rows(["ann"], noise=1.2), config=QUICK)


@pytest.fixture(scope="module")
def new_day():
    rows = feature_rows(["ann"], days=1, bout=30, noise=1.2, seed=3)
    return rows.assign(time=rows["time"] + pd.Timedelta(days=30))


def answered(table, answers, column="activity"):
    return table.assign(**{column: pd.Series(answers, dtype="str")})


def test_labels_are_kept_and_help_their_neighbours(model, new_day):
    sparse = new_day.assign(activity=new_day["activity"][5::15])
    alone = semctx.predict(model, sparse)
    context = semctx.predict(model, sparse, use_labels=True, probabilities=True)
    assert "reported" not in alone
    assert context["reported"].tolist() == sparse["activity"].notna().tolist()
    kept = context[context["reported"]]
    assert (
        kept["activity"].tolist() == kept["answer"].tolist() == new_day["activity"][5::15].tolist()
    )
    assert set(kept["confidence"]) == {1}
    np.testing.assert_allclose(context.filter(regex=r"^p\.").sum(axis=1), 1)
    before, after = (
        (c["activity"] == new_day["activity"])[~context["reported"]] for c in (alone, context)
    )
    assert after.mean() >= before.mean()
    assert context["confidence"][~context["reported"]].mean() > alone["confidence"].mean()


@pytest.mark.parametrize("online", [False, True])
def test_an_answer_ends_when_the_person_walks_away(online, tmp_path):
    logs = journey(tmp_path, ("still", 3, "in a meeting"), ("still", 12), ("walking", 6))
    found = semctx.predict("everyday", logs, use_labels=True, online=online)["activity"]
    assert (set(found[:13]), set(found[16:])) == ({"in a meeting"}, {"walking"})


def test_an_answer_fades_with_time_and_is_forgotten(tmp_path):
    logs = journey(tmp_path, ("still", 1, "reading"), ("still", 190), rate=2, fix_s=30)
    context = semctx.predict("everyday", logs, use_labels=True, online=True, probabilities=True)
    assert context["p.reading"][[2, 40, 170, 185]].diff().dropna().lt(0).all()
    assert context["p.reading"][2] > 0.8
    assert context["activity"].iloc[-1] == "still"


def test_a_sure_model_overrules_an_answer_as_soon_as_the_activity_changes():
    model = semctx.train(feature_rows(["ann"]), config=QUICK)
    day = feature_rows(["ann"], days=1, bout=20, seed=5)
    context = semctx.predict(
        model, day.assign(activity=day["activity"][17::20]), use_labels=True, online=True
    )
    assert (context["activity"] == day["activity"]).mean() > 0.97


@pytest.mark.parametrize("seed", range(3))
def test_online_no_later_row_or_answer_changes_an_earlier_result(model, new_day, seed):
    rng = np.random.default_rng(seed)
    table = answered(
        new_day, dict(zip(rng.choice(150, 14), rng.choice([*"abc", "eating"], 14), strict=True))
    )
    table["location"] = table["activity"].str[0]
    table["labelled_at"] = table["time"] + pd.to_timedelta(rng.integers(1, 15, 150), "min")
    whole = semctx.predict(model, table, use_labels=True, online=True)
    for count in (40, 90):
        past = table[:count].copy()
        past.loc[
            past["labelled_at"] > past["time"].max() + pd.Timedelta("1min"),
            ["activity", "location"],
        ] = None
        part = semctx.predict(model, past, use_labels=True, online=True)
        pd.testing.assert_frame_equal(whole[:count][part.columns], part)
    assert not whole["uses_future"].any()


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_prompts_answer_counts_from_when_it_was_given(ending, tmp_path):
    logs = Launch(tmp_path / "ann").acc(range(600)).answers((310, "Eating", "0 – 3", 5)).folder
    table = semctx.extract_features(
        logs, path := tmp_path / f"t.{ending}", config="everyday", timezone=ZONE
    )
    assert table["labelled_at"].dropna().tolist() == [pd.Timestamp("2023-06-02T10:05:10Z")] * 3
    for source in (logs, path):
        online, offline = (
            semctx.predict("everyday", source, use_labels=True, online=way, timezone=ZONE)
            for way in (True, False)
        )
        assert online["activity"].tolist() == ["still"] * 5 + ["eating"] * 5
        assert online["location"].fillna("").tolist() == [""] * 5 + ["at home"] * 5
        assert not online["reported"].any()
        assert (set(offline["activity"]), offline["reported"].sum()) == ({"eating"}, 3)


def test_a_released_model_takes_an_activity_that_it_never_saw():
    table = pd.read_csv(FIXTURES / "v1-table.csv")
    context = semctx.predict(
        FIXTURES / "v1-default.semctx", answered(table, {0: " Knitting"}), use_labels=True
    )
    assert context["activity"][:2].tolist() == ["knitting"] * 2


def test_no_labels_or_a_bad_moment_are_named(model, new_day):
    with pytest.warns(DataWarning, match="no labels to use"):
        context = semctx.predict(model, new_day.drop(columns="activity"), use_labels=True)
    pd.testing.assert_frame_equal(context.drop(columns="reported"), semctx.predict(model, new_day))
    with pytest.raises(InputError, match="labelled_at"):
        semctx.predict(model, new_day.assign(labelled_at="soon"), use_labels=True)


def test_predicting_the_training_rows_draws_a_warning(model, new_day, recwarn):
    with pytest.warns(DataWarning, match="trained on 40 of these 190 rows.*backfill"):
        semctx.predict(model, pd.concat([feature_rows(["ann"], days=1), new_day]))
    semctx.predict(model, new_day)
    assert not [warning for warning in recwarn if "trained on" in str(warning.message)]
