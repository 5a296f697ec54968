"""A plain table's app, sensors, units and clock are told by evidence."""

import warnings

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError
from tests.builders import ZONE, G, recording_of
from tests.short_walk import (
    LATITUDE,
    LOCAL,
    MS,
    NS,
    SECONDS,
    START,
    XYZ,
    assert_is_the_walk,
    axes,
    write_table,
)


def account(recording):
    return " ".join(entry.reason for entry in recording.audit.entries if entry.stream == "files")


APPS = {
    "Physics Toolbox": (
        {"time": SECONDS, **axes("gF{}", XYZ / G), "TgF": 1},
        "# Recording started at: 2024-03-04 10:00:00.000",
    ),
    "SensorLog": (
        {
            "loggingTime(txt)": LOCAL.tz_localize(ZONE),
            **axes("accelerometerAcceleration{}(G)", -XYZ / G, "XYZ"),
            "activity(txt)": "walking",
            "label(N)": 0,
        },
    ),
    "AndroSensor": (
        {
            **axes("ACCELEROMETER {} (m/s²)", names="XYZ"),
            "YYYY-MO-DD HH-MI-SS_SSS": LOCAL.strftime("%Y-%m-%d %H:%M:%S:%f").str[:-3],
        },
        "sep=,",
    ),
    "Sensor Logger, combined": (
        {
            "time": NS,
            "seconds_elapsed": SECONDS,
            **axes("accelerometer_{}", XYZ - [0, 0, G]),
            **axes("gravity_{}", np.tile([0, 0, G], (len(XYZ), 1))),
        },
    ),
    "mine": ({"tick": NS // 1000, **axes("a_{}", -XYZ / G, "123"), "activity": "guess"},),
}
MINE = {
    "mine": {
        "columns": {"time": "tick", "x": "a_1", "y": "a_2", "z": "a_3"},
        "unit": "g",
        "signs": "ios",
    }
}


@pytest.mark.parametrize("app", APPS)
def test_an_app_is_known_by_its_columns(app, tmp_path):
    recording = recording_of(write_table(tmp_path / "renamed.csv", *APPS[app]), apps=MINE)
    assert_is_the_walk(recording)
    assert f"written by {app}" in account(recording)


def test_one_file_holds_several_sensors_each_in_its_own_rows(tmp_path):
    some = np.where(np.arange(150) % 10, np.nan, 1)
    columns = {
        "time": NS,
        **axes("mag_{}", 4 * XYZ),
        **axes("acc_{}"),
        "lat": LATITUDE * some,
        "lon": 13 * some,
    }
    with warnings.catch_warnings(action="error"):
        recording = recording_of(write_table(tmp_path / "imu.csv", columns | {"speed (km/h)": 5.4}))
    assert_is_the_walk(recording)
    assert (len(recording.streams["mag"]), len(recording.streams["gps"])) == (150, 15)
    np.testing.assert_allclose(recording.streams["gps"]["speed_m_s"], 1.5)


def test_a_phones_guesses_are_no_labels(tmp_path):
    columns = {
        "time": NS,
        "lat": LATITUDE,
        "lon": 13,
        "satellites": 9,
        "provider": "gps",
        "activity": "TILTING",
    }
    recording = recording_of(write_table(tmp_path / "day.csv", columns))
    assert recording.spans.empty
    assert "without the columns satellites, provider, activity" in account(recording)


def test_other_sensors_never_join_the_acceleration(tmp_path):
    for name, values in {
        "accel": XYZ,
        "angvel": XYZ / 99,
        "magfield": 5 * XYZ,
        "linear": XYZ - XYZ.mean(0),
        "b": XYZ - XYZ.mean(0),
    }.items():
        write_table(
            tmp_path / f"log_{name}.csv",
            {"timestamp": NS // 10**6 + len(name) - 5, **axes("{}", values, "XYZ")},
        )
    recording = recording_of(tmp_path)
    assert_is_the_walk(recording)
    assert "log_linear.csv: passed over" in account(recording)
    assert "log_magfield.csv: read as mag" in account(recording)
    assert not recording_of(tmp_path / "log_linear.csv").streams["acc"]["has_gravity"].any()


def test_guesses_are_checked_for_sense(tmp_path):
    path = write_table(tmp_path / "a.csv", {"time": NS, **axes("{}")})
    with pytest.raises(InputError, match="said to be in g, but its values"):
        recording_of(path, plain={"unit": "g"})
    path = write_table(tmp_path / "a.csv", {"time": np.arange(150), **axes("{}")})
    with pytest.raises(
        InputError, match=r"seconds, at 1 Hz or milliseconds, at 1000 Hz.*time_unit"
    ):
        recording_of(path)
    assert recording_of(path, plain={"time_unit": "s"}).streams["acc"]["time_ns"].max() == 149e9
    path = write_table(
        tmp_path / "a.csv",
        {
            "time": START + np.arange(150) * 10**9,
            "lat": 52 + np.arange(150) * 2e-5,
            "lon": 13,
            "speed": 8,
        },
    )
    with pytest.warns(DataWarning, match="as if they were km/h"):
        semctx.clean(path)


@pytest.mark.parametrize("seed", range(30))
def test_any_units_clock_and_column_order_give_the_same_readings(seed, tmp_path):
    rng = np.random.default_rng(seed)
    unit, size = [("m/s^2", 1), ("g", G), ("mg", G / 1000)][rng.integers(3)]
    clocks = [
        ("time", LOCAL, True),
        ("time", (LOCAL - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1), True),
        *(
            (f"timestamp{label}", NS / 1e9 if not power else NS // 10 ** (9 - power), True)
            for label, power in (("", 0), (" (ms)", 3), ("", 6), ("_ns", 9))
        ),
        ("time (s)", SECONDS, False),
        ("time", np.arange(150) * 100, False),
        ("timestamp", 1_200 * 10**9 + NS - START, False),
    ]
    name, times, real = clocks[seed % len(clocks)]
    columns = {
        name: times,
        **axes(rng.choice(["{}", f"{{}} ({unit})", "acc_{}"]), XYZ / size),
        **axes("gyro_{}"),
    }
    shuffled = {key: columns[key] for key in rng.permutation(list(columns))}
    assert_is_the_walk(
        recording_of(write_table(tmp_path / "log.csv", shuffled, sep=rng.choice([*",;\t"]))),
        clock=real,
    )


def test_batched_stamps_give_the_features_of_exact_ones(tmp_path):
    exact, batched = (
        semctx.extract_features(write_table(tmp_path / "a.csv", {"time": times, **axes("{}")}))
        for times in (NS, NS // (3 * 10**8) * (3 * 10**8))
    )
    assert batched["acc.vertical_std"][0] == pytest.approx(exact["acc.vertical_std"][0], rel=0.01)


def test_one_wild_fix_a_minute_makes_no_speed(tmp_path):
    latitude = 52 + np.arange(9) * 90 / 111_200 + 0.03 * (np.arange(9) == 4)
    path = write_table(
        tmp_path / "g.csv", {"time": MS + np.arange(9) * 60_000, "lat": latitude, "lon": 13}
    )
    speeds = semctx.extract_features(path, config="everyday")[
        ["gps.speed_mean", "gps.track_high_speed"]
    ]
    assert speeds.count().tolist() == [6, 6]
    np.testing.assert_allclose(speeds.dropna(), 1.5, rtol=0.01)


def test_gravity_is_not_added_to_a_total_acceleration(tmp_path):
    columns = {
        "time": NS,
        "seconds_elapsed": SECONDS,
        **axes("totalAcceleration_{}"),
        **axes("gravity_{}", np.tile([0, 0, G], (len(XYZ), 1))),
    }
    assert_is_the_walk(recording_of(write_table(tmp_path / "combined.csv", columns)))
