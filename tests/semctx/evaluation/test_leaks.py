"""Nothing about the held-out labels may reach a prediction."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.config import load_config
from semctx.evaluation.cross_validation import held_out_predictions
from semctx.evaluation.splits import Split, split_table
from semctx.tables.contract import with_labels
from semctx.tables.labelled import LabelledRows
from tests.builders import UNTUNED, feature_rows, plain_acc, write

SVMS = {"population_model": {"learners": []}}
UNIVERSAL = {"personalisation": {"model": "universal"}}
SIMILAR = {"personalisation": {"model": "universal", "similar_people": 1}}


def predictions(table, config, fold):
    context = held_out_predictions(
        LabelledRows.of(table), load_config(config), Split("", "", [fold], []), ""
    )
    return context.drop(columns="truth")


@pytest.fixture(scope="module")
def table():
    rows = feature_rows(("ann", "bob", "cy"), bout=4, noise=1.5)
    return with_labels(semctx.extract_features(rows), load_config())


def permuted(table, rows):
    changed = table.copy()
    changed.loc[rows, "activity"] = np.random.default_rng(0).permutation(table["activity"][rows])
    return changed


@pytest.mark.parametrize("split", ["days", "forward", "people", "shuffled"])
@pytest.mark.parametrize("config", [{}, SIMILAR], ids=["default", "similar"])
def test_permuting_the_held_out_labels_changes_no_prediction(table, split, config):
    fold = split_table(table, split).folds[0]
    pd.testing.assert_frame_equal(
        predictions(table, config, fold), predictions(permuted(table, ~fold.train), config, fold)
    )


def test_a_universal_model_is_not_tuned_on_the_tested_persons_other_days(table):
    fold = split_table(table, "days").folds[0]
    before, after = (
        predictions(rows, UNIVERSAL, fold).drop(columns="baseline").groupby("user")
        for rows in (table, permuted(table, table["user"] == "ann"))
    )
    pd.testing.assert_frame_equal(before.get_group("ann"), after.get_group("ann"))
    assert not before.get_group("bob").equals(after.get_group("bob"))


def test_forward_never_trains_on_anyones_later_rows():
    ann, bob = feature_rows(["ann"]), feature_rows(["bob"])
    bob["time"] = (bob["time"] + pd.Timedelta(hours=37)).dt.tz_convert("Pacific/Honolulu")
    table = pd.concat(map(semctx.extract_features, (ann, bob)), ignore_index=True)
    folds = split_table(table, "forward").folds
    assert sum(fold.test for fold in folds).sum() == 4 * 40
    for fold in folds:
        assert table["end"][fold.train].max() <= table["time"][fold.test].min()


def test_logs_are_tested_in_whole_windows(tmp_path):
    """The last 25 s of each minute are wild, and no label covers them."""
    diary = ["start,end,activity"]
    for day in (1, 2, 3):
        second = np.arange(12 * 120) / 2
        size = np.where(second % 60 < 35, second // 360, 1) * np.sin(5 * second)
        start = f"2023-06-0{day}T12:00Z"
        plain_acc(tmp_path / f"acc{day}.csv", start=start, seconds=720, rate=2, z=9.8 + size)
        for minute in range(12):
            at = f"2023-06-0{day}T12:{minute:02}"
            diary.append(f"{at}:00Z,{at}:35Z,{'eating' if minute < 6 else 'walking'}")
    write(tmp_path / "labels.csv", *diary)
    config = SVMS | {"features": {"time_of_day": False}}
    trimmed = semctx.extract_features(tmp_path)
    tested = semctx.evaluate(tmp_path, config=config).predictions.query("fold == 2")
    served = semctx.predict(semctx.train(trimmed[:24], config=config), tmp_path)[24:]
    np.testing.assert_allclose(tested["confidence"], served["confidence"])
    assert (tested["activity"] == tested["truth"]).mean() < 0.7
    assert semctx.evaluate(trimmed, config=config).metrics["accuracy"] == 1


def test_a_merge_is_applied_once_and_an_alias_to_its_end():
    merge = {"running": "walking", "walking": "eating"}
    config = SVMS | {"classifier": {"taxonomy": {"merge": merge}}}
    table = feature_rows(["ann"])
    evaluation = semctx.evaluate(table, config=config)
    assert (evaluation.predictions["truth"] == "walking").sum() == 24
    assert (
        sorted(set(evaluation.predictions["truth"]))
        == semctx.train(table, config=config).activities
    )
    aliases = load_config({"logs": {"aliases": merge | {"a": "b", "b": "a"}}}).logs.final_aliases
    assert [aliases[name] for name in ("running", "walking", "a", "b")] == ["eating"] * 2 + [
        "a"
    ] * 2


def test_the_baseline_is_the_commonest_activity_of_the_training_rows(tmp_path):
    table = feature_rows(["ann"], days=2).drop(columns=["audio.b", "gps.c"])
    table["activity"] = np.repeat(["eating", "walking", "eating", "walking"], [30, 10, 15, 25])
    metrics = semctx.evaluate(table, tmp_path, config=UNTUNED).metrics
    assert metrics["baseline"]["accuracy"] == (10 + 15) / 80
    assert "commonest activity scores" in (tmp_path / "report.html").read_text()
