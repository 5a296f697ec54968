import json

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError, ReadSettings, align
from semctx.datasets.simulator.signals import write_aac
from tests import short_walk as walk
from tests.builders import G, assert_conserved, dropped, ns, recording_of, tone, write, zipped
from tests.in_pieces import read_logs
from tests.short_walk import assert_is_the_walk, axes, write_table

START = ns("2023-06-02T10:00:50Z")


def sensor(folder, name, columns, values, seconds=(0.1, 0.2, 0.3)):
    rows = [f"{START + round(second * 1e9)},{second},{values}" for second in seconds]
    return write(folder / f"{name}.csv", f"time,seconds_elapsed,{columns}", *rows)


def metadata(folder, platform, **more):
    stated = {"version": 3, "device name": "A phone", "platform": platform, **more}
    write(folder / "Metadata.csv", ",".join(stated), ",".join(map(str, stated.values())))


def first_xyz(logs):
    [recording] = read_logs(logs)
    return recording.stream("acc").loc[0, ["x", "y", "z"]].tolist()


@pytest.mark.parametrize(
    ("platform", "standardised", "files"),
    [
        ("android", "false", {"TotalAcceleration": "9,2,1", "Accelerometer": "0,0,0"}),
        (
            "android",
            "false",
            {"Accelerometer": "1,2,1", "Gravity": "8,0,0", "TotalAcceleration": None},
        ),
        ("ios", "false", {"Accelerometer": "-1,-2,-1", "Gravity": "-8,0,0"}),
        ("ios", "true", {"Accelerometer": "1,2,1", "Gravity": "8,0,0"}),
        ("ios", "false", {"AccelerometerUncalibrated": f"{-9 / G},{-2 / G},{-1 / G}"}),
        ("ios", "true", {"AccelerometerUncalibrated": "9,2,1"}),
        ("android", "false", {"AccelerometerUncalibrated": "9,2,1", "Accelerometer": "0,0,0"}),
    ],
)
def test_every_way_to_m_s2_with_gravity_in_androids_signs(tmp_path, platform, standardised, files):
    metadata(tmp_path, platform, standardisation=standardised)
    for name, values in files.items():
        if values:
            sensor(tmp_path, name, "z,y,x", values)
        else:
            write(tmp_path / f"{name}.csv")
    assert first_xyz(tmp_path) == pytest.approx([1, 2, 9])


def test_without_gravity_only_the_valid_features_are_given(tmp_path):
    sensor(tmp_path, "Accelerometer", "z,y,x", "1,2,1", np.arange(200) / 50)
    with pytest.warns(DataWarning, match="has no gravity"):
        [row] = semctx.extract_features(tmp_path).to_dict("records")
    assert np.isnan([row["acc.mean_z"], row["acc.mean_magnitude"], row["acc.vertical_std"]]).all()
    assert np.isfinite([row["acc.var_x"], row["acc.motion_std"]]).all()


def test_stale_rows_unknown_speeds_wifi_and_the_zone(tmp_path):
    metadata(tmp_path, "android", **{"recording timezone": "Asia/Kolkata"})
    sensor(
        tmp_path,
        "Location",
        "speed,horizontalAccuracy,longitude,latitude",
        "-1,8,13.4,52.5",
        [-300, 1],
    )
    sensor(tmp_path, "TotalAcceleration", "z,y,x", "9,2,1", [-86_400 * 2, 1])
    sensor(tmp_path, "WiFi", "ssid,bssid,frequency,level", "Home,AA:BB,2400,-50", [1])
    [recording] = read_logs(tmp_path, ReadSettings(timezone="Europe/Paris"))
    np.testing.assert_array_equal(recording.stream("gps").iloc[0, 1:], [52.5, 13.4, 8, np.nan])
    assert recording.stream("wifi").iloc[0].tolist() == [START + 10**9, "aa:bb", -50]
    assert align(recording).records()["utc_offset_s"].tolist() == [19_800]
    assert_conserved(align(recording))


def test_marks_say_where_an_activity_starts(tmp_path):
    sensor(tmp_path, "TotalAcceleration", "z,y,x", "9,2,1", range(10, 310))
    marks = [(70, "Lopen"), (130, "stop"), (190, "walking"), (250, "Eating")]
    write(
        tmp_path / "Annotation.csv",
        "time,seconds_elapsed,text",
        *(f"{START + s * 10**9},{s},{text}" for s, text in marks),
    )
    minutes = semctx.clean(
        tmp_path, config={"logs": {"aliases": {"lopen": "walking", "stop": ""}}}
    ).minutes
    assert minutes["activity"].fillna("").tolist() == ["", "walking", "", "walking", "eating"]


def test_long_audio_is_cut_at_the_windows_and_loudness_serves_without_it(tmp_path):
    sensor(tmp_path, "Microphone", "dBFS", "-40", range(90))
    assert semctx.extract_features(tmp_path)["audio.level_mean"].tolist() == [-40] * 3
    write_aac(
        tmp_path / "Microphone.mp4", np.concatenate([tone(500, 10), tone(1000, 60), tone(2000, 20)])
    )
    table = semctx.extract_features(zipped(tmp_path, tmp_path.with_suffix(".zip")))
    assert table["time"][0] == pd.Timestamp("2023-06-02T10:00Z")
    np.testing.assert_allclose(table["audio.zcr_mean"] * 8000, [500, 1000, 2000], rtol=0.01)
    assert_conserved(align(read_logs(tmp_path)[0]))


@pytest.mark.parametrize("ending", ["]", "", ',{"sensor":"Grav'])
def test_json_also_when_it_is_not_closed(tmp_path, ending):
    row = {"time": str(START + 1), "seconds_elapsed": "0.1", "x": "-0.5", "y": "-1", "z": "-4.5"}
    rows = [
        {"sensor": "Accelerometer", **row},
        {"sensor": "Gravity", **row},
        {"sensor": "Metadata", "platform": "ios"},
    ]
    path = write(tmp_path / "export.json", json.dumps(rows)[:-1] + ending)
    assert first_xyz(path) == [1, 2, 9]
    assert read_logs(path)[0].stream("acc")["time_ns"][0] == START + 1


def test_a_second_copy_is_passed_over_but_a_different_file_is_not(tmp_path):
    for name in ("TotalAcceleration", "TotalAcceleration (1)"):
        sensor(tmp_path, name, "z,y,x", "9,2,1")
    assert len(read_logs(tmp_path)[0].stream("acc")) == 3
    sensor(tmp_path, "TotalAcceleration (1)", "z,y,x", "9,2,1", [50])
    with pytest.raises(InputError, match="named like copies, but differ"):
        read_logs(tmp_path)


@pytest.mark.parametrize(
    ("name", "rows", "first_time", "first_z"),
    [
        ("android_2023.zip", 7499, "2023-03-17T15:50:47", 9.7),
        ("total_only_2025.zip", 155, "2025-10-23T13:06:28", 2.0),
        ("stale_first_row", 166, "2023-06-08T06:10:41", 9.9),
        ("labelled/cycling", None, "2023-06-09T17:05:38", 7.7),
        ("unclosed_2021.json", 69, "2021-07-20T19:03:53", None),
        ("android_2023.json", 721, "2023-05-01T09:34:06", None),
    ],
)
def test_real_exports(data, name, rows, first_time, first_z):
    [recording] = read_logs(data / "sensor_logger" / name)
    acc = recording.stream("acc")
    assert acc["time_ns"][0] // 10**9 == ns(first_time) // 10**9
    assert rows in (None, len(acc))
    assert first_z in (None, round(acc["z"][0], 1))
    assert acc["has_gravity"].all()
    assert_conserved(align(recording))


def test_a_real_export_with_marks_and_no_motion(data):
    with pytest.warns(DataWarning, match="no accelerometer"):
        [recording] = read_logs(data / "sensor_logger" / "annotated_no_motion")
    assert len(recording.spans) == 21
    assert list(dropped(recording, "gps").values()) == [1]


def test_train_and_predict_with_labels_from_folders(data, cli, tmp_path):
    logs = data / "sensor_logger" / "labelled"
    model = tmp_path / "model"
    trained = cli("train", logs, "--labels", "folder", "-o", model)
    assert "9 activities" in trained.stdout
    assert cli("predict", model, logs / "running", "-o", tmp_path / "context.csv").exit_code == 0
    assert pd.read_csv(tmp_path / "context.csv")["activity"].mode()[0] == "running"


def test_sensor_loggers_renamed_files_and_invalid_fixes(tmp_path):
    times = {"time": walk.NS, "seconds_elapsed": walk.SECONDS}
    write_table(tmp_path / "walk2AccelerometerUncalibrated.csv", times | axes("{}", -walk.XYZ / G))
    write_table(tmp_path / "walk2WatchAccelerometerUncalibrated.csv", times | axes("{}"))
    write_table(
        tmp_path / "walk2Location.csv",
        times | {"latitude": walk.LATITUDE, "longitude": 13, "horizontalAccuracy": [5, 5, -1] * 50},
    )
    recording = recording_of(tmp_path)
    assert_is_the_walk(recording)
    assert len(recording.streams["gps"]) == 100


@pytest.mark.parametrize("paused", [True, False])
def test_sensor_loggers_sound_skips_a_pause(paused, tmp_path):
    seconds = np.r_[0:10, 130:140]
    write_table(
        tmp_path / "Microphone.csv",
        {"time": walk.START + seconds * 10**9, "seconds_elapsed": seconds, "dBFS": -40},
    )
    silence = np.zeros(0 if paused else 120 * 8000)
    write_aac(
        tmp_path / "Microphone.mp4",
        np.r_[tone(440, 10, 8000, 0.01), silence, tone(440, 10, 8000)],
        8000,
    )
    levels = semctx.extract_features(tmp_path, config={"features": {"sensors": ["audio"]}})
    assert levels["time"].dt.minute.tolist() == ([0, 2] if paused else [0, 1, 2])
    assert not paused or np.diff(levels["audio.level_mean"])[0] > 25
