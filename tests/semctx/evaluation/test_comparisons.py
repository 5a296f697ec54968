"""The comparisons of an evaluation, which are computed when they are read."""

import json
from contextlib import contextmanager

import pytest
from sklearn.neighbors import KNeighborsClassifier

import semctx
from semctx.evaluation import cross_validation
from semctx.parallel.placement import here
from tests.builders import UNTUNED, feature_rows

KEYS = [
    "split", "online", "accuracy", "macro_f", "baseline", "rows", "folds", "notes", "splits",
    "people", "activities", "confusion", "by_person", "worst_confusions", "suspects", "levels",
    "confidence", "also", "without", "label_days", "config",
]  # fmt: skip


@pytest.fixture
def trainings(monkeypatch):
    """For each model that was trained, the number of cores that the work was allowed."""
    cores = []
    train_model = cross_validation.train_model

    def counted(*arguments, **options):
        cores.append(here().jobs)
        return train_model(*arguments, **options)

    monkeypatch.setattr(cross_validation, "train_model", counted)
    return cores


def test_each_comparison_is_trained_once_when_it_is_read_and_on_the_calls_cores(trainings):
    evaluation = semctx.evaluate(feature_rows(["ann"], days=3), config=UNTUNED, jobs=7)
    metrics = evaluation.metrics
    assert metrics["accuracy"] == metrics["splits"]["days"]["accuracy"] > 0.9
    assert "120 rows" in repr(evaluation)
    assert list(metrics) == KEYS
    assert len(trainings) == 3
    assert list(metrics["levels"]) == ["one", "two"]
    assert len(trainings) == 3 + 2 * 3
    written = json.loads(json.dumps(metrics))
    assert list(written["without"]) == ["acc", "audio", "gps", "time of day"]
    assert written == metrics
    assert trainings == [7] * 21


def test_the_days_beside_a_shuffled_split_wait_too(trainings):
    table = feature_rows(["ann"], days=2)
    metrics = semctx.evaluate(table, split="shuffled", config=UNTUNED).metrics
    assert len(trainings) == 5
    assert list(metrics["splits"]) == ["shuffled", "days"]
    assert len(trainings) == 5 + 2


def test_what_the_caller_changes_afterwards_changes_no_comparison():
    table = feature_rows(["ann"], days=2)
    learner = KNeighborsClassifier(1)
    config = UNTUNED | {"classifier": {"learner": learner, "calibrate": False}}
    expected = semctx.evaluate(table, config=config).metrics["levels"]
    evaluation = semctx.evaluate(table, config=config)
    table.loc[:, "acc.a"] = 0.0
    learner.set_params(n_neighbors=16)
    evaluation.predictions["truth"] = "eating"
    assert evaluation.metrics["levels"] == expected


def test_a_comparison_does_not_wait_for_a_file_to_disappear(tmp_path):
    table = feature_rows(["ann"], days=2)[["user", "time", "activity", "acc.a"]]
    traits = tmp_path / "traits.csv"
    traits.write_text("user,height\nann,170\n")
    config = UNTUNED | {"personalisation": {"model": "hybrid", "traits": str(traits)}}
    metrics = semctx.evaluate(table, config=config).metrics
    traits.unlink()
    assert metrics["levels"]["two"]["accuracy"] == metrics["accuracy"]
    assert list(metrics["without"]) == ["time of day"]


def test_with_a_scheduler_all_is_trained_before_the_connection_ends(trainings, monkeypatch):
    @contextmanager
    def connected(address):
        yield address
        assert len(trainings) == 2 + 2 * 2 + 2

    monkeypatch.setattr("semctx.parallel.connected", connected)
    monkeypatch.setattr("semctx.parallel.on_cluster", lambda _, job, items: map(job, items))
    table = feature_rows(["ann"], days=2)[["user", "time", "activity", "acc.a"]]
    metrics = semctx.evaluate(table, config=UNTUNED, scheduler="stand-in").metrics
    assert list(dict(metrics)) == KEYS
    assert len(trainings) == 8
