"""What a reader needs to compare a run with the thesis, and to know what to record next."""

import json

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.evaluation.advice import worst_confusions
from semctx.model.public import fitted_model_of
from tests.builders import feature_rows
from tests.journeys import START, journey

QUICK = {"extends": "thesis", "classifier": {"calibrate": False, "selection": "none"}}


def test_each_person_has_their_own_scores_and_confusion(tmp_path):
    table = feature_rows(["ann", "<i>bob"], noise=2)
    predictions = semctx.evaluate(table, tmp_path, config=QUICK).predictions
    metrics = json.loads((tmp_path / "metrics.json").read_text())
    for user, rows in predictions.groupby("user"):
        own = metrics["by_person"][user]
        for name, scores in own["activities"].items():
            true = rows["truth"] == name
            said = rows["activity"] == name
            assert scores["f"] == pytest.approx(2 * (true & said).sum() / (true.sum() + said.sum()))
        for level in ("activities", "groups"):
            counts = np.array(own["confusion"][level]["counts"])
            assert counts.sum() == len(rows)
            for at, name in enumerate(own["confusion"][level]["labels"]):
                assert own[level][name]["recall"] == counts[at, at] / counts[at].sum()
    page = (tmp_path / "report.html").read_text()
    assert page.count("<details>") == 2
    assert "<i>bob" not in page
    assert f"<strong>{metrics['worst_confusions'][0]['truth']}</strong> was taken for" in page
    assert "drop at most one" in page


def test_the_worst_confusions_come_first():
    rows = [("ann", "eating", "eating")] * 4 + [("ann", "walking", "eating")]
    rows += [("bob", "eating", "reading")] * 3 + [("ann", "eating", "reading")]
    predictions = pd.DataFrame(rows, columns=["user", "truth", "activity"])
    time = START + pd.to_timedelta([0, 0, 0, 0, 0, 0, 1, 1, 0], "D")
    first, second = worst_confusions(predictions.assign(time=time, utc_offset_s=0.0))
    assert tuple(first.values()) == ("eating", "reading", 4, 0.5, "bob", 2)
    assert tuple(second.values()) == ("walking", "eating", 1, 1, "ann", 1)


def test_where_every_score_is_zero_no_sensor_is_called_useless(tmp_path):
    table = feature_rows(["ann"], days=3)
    table["activity"] = "on day " + table["time"].dt.day.astype(str)
    assert semctx.evaluate(table, tmp_path, config=QUICK).metrics["accuracy"] == 0
    page = (tmp_path / "report.html").read_text()
    assert "Keep every sensor" in page
    assert "adds nothing" not in page
    assert "on 3 more days" in page


def test_info_lists_the_features_that_each_level_selected(tmp_path, cli):
    table = feature_rows(["ann"])[["user", "time"]]
    activity = np.resize(["walking", "running", "eating"], len(table))
    table = table.assign(
        activity=activity,
        **{
            "acc.nothing": 1.0,
            "acc.pace": np.where(activity == "eating", np.resize([0, 1], len(table)), 0)
            + (activity == "running"),
            "audio.cutlery": 1.0 * (activity == "eating"),
        },
    )
    semctx.train(table, tmp_path / "m", config="thesis")
    first, second = semctx.info(tmp_path / "m")["selected"]
    assert (first["user"], first["level"], first["features"]) == ("ann", 1, ["audio.cutlery"])
    assert (second["level"], second["features"]) == (2, ["acc.pace"])
    assert "movement" in second["group"]
    assert "selected 1 of 3 features:\naudio.cutlery" in cli("info", tmp_path / "m").output


@pytest.mark.parametrize("upper", ["features", "likelihoods"])
def test_every_input_of_a_level_has_its_name(upper, tmp_path):
    for day in range(2):
        legs = ("still", 12, "eating"), ("walking", 6, "walking")
        journey(tmp_path / "ann", *legs, start=START + pd.Timedelta(days=day))
    config = {"micro": {"upper": upper}, "population_model": {"learners": []}}
    model = semctx.train(tmp_path / "ann", config=config)
    classifier = fitted_model_of(model).classifier_for("ann")
    assert classifier.places
    [level] = semctx.info(model)["selected"]
    assert len(set(level["features"])) == level["out_of"] == len(classifier.hierarchy.top.columns)
    assert {"time_of_day_sin", "place.at_0"} < set(level["features"])
