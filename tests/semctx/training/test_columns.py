"""Which columns are learnt from, and what is said of those that are not."""

import warnings

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning
from semctx.config import load_config
from semctx.extraction.families import columns_for
from semctx.training.columns import matched
from semctx.training.table_checks import unmatched_settings
from tests.builders import feature_rows, ns, write

QUICK = {
    "classifier": {"calibrate": False},
    "population_model": {"learners": []},
    "smoothing": {"method": "none"},
}


def foreign_table(*names):
    """Only the named columns tell the two activities apart."""
    table = feature_rows(["ann"], days=2, bout=4)[["user", "time"]]
    rng = np.random.default_rng(0)
    moving = rng.random(len(table)) < 0.5
    telling = {name: rng.normal(np.where(moving, 5, 0), 0.1) for name in names}
    noise = {"acc.mean_x": rng.normal(size=len(table))}
    table = table.assign(activity=np.where(moving, "walking", "eating"))
    return pd.concat([table, pd.DataFrame(noise | telling)], axis=1)


def trained(source, **settings):
    """The model, and its remarks about features."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        model = semctx.train(source, config=QUICK | settings)
    return model, [str(each.message) for each in said if "feature" in str(each.message)]


@pytest.mark.parametrize(
    "name",
    [
        "acc.peak",
        "acc.fft_peak",
        "acc.gait_speed",
        "acc.standard_error",
        "acc.fft_1",
        "acc.siirtola_std",
        "acc.jerk",
    ],
)
def test_a_foreign_column_is_learnt_from_whatever_it_is_called(name):
    table = foreign_table(name)
    model, remarks = trained(table)
    assert model.features == ["acc.mean_x", name]
    assert semctx.predict(model, table)["activity"].tolist() == table["activity"].tolist()
    assert remarks == []


def test_a_whole_set_that_the_config_does_not_list_is_left_out_aloud():
    lockhart = columns_for(load_config("lockhart"))
    model, [remark] = trained(foreign_table("acc.lockhart_peak", *lockhart))
    assert model.features == ["acc.mean_x", "acc.lockhart_peak"]
    assert "lockhart accelerometer features are left out" in remark


def test_a_namesake_of_an_extended_feature_is_left_out_aloud():
    model, [remark] = trained(foreign_table("acc.jerk"), features={"extended": False})
    assert model.features == ["acc.mean_x"]
    assert "does not learn from acc.jerk" in remark


def test_our_own_extended_features_are_left_out_quietly():
    table = foreign_table(*columns_for(load_config("thesis")))
    model, remarks = trained(table, extends="thesis")
    assert len(model.features) == 10 + 32
    assert [remark for remark in remarks if "only loudness" not in remark] == []


def test_a_sensor_that_the_user_did_not_choose_to_leave_out_is_named():
    table = foreign_table("mag.peak")
    _, [remark] = trained(table)
    assert "does not learn from mag.peak" in remark
    _, remarks = trained(table, features={"sensors": ["acc"]})
    assert remarks == []


@pytest.mark.parametrize(
    ("names", "sets", "everyday"),
    [
        (["acc.fft_peak"], ["standard"], False),
        (["acc.siirtola_std"], ["standard", "siirtola"], False),
        (["acc.fft_1500"], ["standard", "fft"], False),
        (["acc.fft_1501", "acc.fft_01"], ["standard"], False),
        (["gps.track_low_speed"], ["standard"], True),
    ],
)
def test_the_models_config_measures_what_it_learnt_from(names, sets, everyday):
    table = semctx.extract_features(foreign_table(*names))
    kept, config = matched(table, load_config())
    assert list(kept) == list(table)
    assert config.features.accelerometer == sets
    assert config.features.everyday == everyday


@pytest.fixture
def loud_logs(tmp_path):
    """Six labelled minutes of Sensor Logger's, with loudness but no sound."""
    start = ns("2023-06-02T12:00:00Z")
    rng = np.random.default_rng(0)
    for activity, seconds in {"eating": range(180), "walking": range(180, 360)}.items():
        stamps = [f"{start + second * 10**9},{second}" for second in seconds]
        write(
            tmp_path / activity / "TotalAcceleration.csv",
            "time,seconds_elapsed,x,y,z",
            *(f"{stamp},0,0,{rng.normal(9.8)}" for stamp in stamps),
        )
        write(
            tmp_path / activity / "Microphone.csv",
            "time,seconds_elapsed,dBFS",
            *(f"{stamp},{rng.normal(-40)}" for stamp in stamps),
        )
    return tmp_path


def test_the_thesis_says_that_it_cannot_use_loudness(loud_logs):
    with pytest.warns(DataWarning, match=r"no audio feature\. They give only audio\.level_mean"):
        model = semctx.train(loud_logs, config="thesis", labels="folder")
    assert not [name for name in model.features if name.startswith("audio.")]


@pytest.mark.parametrize("features", [{}, {"exclude": ["audio.*"]}, {"sensors": ["acc"]}])
def test_nothing_is_said_of_a_sensor_that_is_used_missing_or_meant_to_be_left_out(
    loud_logs, features
):
    _, remarks = trained(loud_logs, features=features, logs={"labels": "folder"})
    assert remarks == []


def test_readings_only_outside_the_labels_are_named():
    table = foreign_table("wifi.count")
    table.loc[:3, "activity"] = None
    table.loc[4:, "wifi.count"] = np.nan
    _, [remark] = trained(table)
    assert "no wifi feature. They give features only where there is no label" in remark


def test_readings_from_which_nothing_can_be_measured_are_named():
    table = foreign_table().assign(**{"gps.speed_mean": np.nan})
    assert list(unmatched_settings(table, load_config(), ["acc"])) == []
    [remark] = unmatched_settings(table, load_config(), ["acc", "gps"])
    assert "There are gps readings, but the model has no gps feature" in remark
