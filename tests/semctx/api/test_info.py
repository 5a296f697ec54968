import pytest

import semctx
from tests.builders import ZONE, Launch, feature_rows, write


def test_training_ends_with_what_was_learnt_and_info_repeats_it(tmp_path, cli):
    table = feature_rows(["ann"], days=4)
    table.loc[(table["activity"] == "eating") & (table["time"].dt.day > 1), "activity"] = None
    table.to_csv(tmp_path / "table.csv", index=False)
    config = write(tmp_path / "config.toml", "[features]", "time_of_day = false")
    trained = cli(
        "train", tmp_path / "table.csv", "-o", tmp_path / "model", "--config", config
    ).stdout
    assert trained.split("\n\n")[1:] == cli("info", tmp_path / "model").stdout.split("\n\n")[1:]
    assert "eating               8.0     1" in trained
    assert "on more days, until each has 4: eating." in trained
    described = semctx.info(tmp_path / "model")
    assert described["activities"]["walking"] == {"minutes": 32, "days": 4, "users": 1}
    # With its only day held out, eating cannot be right.
    assert described["held_out"] == {
        "held_out": "days",
        "accuracy": pytest.approx(128 / 136, abs=0.02),
        "baseline": pytest.approx(32 / 136, abs=0.001),
    }
    assert semctx.info(tmp_path / "table.csv")["activities"] == described["activities"]


def test_logs_are_described_without_training(tmp_path, cli):
    Launch(tmp_path / "ann").acc(range(600)).answers((240, "Eating", "0 – 3", 5))
    described = semctx.info(tmp_path / "ann", timezone=ZONE)
    assert (described["rows"], described["sensors"]) == (10, {"acc": 10})
    assert described["dates"] == ["2023-06-02", "2023-06-02"]
    assert described["activities"] == {"eating": {"minutes": 3, "days": 1, "users": 1}}
    assert "Record a second activity" in cli("info", tmp_path / "ann", "--timezone", ZONE).stdout


def test_overlapping_windows_count_their_time_once(tmp_path):
    Launch(tmp_path / "ann").acc(range(600)).answers((480, "Eating", "4 – 7", 0))
    table = semctx.extract_features(tmp_path / "ann", timezone=ZONE, config={"steps_per_window": 4})
    assert semctx.info(table)["activities"]["eating"]["minutes"] == pytest.approx(7, abs=0.3)


def test_a_model_without_a_summary_and_a_table_without_labels(cli):
    assert "Activities: downstairs, jogging" in cli("info", "starter").stdout
    assert semctx.info(feature_rows().drop(columns="activity"))["activities"] == {}
