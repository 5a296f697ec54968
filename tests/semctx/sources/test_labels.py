"""Labels mean the same in a table as in logs."""

import numpy as np
import pandas as pd
import pytest

import semctx
from tests.builders import UNTUNED, feature_rows, plain_acc

LABELS = ["activity", "location", "companions"]
ALIASES = {"lopen": "walking", "thuis": "home", "alleen": "alone"}
CONFIG = UNTUNED | {
    "logs": {"aliases": ALIASES},
    "classifier": {"calibrate": False, "also": ["location", "companions"]},
}


@pytest.fixture(scope="module")
def tidy():
    """Every seventh row has no labels."""
    table = feature_rows(["ann"])
    moving = table["activity"].isin(["walking", "running"])
    table["location"] = np.where(moving, "outside", "home")
    table["companions"] = np.where(moving, "alone", "family")
    table.loc[table.index % 7 == 0, LABELS] = None
    return table


@pytest.fixture(scope="module")
def untidy(tidy):
    """The same labels, half of them by an alias, and with signs for those that are missing."""
    labels = tidy[LABELS].copy()
    labels[::2] = labels[::2].replace({label: f" {a.title()}" for a, label in ALIASES.items()})
    signs = pd.Series(np.resize(["-", "?", "n/a", "N/A "], len(tidy)))
    return tidy.assign(**{name: labels[name].fillna(signs) for name in LABELS})


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_training_learns_neither_a_sign_for_no_label_nor_an_alias(tidy, untidy, tmp_path, ending):
    path = tmp_path / f"table.{ending}"
    getattr(untidy, f"to_{ending}")(path, index=False)
    context = semctx.train(path, config=CONFIG).predict(feature_rows(["ann"], seed=1))
    for name in LABELS:
        assert set(context[name]) == set(tidy[name].dropna())


def test_predicting_takes_no_sign_for_a_report(tidy, untidy):
    model = semctx.train(tidy, config=CONFIG)
    context = model.predict(untidy, use_labels=True)
    assert context["reported"].tolist() == tidy["activity"].notna().tolist()
    reported = context.loc[context["reported"], LABELS]
    assert reported.to_dict("list") == tidy[LABELS].dropna().to_dict("list")
    pd.testing.assert_frame_equal(context, model.predict(tidy, use_labels=True))


def test_evaluating_scores_only_real_labels(tidy, untidy):
    tested = semctx.evaluate(untidy, config=CONFIG).predictions
    truth = tested[["truth", "true_location", "true_companions"]].set_axis(LABELS, axis=1)
    assert truth.to_dict("list") == tidy[LABELS].dropna().to_dict("list")


def test_info_counts_only_real_labels(tidy, untidy):
    described = semctx.info(untidy, config=CONFIG)
    assert described["labelled_rows"] == tidy["activity"].count()
    assert described == semctx.info(tidy)


def test_a_table_and_a_diary_give_the_same_labels(tmp_path):
    start = pd.date_range("2023-06-02T12:00+02:00", periods=3, freq="min")
    said = pd.DataFrame(
        [["Lopen", "Thuis", "?"], ["eating", "n/a", "alleen"], ["-", "-", "-"]], columns=LABELS
    )
    diary = said.assign(start=start, end=start + pd.Timedelta("1min"))
    logs = plain_acc(tmp_path / "acc.csv", seconds=180)
    from_logs = semctx.extract_features(logs, labels=diary, config=CONFIG)
    from_table = semctx.extract_features(from_logs.assign(**said), config=CONFIG)
    expected = [["walking", "home", ""], ["eating", "", "alone"], ["", "", ""]]
    for table in (from_logs, from_table):
        assert table[LABELS].fillna("").to_numpy().tolist() == expected
