import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning, InputError
from semctx.datasets.simulator import TIMEZONE
from tests.builders import UNTUNED, ZONE, Launch, feature_rows, plain_acc
from tests.manual import run_examples


@pytest.fixture(scope="module")
def model():
    return semctx.train(feature_rows())


def test_training_from_a_table_equals_training_from_logs(simulated, tmp_path):
    config = {
        "classifier": {"also": ["location"], "calibrate": False},
        "smoothing": {"strength": 0.9},
    }
    semctx.train(simulated, tmp_path / "from-logs", config=config, timezone=TIMEZONE)
    for table in (tmp_path / "table.csv", tmp_path / "table.parquet"):
        semctx.extract_features(simulated, table, timezone=TIMEZONE)
        semctx.train(table, tmp_path / "from-table", config=config)
        assert (tmp_path / "from-table").read_bytes() == (tmp_path / "from-logs").read_bytes()


def test_context_has_a_row_for_each_row_in_its_order(model, tmp_path):
    table = feature_rows(seed=1).sample(frac=1, random_state=0)
    table["time"] += pd.to_timedelta(np.arange(len(table)) % 50, "s")
    context = semctx.predict(model, table, tmp_path / "context.csv")
    written = pd.read_csv(tmp_path / "context.csv")
    assert list(written) == [
        "user",
        "time",
        "end",
        "activity",
        "group",
        "confidence",
        "uses_future",
        "answer",
        "movement",
        "place",
        "place_id",
    ]
    assert written["time"].tolist() == [time.isoformat() for time in table["time"]]
    assert (context["activity"].to_numpy() == table["activity"].to_numpy()).mean() > 0.97
    assert dict(zip(written["activity"], written["group"], strict=True)) == {
        "working regular": "work",
        "in a meeting": "work",
        "walking": "movement",
        "running": "movement",
        "eating": "eating",
    }


def test_the_label_is_the_most_probable_activity(model):
    context = semctx.predict(model, feature_rows(noise=2), probabilities=True, online=True)
    chances = context.filter(regex=r"^p\.")
    np.testing.assert_allclose(chances.sum(axis=1), 1)
    assert chances.idxmax(axis=1).str[2:].tolist() == context["activity"].tolist()
    assert chances.max(axis=1).tolist() == context["confidence"].tolist()


def test_predict_never_reads_the_labels(model):
    table = feature_rows(noise=2)
    pd.testing.assert_frame_equal(
        semctx.predict(model, table.assign(activity="running")),
        semctx.predict(model, table.drop(columns="activity")),
    )


def test_predict_on_logs_ignores_the_answers(tmp_path):
    launch = Launch(tmp_path / "ann").acc(range(600))
    launch.answers((250, "Eating", "0 – 3", 80), (590, "Walking", "0 – 3", 5))
    model = semctx.train(launch.folder, config=UNTUNED, timezone=ZONE)
    with_answers = semctx.predict(model, launch.folder, timezone=ZONE)
    launch.path("activity").unlink()
    pd.testing.assert_frame_equal(with_answers, semctx.predict(model, launch.folder, timezone=ZONE))
    assert len(with_answers) == 10


def test_each_user_has_their_own_classifier_and_unseen_users_the_fallback():
    table = feature_rows()
    swap = {"walking": "eating", "eating": "walking"}
    table["activity"] = table["activity"].mask(
        table["user"] == "bob", table["activity"].replace(swap)
    )
    model = semctx.train(table)
    assert (semctx.predict(model, table)["activity"] == table["activity"]).all()
    unseen = feature_rows(["cy"]).query("activity == 'running'")
    with pytest.warns(DataWarning, match="no classifier for cy"):
        assert set(semctx.predict(model, unseen)["activity"]) == {"running"}


def test_missing_columns_are_named(model):
    with pytest.raises(InputError, match=r"audio\.b, gps\.c"):
        semctx.predict(model, feature_rows().drop(columns=["audio.b", "gps.c"]))


def test_a_sensor_that_is_off_still_gets_an_answer(model):
    table = feature_rows(seed=1).query("activity == 'running'").assign(**{"audio.b": np.nan})
    assert set(semctx.predict(model, table)["activity"]) == {"running"}


def test_the_model_remembers_its_window(tmp_path):
    logs = plain_acc(tmp_path / "acc.csv", seconds=60, activity=np.repeat(["a", "b"], 300))
    semctx.extract_features(logs, tmp_path / "table.csv", window="10s")
    assert len(semctx.predict(semctx.train(tmp_path / "table.csv", config=UNTUNED), logs)) == 6


def test_the_time_of_day_is_local():
    table = feature_rows(["ann"], days=4).assign(
        **dict.fromkeys(["acc.a", "audio.b", "gps.c"], 1.0)
    )
    table["activity"] = np.where(table["time"].dt.minute < 20, "eating", "relaxing")
    abroad = table.assign(time=table["time"].dt.tz_localize(None).dt.tz_localize("Asia/Tokyo"))
    assert (
        semctx.predict(semctx.train(table), abroad)["activity"] == table["activity"]
    ).mean() > 0.9


def test_the_thesis_preset_uses_the_thesiss_features(simulated):
    features = semctx.train(simulated, config="thesis", timezone=TIMEZONE).features
    assert len(features) == 10 + 2 * 16
    assert {name.partition(".")[0] for name in features} == {"acc", "audio"}


def test_the_thesiss_variants():
    table = feature_rows(["ann"])
    assert "in a meeting" not in semctx.train(table, config="thesis-merged").activities
    assert "other" in set(
        semctx.predict(semctx.train(table, config="thesis-fourth-group"), table)["group"]
    )


def test_the_demo_does_the_whole_job_and_says_that_it_is_simulated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    evaluation = run_examples(semctx.demo)["evaluation"]
    assert evaluation.metrics["accuracy"] > 0.7
    assert "simulated" in (tmp_path / "demo" / "report.html").read_text(encoding="utf-8")
    minutes, context = (
        pd.read_csv(tmp_path / "demo" / name) for name in ("cleaned/minutes.csv", "context.csv")
    )
    assert set(minutes["time"]) <= set(context["time"])
    assert minutes["n_audio"].mean() > 0.9
    assert len(pd.read_csv(tmp_path / "demo" / "days" / "days.csv")) == 2
    assert "verdict" in (tmp_path / "demo" / "lift" / "metrics.json").read_text(encoding="utf-8")
