import json
import re

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.config import Taxonomy
from semctx.evaluation import confidence, metrics
from tests.builders import UNTUNED, feature_rows, held_out

PREDICTIONS = pd.DataFrame(
    {
        "user": ["ann"] * 4 + ["bob"],
        "truth": ["walking", "walking", "running", "running", "eating"],
        "activity": ["walking", "running", "running", "eating", "eating"],
    }
)


def test_headlines_are_means_over_people_and_over_their_own_activities():
    scores = metrics.headline(PREDICTIONS)
    assert scores.accuracy == (0.5 + 1) / 2
    assert scores.macro_f == pytest.approx(((2 / 3 + 1 / 2) / 2 + 1) / 2)


def test_errors_within_a_group_are_not_errors_between_groups():
    errors = metrics.errors_between_groups(
        PREDICTIONS, Taxonomy(groups={"movement": ["walking", "running"]})
    )
    assert errors.T.to_dict("list") == {"movement": [1, 0], "eating": [0, 1]}


def test_an_abstention_names_nothing_even_if_an_activity_is_called_unknown():
    rows = pd.DataFrame({"activity": ["unknown", "walking"], "answer": ["unknown", "walking"]})
    scores = confidence.verdict_scores(rows.assign(truth="walking"), Taxonomy())
    assert scores["activity"] == {"share": 0.5, "precision": 1}
    assert scores["group"] == {"share": 0, "precision": None}


def test_the_files_agree_with_each_other(tmp_path):
    semctx.evaluate(feature_rows(noise=1.5), tmp_path, split="shuffled", config=UNTUNED)
    written = json.loads((tmp_path / "metrics.json").read_text())
    predictions = pd.read_csv(tmp_path / "predictions.csv")
    right = (predictions["truth"] == predictions["activity"]).groupby(predictions["user"]).mean()
    assert 0.5 < written["accuracy"] == pytest.approx(right.mean())
    assert list(written["splits"]) == ["shuffled", "days"]
    assert written["levels"]["two"]["macro_f"] != written["levels"]["one"]["macro_f"]
    assert np.sum(written["confusion"]["groups"]["counts"]) == len(predictions) == 240


def test_the_report_stands_alone_and_keeps_text_as_text(tmp_path):
    table = feature_rows(["<b>ann</b>"], days=2).replace({"eating": "<script>$\\x$ 食事"})
    semctx.evaluate(table, tmp_path, config=UNTUNED)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;$\\x$ 食事" in page
    assert "<script" not in page
    assert "<b>ann" not in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


def test_nothing_is_learnt_from_the_held_out_day():
    table = feature_rows(noise=1.5)
    altered, first_day = table.copy(), (table["time"].dt.day == 1).to_numpy()
    altered.loc[first_day, "activity"] = "running"
    altered.loc[first_day & (table.index % 40 >= 20), "acc.a"] += 100
    before, after = (held_out(rows, "default", online=True) for rows in (table, altered))
    same_input = first_day & (table.index % 40 < 20)
    np.testing.assert_allclose(
        before["confidence"][same_input], after["confidence"][same_input], 1e-5
    )
    assert not np.allclose(before["confidence"][~first_day], after["confidence"][~first_day])


def test_labels_that_the_features_do_not_explain_score_like_chance_on_new_days():
    rng, table = np.random.default_rng(0), feature_rows(days=10)
    bout = table.index // 8
    for name in ("acc.a", "audio.b", "gps.c"):
        table[name] = rng.normal(size=100)[bout] + rng.normal(0, 0.01, len(table))
    untuned = {"classifier": {"calibrate": False}, "smoothing": {"method": "none"}}
    splits = semctx.evaluate(table, split="shuffled", config=untuned).metrics["splits"]
    assert splits["shuffled"]["accuracy"] > 0.8
    assert splits["days"]["accuracy"] < 0.35


def test_an_activity_of_a_single_day_is_named():
    table = feature_rows(("ann",), days=2)
    assert semctx.evaluate(table, config=UNTUNED).metrics["notes"] == []
    table.loc[:4, "activity"] = "juggling"
    [note] = semctx.evaluate(table, config=UNTUNED).metrics["notes"]
    assert "one day only: juggling." in note
