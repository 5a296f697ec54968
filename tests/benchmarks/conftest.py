"""A benchmark runs in the test's own process, at a tiny size, on a sample of the public data."""

import importlib.util
import runpy
import shutil
import sys
from functools import partial
from itertools import groupby
from pathlib import Path

import pandas as pd
import pytest
from sklearn.ensemble import RandomForestClassifier
from typer.testing import CliRunner

import semctx
from semctx.cli import app
from semctx.evaluation import splits
from semctx.tables.times import local_days

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
SENSOR_LOGGER = ("running2", "walking", "upstairs")


@pytest.fixture
def common(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module("common")


@pytest.fixture
def small_models(monkeypatch):
    """Few trees, epochs and folds, and no tuning. Training has its own tests."""
    forest = partial(RandomForestClassifier, n_estimators=2)
    monkeypatch.setattr("semctx.support.fitting.RandomForestClassifier", forest)
    monkeypatch.setattr("semctx.model.ensemble.population._TREES", 2)
    monkeypatch.setattr("semctx.classify.learners.network._NOISY_EPOCHS", 2)
    monkeypatch.setattr("semctx.training.train.needs_tuning", lambda config: False)
    two_folds = splits._SPLITS["shuffled"]._replace(usual_folds=2)
    monkeypatch.setitem(splits._SPLITS, "shuffled", two_folds)


@pytest.fixture
def run(common, small_models, monkeypatch, capsys):
    """Runs a benchmark with some of its names replaced, and returns the rows of its tables.

    A row is a dictionary from the header to the cell. Its first cell is also under `name`.
    """
    fastest_s = common.fastest_s

    def python(*arguments, executable=None):
        match list(map(str, arguments)):
            case ["-m", "semctx", *command]:
                result = CliRunner().invoke(app, command, catch_exceptions=False)
                assert result.exit_code == 0, result.output
            case ["-c", code]:
                exec(code, {})
            case command:
                monkeypatch.setattr(sys, "argv", command)
                runpy.run_path(command[0], run_name="__main__")
        return common.Cost(seconds=1.0, core_s=1.0, peak_gb=1.0)

    def run(name, *arguments, **replaced):
        spec = importlib.util.spec_from_file_location(name, BENCHMARKS / f"{name}.py")
        script = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(script)
        for key, value in replaced.items():
            monkeypatch.setattr(script, key, value)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        script.main()
        return table_rows(capsys.readouterr().out)

    monkeypatch.setattr(common, "python", python)
    monkeypatch.setattr(common, "fastest_s", lambda *jobs, repeats=1: fastest_s(*jobs, repeats=1))
    monkeypatch.setattr("simulated_days.DAY_MINUTES", 1)
    return run


def table_rows(printed):
    rows = []
    for is_table, lines in groupby(printed.splitlines(), lambda line: line.startswith("|")):
        if is_table:
            header, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
            rows += [dict(zip(header, cells, strict=True), name=cells[0]) for cells in body]
    return rows


@pytest.fixture(scope="session")
def extrasensory(data, tmp_path_factory):
    """A data folder with two people's two most varied days, and a few minutes of each activity."""
    folder = tmp_path_factory.mktemp("data") / "extrasensory"
    folder.mkdir()
    for start in ("00EABED2", "ECECC2AB"):
        features, labels = sorted((data / "extrasensory").glob(f"{start}*"))
        table = semctx.extract_features([features, labels]).dropna(subset="activity")
        table["day"] = local_days(table)
        days = table.groupby("day")["activity"].nunique().nlargest(2).index
        times = table[table["day"].isin(days)].groupby(["day", "activity"]).head(4)["time"]
        for path in (features, labels):
            rows = pd.read_csv(path)
            kept = pd.to_datetime(rows["timestamp"], unit="s", utc=True).isin(times)
            rows[kept].to_csv(folder / path.name, index=False)
    return folder.parent


@pytest.fixture(scope="session")
def recordings(data, tmp_path_factory):
    """A data folder with the start of a few people's activities in each set of recordings."""
    folder = tmp_path_factory.mktemp("data")

    def target(name):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        return folder / name

    def cut(name, users, seconds):
        rows = pd.read_parquet(data / name, filters=[("user", "in", users)])
        began = rows.groupby(["user", "activity"], observed=True)["time"].transform("min")
        rows = rows[rows["time"] < began + pd.Timedelta(seconds=seconds)]
        rows.to_parquet(target(name))
        return rows

    cut("hasc/accelerometer.parquet", ["person101", "person102"], 15)
    cut("motionsense/accelerometer.parquet", ["p01", "p02"], 12)
    cut("qrowd/accelerometer.parquet", ["p01", "p02"], 120)
    for sensor in ("accelerometer", "magnetometer"):
        cut(f"daily_sports/{sensor}.parquet", ["p1", "p2"], 30)
    trips = cut("trips/accelerometer.parquet", ["p02"], 180)
    fixes = pd.read_parquet(data / "trips/gps.parquet", filters=[("user", "==", "p02")])
    during = fixes["time"].dt.floor("min").isin(trips["time"].dt.floor("min"))
    fixes[during].to_parquet(target("trips/gps.parquet"))

    shutil.copy(data / "wisdm_2019/activity_key.txt", target("wisdm_2019/activity_key.txt"))
    wisdm = "wisdm_2019/data_1600_accel_phone.txt.gz"
    rows = pd.read_csv(
        data / wisdm, names=["user", "activity", "time", "x", "y", "z"], nrows=12_000
    )
    rows.to_csv(target(wisdm), header=False, index=False)
    arff = "wisdm_2010/WISDM_ar_v1.1_transformed.arff"
    header, body = (data / arff).read_text().split("@data\n")
    target(arff).write_text(header + "@data\n" + "\n".join(body.splitlines()[:480:4]))

    for name in SENSOR_LOGGER:
        [path] = (data / "sensor_logger/labelled").glob(f"*/{name}-*.zip")
        shutil.copy(path, target(path.relative_to(data)))
    for name in ("buildings_truth.csv", "wifi.csv.gz"):
        rows = pd.read_csv(data / "studentlife" / name, nrows=5000)
        rows[rows["time"] < rows["time"][0] + 2 * 86_400].to_csv(
            target(f"studentlife/{name}"), index=False
        )
    for sound in sorted((data / "esc10").glob("*/"))[:2]:
        for fold in (1, 2):
            clip = min(sound.glob(f"{fold}-*.m4a"))
            shutil.copy(clip, target(clip.relative_to(data)))
    return folder


@pytest.fixture(scope="session")
def weeks(data, tmp_path_factory):
    """A data folder with the first nine days of two students and of two commuters."""
    folder = tmp_path_factory.mktemp("data")
    for name, users in (("students", ["s01", "s04"]), ("commuters", ["cb", "cc"])):
        (folder / name / "logs").mkdir(parents=True)
        for file in (f"{name}/logs/gps.parquet", f"{name}/truth.parquet"):
            rows = pd.read_parquet(data / file, filters=[("user", "in", users)])
            rows[rows["time"] < rows["time"].min() + pd.Timedelta(days=9)].to_parquet(folder / file)
    meals = pd.read_parquet(data / "students/meals.parquet", filters=[("user", "==", "s01")])
    meals.to_parquet(folder / "students/meals.parquet")
    return folder
