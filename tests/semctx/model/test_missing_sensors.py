from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning
from semctx.model.ensemble.missing_sensors import lacking_sensors

FIXTURES = Path(__file__).parents[2] / "fixtures"
ACC = ["acc.size", "acc.rhythm"]


def rows(seed):
    """Simulated days on which only the accelerometer says anything."""
    rng = np.random.default_rng(seed)
    y = np.arange(72) // 6 % 3
    minutes = np.arange(72) // 18 * 1440 + np.arange(72) % 18
    time = pd.Timestamp("2024-05-13T09:00Z") + pd.to_timedelta(minutes, "min")
    table = pd.DataFrame(y[:, None] + rng.normal(0, 0.1, (72, 2)), columns=ACC)
    names = np.array(["eating", "walking", "running"])
    return table.assign(
        user="me", time=time, activity=names[y], **{"audio.level": rng.normal(size=72)}
    )


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.semctx"
    semctx.train(rows(0), path, config={"features": {"time_of_day": False}})
    return path


@pytest.mark.parametrize("online", [False, True])
def test_without_the_telling_sensor_confidence_is_chance(model, online):
    table = rows(1)
    table.loc[36:, ACC] = np.nan
    with pytest.warns(DataWarning, match="missing: acc in 36 of 72 rows"):
        context = semctx.predict(model, table, online=online)
    assert context["answer"].tolist() == [*table["activity"][:36], *["unknown"] * 36]
    assert context["confidence"][36:].max() < 0.45 < 0.9 < context["confidence"][:36].min()


def test_without_a_useless_sensor_little_is_lost(model):
    table = rows(1).assign(**{"audio.level": np.nan})
    with pytest.warns(DataWarning, match="audio in 72 of"):
        context = semctx.predict(model, table)
    assert context["answer"].tolist() == table["activity"].tolist()
    assert context["confidence"].min() > 0.9


def test_a_row_with_no_sensor_at_all_gets_no_verdict(model):
    context = semctx.predict(model, rows(1).assign(**dict.fromkeys([*ACC, "audio.level"], np.nan)))
    assert set(context["answer"]) == {"unknown"}
    assert context["confidence"].max() < 0.35


@pytest.mark.parametrize("name", ["v1-default", "v1-second-opinion", "v1-thesis"])
def test_a_released_model_warns_and_backs_off(name):
    table = pd.read_csv(FIXTURES / "v1-table.csv").assign(**{"acc.a": np.nan})
    with pytest.warns(DataWarning, match="acc in 30 of"):
        context = semctx.predict(FIXTURES / f"{name}.semctx", table)
    assert set(context["answer"]) == {"unknown"}


def test_one_value_of_many_does_not_stand_for_a_sensor():
    features = ["gps.speed", *(f"audio.{n}" for n in range(20))]
    table = pd.DataFrame(1.0, range(3), features)
    table.iloc[1, 2:] = table.iloc[2] = np.nan
    assert lacking_sensors(table, features).tolist() == ["", "audio", "audio+gps"]
