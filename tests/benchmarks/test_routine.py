"""The routine's benchmark runs, and so does its recipe."""

from tests.journeys import copy_phones


def test_the_clock_stands_beside_the_model(run, extrasensory, monkeypatch):
    monkeypatch.setattr("models.recipes.routine.build._NETWORKS", 1)
    monkeypatch.setattr("models.recipes.routine.build._ROWS_PER_EPOCH", 400)
    rows = run("routine", extrasensory, "--only", "lives", FOLDS=2)
    assert [row["name"] for row in rows[:2]] == ["a clock", "stillness and time"]
    assert all(0 < float(row["accuracy"]) <= 1 for row in rows)


def test_the_traffic_rule_is_counted_on_rail(run, data, tmp_path):
    copy_phones(data, tmp_path)
    rail = run("routine", tmp_path, "--only", "traffic")[0]
    assert rail["name"] == "all rail"
    assert float(rail["offline"].rstrip("%")) < 20


def test_timeline_is_timed_with_both_models(run, weeks):
    rows = run("routine", weeks, "--only", "speed")
    assert [row["name"] for row in rows] == ["everyday", "routine"]
