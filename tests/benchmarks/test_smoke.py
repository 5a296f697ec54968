"""Each benchmark runs, and prints its tables. The figures of so little data mean nothing."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing.pool import ThreadPool
from pathlib import Path
from unittest.mock import create_autospec

import pandas as pd
import pytest

import semctx
from models.recipes.answers.fitting import fit_answer_scorer
from models.recipes.everyday.build import build_everyday
from tests.builders import Launch

HERE = Path(__file__).parent


def names(rows):
    return [row["name"] for row in rows]


def are_shares(rows, *columns):
    return bool(rows) and all(0 < float(row[name]) <= 1 for row in rows for name in columns)


def test_every_benchmark_has_a_test():
    scripts = (HERE.parents[1] / "benchmarks").glob("*.py")
    benchmarks = {path.stem for path in scripts if "__main__" in path.read_text(encoding="utf-8")}
    tests = {*globals(), *(path.stem for path in HERE.glob("test_*.py"))}
    assert benchmarks
    assert [name for name in sorted(benchmarks) if f"test_{name}" not in tests] == []


def test_a_process_is_measured_and_its_failure_is_raised(common):
    assert 0.05 < common.python("-c", "b'x' * 50_000_000").peak_gb < 50
    with pytest.raises(subprocess.CalledProcessError, match="status 3"):
        common.python("-c", "raise SystemExit(3)")


def test_against_trackintel(run, weeks):
    # trackintel is not a dependency of semctx, so its stand-in finds one short stay at home each.
    first_fixes = """
import pandas as pd
first = pd.read_parquet({source!r}).groupby("user", as_index=False)["time"].min()
first.assign(start=first["time"], end=first["time"], place="home").to_parquet({target!r})
"""
    rows = run("against_trackintel", weeks, TRACKINTEL=first_fixes, FEW_PEOPLE=1)
    assert names(rows)[:3] == ["trackintel", "semctx timeline", "the same, on 1 people"]
    truth = pd.read_parquet(weeks / "students" / "truth.parquet")
    at_home = truth["place"].eq("home").groupby(truth["user"]).mean().mean()
    assert float(rows[-1]["the nearest stay is at home"]) == pytest.approx(at_home, abs=0.001)
    assert float(rows[-1]["in a stay at home"]) == pytest.approx(1 - at_home, abs=0.001)


def test_against_tsfel(run):
    pytest.importorskip("tsfel", reason="TSFEL is not a dependency of semctx")
    assert names(run("against_tsfel", MINUTES=2)) == ["those that both have", "all 41"]


def test_asking(run, extrasensory):
    rows = run("asking", extrasensory, ROUNDS=1, SEEDS=1)
    assert names(rows) == ["10"]
    assert are_shares(rows, "random: accuracy", "ranked: accuracy")


def test_between_answers(run, extrasensory):
    # The recipes have their own tests, so the shipped scorer stands in for a new one.
    fit = create_autospec(fit_answer_scorer, return_value=None)

    def simulate(logs, days):
        answers = [(420, "eating", 10, 5), (840, "walking", 10, 5), (1260, "eating", 10, 5)]
        Launch(logs).acc(range(0, 1260, 5)).answers(*answers)

    rows = run("between_answers", extrasensory, FOLDS=2, fit_answer_scorer=fit, simulate=simulate)
    assert names(rows)[:3] == ["online, all 2", "online, the 1", "online, the other 1"]
    assert are_shares(rows[:6], "calibration error")
    dense, sparse = (int(row["labelled minutes"]) for row in rows[6:])
    assert dense > sparse > 0


def test_enrich(run):
    [row] = run("enrich", EVENTS=100, USERS=2, MINUTES=10)
    assert {"semctx.enrich, s", "merge_asof, s"} < set(row)


def test_esc10(run, recordings):
    rows = run("esc10", recordings)
    assert names(rows) == ["Yaafe's four", "with level and change"]
    assert are_shares(rows, "accuracy on 4 clips")


def test_everyday(run, recordings):
    rows = run("everyday", recordings, "--only", "trips", "scripted")
    assert names(rows)[0] == "trips, offline"
    assert names(rows)[-1] == "hasc in 10 s, whole windows"
    assert are_shares(rows, "mean recall", "accuracy")


def test_everyday_on_extrasensory(run, extrasensory):
    build = create_autospec(build_everyday, return_value=semctx.load_model("everyday"))
    sizes = {"FOLDS": 1, "TRAINING_DAYS": (1,), "build_everyday": build}
    *sensors, default, everyday = run("everyday", extrasensory, "--only", "extrasensory", **sizes)
    assert names(sensors) == [f"ExtraSensory, {name}" for name in ("both", "acceleration", "GPS")]
    assert [default["config"], everyday["config"]] == ["default", "everyday"]
    assert are_shares([default, everyday], "F")


def test_extraction(run, recordings, monkeypatch):
    monkeypatch.setattr("multiprocessing.Pool", ThreadPool)
    [row] = run("extraction", recordings)
    assert {"script / semctx", "semctx / decoding"} < set(row)


def test_growth(run, monkeypatch, tmp_path):
    monkeypatch.setenv("SEMCTX_CACHE", str(tmp_path))  # the benchmark changes it
    rows = run("growth", MOST_DAYS=2, ProcessPoolExecutor=ThreadPoolExecutor)
    assert names(rows) == ["a day to a file, with clips", "a day to a file, no sound", "one file"]
    assert "2 days, s" in rows[0]


def test_on_dask(run):
    from distributed import LocalCluster

    in_threads = partial(LocalCluster, processes=False, protocol="tcp")
    [row] = run("on_dask", DAYS=1, LocalCluster=in_threads, cores=lambda: 1)
    assert row["the same table"] == "True"


def test_papers(run, recordings):
    rows = run(
        "papers",
        recordings,
        LOCKHART={"naive-bayes": ("NB", "as published")},
        BASHIR={"naive-bayes": ("NB", "as published")},
        SIIRTOLA={"lda": "as published"},
        MICRO_RUNS={"HMMs": {"upper": "hmm", "codes": 3}},
        MICRO_SPLITS={"qrowd": "people"},
    )
    assert names(rows)[:2] == ["naive-bayes for NB", "lda"]
    assert names(rows)[-5:] == ["none", "vote, online", "hmm, online", "hmm", "HMMs"]
    assert len(rows) == 15
    assert all(0 < float(part) <= 100 for row in rows for part in row["measured, %"].split("/"))


def test_places(run, recordings):
    rows = run("places", recordings)
    assert [int(row["found"]) > 0 for row in rows] == [True] * 3
    assert are_shares(rows, "right building")


def test_presets(run, extrasensory):
    rows = run("presets", extrasensory, PRESETS=["thesis"])
    assert names(rows) == ["thesis"]
    assert are_shares(rows, "shuffled: F", "days: F", "days: accuracy")


def test_reading(run):
    rows = run("reading", ROWS=200)
    assert len({row["times of 200 rows"] for row in rows}) == 4


def test_recommender(run, data):
    errors, pairs = run("recommender", data)
    assert 1 < float(errors["with context"]) < 1.5
    assert are_shares([pairs], "without", "with context")


def test_start(run):
    assert names(run("start")) == ["predict starter", "predict everyday", "enrich"]


def test_svm_settings(run, extrasensory):
    rows = run("svm_settings", extrasensory, ALTERNATIVES=[{"C": 3}])
    assert names(rows) == ["C = 3"]
    assert are_shares(rows, "shuffled: F", "days: F", "days: accuracy")


def test_training_growth(run):
    assert names(run("training_growth", MINUTES=[60])) == ["60"]


def test_training_time(run, extrasensory):
    from sklearn.ensemble import HistGradientBoostingClassifier

    brief = partial(HistGradientBoostingClassifier, max_iter=1)
    [row] = run("training_time", extrasensory, HistGradientBoostingClassifier=brief)
    assert 0.05 < float(row["peak memory, GB"]) < 50


def test_tutorial(run, recordings):
    [row] = run("tutorial", recordings)
    assert [row["choices"], row["recordings left out"]] == ["1", "2"]
    assert are_shares([row], "worst")


def test_unseen_days(run, extrasensory):
    settings = {"time of day": {"features": {"time_of_day": False}}}
    members = {"nothing": [], "the forest": ["forest"]}
    sections = ["--only", "days", "ingredients", "forward"]
    rows = run("unseen_days", extrasensory, *sections, SETTINGS=settings, MEMBERS=members)
    assert names(rows)[:2] == ["days", "days, online"]
    assert names(rows)[4:] == [*members, *settings, "other people's data", "forward"]
    assert are_shares(rows[:4], "calibration error")


def test_whole_days(run, weeks):
    rows = run("whole_days", weeks)
    assert names(rows) == ["1 even", "1 odd", "all 2", "cb", "cc", "all minutes"]
    assert are_shares(rows[:3], "at home or not", "the commonest position at night")


def test_lift(run, weeks):
    rows = run("lift", weeks, STUDIES=1, EFFECTS=["hour"])
    assert names(rows) == ["activity and place", "place_id", "hour"]
    assert are_shares(rows[-1:], "baseline", "context")
