"""One entry in FAMILIES takes a new family to the table, the cache, training and the service."""

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator.clock import MINUTE
from annotator.recording import day_batches
from semctx.extraction.families import FAMILIES, Family
from semctx.extraction.measured import Measured
from tests.builders import plain_acc
from tests.semctx.service.conftest import Service
from tests.semctx.service.phones import batch, exported

TOY = "acc.x_two_minutes_ago"
QUICK = {"population_model": {"learners": []}, "features": {"time_of_day": False}}


class Toy:
    """The mean of x in the minute before the last. It counts the batches that it measures."""

    def __init__(self):
        self.batches = 0
        self.family = Family(
            name="toy",
            sensor="acc",
            streams=("acc",),
            names=[TOY],
            measure=self.measure,
            look_back_ns=2 * MINUTE,
        )

    def measure(self, windows, config):
        self.batches += 1
        readings = windows.recording.stream("acc")
        means = readings["x"].groupby(readings["time_ns"] // MINUTE).mean()
        return Measured(means.reindex(windows.start_ns // MINUTE - 2).to_numpy()[:, None])

    def add(self):
        FAMILIES.append(self.family)


@pytest.fixture
def toy():
    """It is not in the list until it is added."""
    before = list(FAMILIES)
    yield Toy()
    FAMILIES[:] = before


@pytest.fixture
def logs(tmp_path, monkeypatch):
    """Two minutes on each side of midnight, which are measured apart."""
    monkeypatch.setattr(day_batches, "MOST_IN_SEVERAL_DAYS", 0)
    x = np.repeat([1.0, 2, 3, 4], 600)
    return plain_acc(tmp_path / "acc.csv", start="2023-06-02T23:58:00Z", seconds=240, x=x)


def test_it_reaches_the_table_and_looks_back_over_midnight(toy, logs):
    without = semctx.extract_features(logs, cache=False)
    toy.add()
    table = semctx.extract_features(logs, cache=False)
    np.testing.assert_array_equal(table[TOY], [np.nan, np.nan, 1, 2])
    assert table.filter(like="acc.").columns[-1] == TOY
    pd.testing.assert_frame_equal(table.drop(columns=TOY), without)


def test_it_reaches_the_cache(toy, logs, tmp_path, monkeypatch):
    monkeypatch.setenv("SEMCTX_CACHE", str(tmp_path / "cache"))
    assert TOY not in semctx.extract_features(logs)
    toy.add()
    measured = semctx.extract_features(logs)
    assert toy.batches == 2
    cached = semctx.extract_features(logs)
    assert toy.batches == 2
    np.testing.assert_array_equal(cached[TOY], [np.nan, np.nan, 1, 2])
    pd.testing.assert_frame_equal(cached, measured)


def test_it_reaches_training(toy, tmp_path):
    """Nothing but the toy feature tells the activities apart."""
    x = np.random.default_rng(0).choice([0.0, 1.0], 40)
    activity = np.where(np.roll(x, 2) > 0, "walking", "eating")
    per_reading = {"x": x.repeat(600), "activity": activity.repeat(600)}
    logs = plain_acc(tmp_path / "acc.csv", seconds=40 * 60, **per_reading)
    toy.add()
    model = semctx.train(logs, config=QUICK | {"smoothing": {"method": "none"}})
    assert TOY in model.features
    assert semctx.predict(model, logs)["activity"][2:].tolist() == activity[2:].tolist()


def test_it_reaches_the_service_and_its_export(toy, tmp_path):
    toy.add()
    service = Service(tmp_path / "data")
    call = service.user()
    for minute in range(6):
        # Each minute is measured as it comes, so the look-back must be fetched from the store.
        call("POST", "push", json=batch(minute))
        service.settle()
    export, derived = exported(call, tmp_path)
    stored = pd.read_csv(derived / "features.csv")
    assert stored["acc.mean_x"].nunique() == 6
    np.testing.assert_allclose(stored[TOY], stored["acc.mean_x"].shift(2))
    np.testing.assert_allclose(semctx.extract_features(export)[TOY], stored[TOY])
