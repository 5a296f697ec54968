import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning
from semctx.evaluation import backfill
from semctx.model.everyday.movement import MOVEMENTS
from tests.builders import feature_rows, write
from tests.journeys import START, journey

QUICK = {
    "population_model": {"learners": []},
    "classifier": {"calibrate": False},
    "smoothing": {"method": "none"},
}


def test_it_starts_on_everyday_and_feeds_vectors_and_enrich(tmp_path, cli):
    logs = tmp_path / "ann"
    context = tmp_path / "context.csv"
    for day in range(2):
        legs = ("still", 6, "reading"), ("biking", 6, "cycling"), ("walking", 4)
        journey(logs, *legs, start=START + pd.Timedelta(days=day))
    assert cli("backfill", logs, "-o", context).exit_code == 0
    rows = pd.read_csv(context)
    assert rows["activity"][[3, 10, 15]].tolist() == ["still", "biking", "walking"]
    assert rows["activity"][[19, 26, 31]].tolist() == ["reading", "cycling", "walking"]
    assert not rows["uses_future"].any()
    for model in ("everyday", semctx.train(logs, config=QUICK | {"extends": "everyday"})):
        vectors = semctx.vectors(model, context)
        np.testing.assert_allclose(vectors.filter(regex=r"^p\.").sum(axis=1), 1)
    assert vectors["p.cycling"][10] > 0.5
    events = write(tmp_path / "events.csv", "user,time", "ann,2024-05-14T09:04:30+02:00")
    assert semctx.enrich(context, events)["activity"].tolist() == ["reading"]


@pytest.mark.parametrize("use_labels", [False, True])
def test_later_labels_leave_earlier_rows_as_they_were(use_labels):
    table = feature_rows(["ann"], days=5, noise=1.5)
    table["activity"] = table["activity"][::2]
    # The second day's last labels were given only on the fourth day.
    table["labelled_at"] = table["time"][130:131].repeat(10).set_axis(range(70, 80))
    later = (table.index >= 130) | table["labelled_at"].notna()
    changed = table.assign(
        activity=table["activity"].mask(later, "knitting").where(table["activity"].notna())
    )
    with pytest.warns(DataWarning, match="lacks the everyday model's features"):
        before, after = (
            semctx.backfill(t, config=QUICK, use_labels=use_labels) for t in (table, changed)
        )
    pd.testing.assert_frame_equal(before[:129], after[before.columns][:129])
    assert not before[160:].equals(after[before.columns][160:])
    assert before["activity"][0] == (table["activity"][0] if use_labels else "unknown")


def test_each_model_knows_only_its_users_earlier_days(monkeypatch):
    seen = []
    train = backfill.train_model

    def spy(table, *arguments, **options):
        seen.append((*table["user"].unique(), table["time"].dt.date.nunique()))
        return train(table, *arguments, **options)

    monkeypatch.setattr(backfill, "train_model", spy)
    context = semctx.backfill(feature_rows(days=6, bout=3), config=QUICK)
    assert sorted(seen) == [(user, days) for user in ("ann", "bob") for days in (1, 2, 4)]
    assert len(context) == 180


def test_logs_without_labels_get_the_everyday_context(tmp_path):
    logs = journey(tmp_path / "ann", ("walking", 3))
    expected = semctx.predict("everyday", logs, online=True, probabilities=True)
    pd.testing.assert_frame_equal(semctx.backfill(logs), expected)


def test_the_configs_groups_hold_before_there_are_labels(tmp_path):
    logs = journey(tmp_path / "ann", ("walking", 3))
    classifier = {"taxonomy": {"groups": {"anything": list(MOVEMENTS)}}}
    surest = semctx.backfill(logs)["confidence"].max()
    config = {"extends": "everyday", "classifier": classifier | {"precision": (1 + surest) / 2}}
    context = semctx.backfill(logs, config=config)
    assert set(context["group"]) == set(context["answer"]) == {"anything"}
