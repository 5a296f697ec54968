"""Units, clocks and sensors are told by evidence, and every file is accounted for."""

import json
import sqlite3
import warnings
from contextlib import closing

import av
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import semctx
from annotator import DataWarning, InputError, ReadSettings
from semctx.datasets.simulator.signals import write_aac
from tests.builders import ZONE, G, ns, recording_of, tone, write, zipped
from tests.in_pieces import read_logs

START = ns("2024-03-04T09:00Z")
MS = START // 10**6
SECONDS = np.arange(150) / 10
XYZ = np.column_stack([0.3 + 0 * SECONDS, 0.1 * np.cos(9 * SECONDS), G + 2 * np.sin(12 * SECONDS)])
LATITUDE = 52.5 + 1.5 * SECONDS / 111_200
LOCAL = pd.Timestamp("2024-03-04 10:00") + pd.to_timedelta(np.arange(150) * 100, "ms")
NS = START + np.arange(150) * 10**8


def table(path, columns, *titles, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        "".join(f"{t}\n" for t in titles) + pd.DataFrame(columns).to_csv(index=False, **options),
        encoding="utf-8",
    )
    return path


def axes(pattern, values=XYZ, names="xyz"):
    return {pattern.format(name): column for name, column in zip(names, values.T, strict=True)}


def assert_is_the_recording(recording, *, clock=True):
    acc = recording.streams["acc"]
    np.testing.assert_allclose(acc[[*"xyz"]], XYZ, atol=1e-6)
    np.testing.assert_allclose(
        acc["time_ns"] - (START if clock else acc["time_ns"][0]), NS - START, atol=1e6
    )
    assert acc["has_gravity"].all()
    assert recording.spans.empty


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
            **axes("gravity_{}", 0 * XYZ + [0, 0, G]),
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
    recording = recording_of(table(tmp_path / "renamed.csv", *APPS[app]), apps=MINE)
    assert_is_the_recording(recording)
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
        recording = recording_of(table(tmp_path / "imu.csv", columns | {"speed (km/h)": 5.4}))
    assert_is_the_recording(recording)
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
    recording = recording_of(table(tmp_path / "day.csv", columns))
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
        table(
            tmp_path / f"log_{name}.csv",
            {"timestamp": NS // 10**6 + len(name) - 5, **axes("{}", values, "XYZ")},
        )
    recording = recording_of(tmp_path)
    assert_is_the_recording(recording)
    assert "log_linear.csv: passed over" in account(recording)
    assert "log_magfield.csv: read as mag" in account(recording)
    assert not recording_of(tmp_path / "log_linear.csv").streams["acc"]["has_gravity"].any()


def test_guesses_are_checked_for_sense(tmp_path):
    path = table(tmp_path / "a.csv", {"time": NS, **axes("{}")})
    with pytest.raises(InputError, match="said to be in g, but gravity"):
        recording_of(path, plain={"unit": "g"})
    path = table(tmp_path / "a.csv", {"time": np.arange(150), **axes("{}")})
    with pytest.raises(
        InputError, match=r"seconds, at 1 Hz or milliseconds, at 1000 Hz.*time_unit"
    ):
        recording_of(path)
    assert recording_of(path, plain={"time_unit": "s"}).streams["acc"]["time_ns"].max() == 149e9
    path = table(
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
    assert_is_the_recording(
        recording_of(table(tmp_path / "log.csv", shuffled, sep=rng.choice([*",;\t"]))), clock=real
    )


def test_batched_stamps_give_the_features_of_exact_ones(tmp_path):
    exact, batched = (
        semctx.extract_features(table(tmp_path / "a.csv", {"time": times, **axes("{}")}))
        for times in (NS, NS // (3 * 10**8) * (3 * 10**8))
    )
    assert batched["acc.vertical_std"][0] == pytest.approx(exact["acc.vertical_std"][0], rel=0.01)


def test_one_wild_fix_a_minute_makes_no_speed(tmp_path):
    latitude = 52 + np.arange(9) * 90 / 111_200 + 0.03 * (np.arange(9) == 4)
    path = table(
        tmp_path / "g.csv", {"time": MS + np.arange(9) * 60_000, "lat": latitude, "lon": 13}
    )
    speeds = semctx.extract_features(path, config="everyday")[
        ["gps.speed_mean", "gps.track_high_speed"]
    ]
    assert speeds.count().tolist() == [6, 6]
    np.testing.assert_allclose(speeds.dropna(), 1.5, rtol=0.01)


def test_losing_over_a_twentieth_of_a_stream_is_a_warning(tmp_path):
    path = table(tmp_path / "w.csv", {"time": NS, "bssid": "ap", "rssi": [-50, -60, None] * 50})
    with pytest.warns(
        DataWarning, match="50 of 150 readings of wifi were dropped: a value is missing"
    ):
        semctx.clean(path)


def test_an_unknown_table_shows_how_to_map_it(tmp_path):
    with pytest.raises(
        InputError, match=r'has zeit, a, b, c\..*columns = \{ time = "zeit", x = "a"'
    ):
        recording_of(table(tmp_path / "t.csv", {"Zeit": NS, **axes("{}", names="abc")}))


def test_several_inputs_and_what_each_file_was(tmp_path, cli):
    for hour in range(3):
        columns = {"time": NS + hour * 3600 * 10**9, "seconds_elapsed": SECONDS, **axes("{}")}
        for sensor in ("TotalAcceleration", "Gyroscope"):
            table(tmp_path / ".export" / f"{sensor}.csv", columns)
        zipped(tmp_path / ".export", tmp_path / "me" / f"{hour}.zip")
    chosen = [tmp_path / "me" / f"{hour}.zip" for hour in (0, 2)]
    assert cli("features", *chosen, "-o", tmp_path / "t.csv").exit_code == 0
    assert pd.read_csv(tmp_path / "t.csv")["user"].tolist() == ["me", "me"]
    shown = cli("info", *chosen).stdout
    assert "2.zip/TotalAcceleration.csv: read as acc (sensor-logger)" in shown
    assert "2.zip/Gyroscope.csv: passed over" in shown


def test_sensor_loggers_renamed_files_and_invalid_fixes(tmp_path):
    times = {"time": NS, "seconds_elapsed": SECONDS}
    table(tmp_path / "walk2AccelerometerUncalibrated.csv", times | axes("{}", -XYZ / G))
    table(tmp_path / "walk2WatchAccelerometerUncalibrated.csv", times | axes("{}"))
    table(
        tmp_path / "walk2Location.csv",
        times | {"latitude": LATITUDE, "longitude": 13, "horizontalAccuracy": [5, 5, -1] * 50},
    )
    recording = recording_of(tmp_path)
    assert_is_the_recording(recording)
    assert len(recording.streams["gps"]) == 100


@pytest.mark.parametrize("paused", [True, False])
def test_sensor_loggers_sound_skips_a_pause(paused, tmp_path):
    seconds = np.r_[0:10, 130:140]
    table(
        tmp_path / "Microphone.csv",
        {"time": START + seconds * 10**9, "seconds_elapsed": seconds, "dBFS": -40},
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


def test_phyphoxs_own_experiments_and_loudness(tmp_path):
    write(
        tmp_path / "meta" / "time.csv",
        "event,experiment time,system time",
        f"START,0,{START / 1e9}",
    )
    table(tmp_path / "Mine.csv", {"time": SECONDS, **axes("Acceleration {}")})
    table(tmp_path / "Where.csv", {"t (s)": SECONDS, "Latitude": LATITUDE, "Longitude": 13})
    table(tmp_path / "Amplitudes.csv", {"Time (s)": SECONDS, "Sound pressure level (dB)": -44})
    recording = recording_of(tmp_path)
    assert_is_the_recording(recording)
    assert (len(recording.streams["gps"]), set(recording.streams["loudness"]["dbfs"])) == (
        150,
        {-44},
    )


def test_gpx_without_a_zone_is_utc(tmp_path):
    point = '<trkpt lat="52" lon="13"><time>2024-03-04T09:00:00</time></trkpt>'
    path = write(tmp_path / "a.gpx", f"<gpx><trk><trkseg>{point}</trkseg></trk></gpx>")
    assert recording_of(path).streams["gps"]["time_ns"].tolist() == [START]


def test_a_raw_aac_has_its_true_length_and_an_odd_tag_does_no_harm(tmp_path):
    samples = np.r_[np.zeros(5 * 16_000), np.random.default_rng(0).normal(0, 0.2, 5 * 16_000)]
    for name, kind in (("20240304_100000.aac", "adts"), ("20240304_110000.m4a", "mp4")):
        with av.open(str(tmp_path / name), "w", format=kind) as container:
            container.metadata["title"] = "cafX"
            stream = container.add_stream("aac", 16_000, layout="mono")
            frame = av.AudioFrame.from_ndarray(samples.astype("f4")[None], "fltp", "mono")
            frame.rate, frame.pts = 16_000, 0
            container.mux([*stream.encode(frame), *stream.encode(None)])
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes().replace(b"cafX", b"caf\xe9"))
    np.testing.assert_allclose(
        recording_of(tmp_path).streams["audio"]["duration_s"], [10, 10], atol=0.2
    )


AWARE = {"_id": 1, "timestamp": NS // 10**6, "device_id": "phone"}
VALUES = axes("double_values_{}", -XYZ / G, "012")


def test_awares_other_stores(tmp_path):
    packed = pd.DataFrame(VALUES).apply(lambda row: json.dumps(dict(row)), axis=1)
    assert_is_the_recording(
        recording_of(table(tmp_path / "accelerometer.csv", AWARE | {"data": packed}))
    )
    rows = (
        pd.DataFrame(AWARE | VALUES)
        .rename(columns=lambda name: f"Z{name.upper()}")
        .rename(columns={"Z_ID": "Z_PK"})
    )
    with closing(sqlite3.connect(tmp_path / "ios.sqlite")) as database:
        rows.to_sql("ZAWAREACCELEROMETEROM", database, index=False)
    assert_is_the_recording(recording_of(tmp_path / "ios.sqlite"))
    with closing(sqlite3.connect(tmp_path / "other.sqlite")) as database:
        pd.DataFrame({"at": NS, "lux": 3}).to_sql("Light", database, index=False)
    with pytest.raises(InputError, match=r"no use for the tables light \(at, lux\)"):
        recording_of(tmp_path / "other.sqlite")
    with pytest.raises(InputError, match="Dump each table as a CSV"):
        recording_of(write(tmp_path / "all.sql", "CREATE TABLE `locations` (`device_id` text);"))


def test_awares_iphones(tmp_path):
    table(tmp_path / "accelerometer.csv", AWARE | VALUES)
    table(tmp_path / "sensor_wifi.csv", AWARE | {"bssid": "home"})
    table(
        tmp_path / "ios_location_visit.csv",
        AWARE | {"double_latitude": 5, "double_longitude": 5, "double_arrival": 1},
    )
    asked = [
        [{"esm_title": "What are you doing?"}],
        {"esm_type": 8},
        {"esm_title": "Where are you?"},
    ]
    esms = {
        "esm_json": map(json.dumps, asked),
        "esm_status": 2,
        "esm_user_answer": ['["Eating"]', "calm", "NA"],
    }
    table(
        tmp_path / "plugin_ios_esm.csv",
        AWARE | esms | {"timestamp": MS + 50_000, "double_esm_user_answer_timestamp": MS + 55_000},
    )
    [row] = semctx.extract_features(tmp_path).to_dict("records")
    assert (row["activity"], row["wifi.count"]) == ("eating", 1)
    assert pd.isna([row["location"], row["gps.speed_mean"], row["wifi.dbm_max"]]).all()


HOUR = "2024-03-04 09_00_00+00_00"
BEIWE = {"timestamp": NS // 10**6, "UTC time": ""}


def test_beiwes_other_streams(tmp_path):
    person = tmp_path / "abc123"
    text = table(tmp_path / ".a.csv", BEIWE | axes("{}")).read_bytes()
    table(person / "bluetooth" / f"{HOUR}.csv", BEIWE | {"hashed MAC": "b", "RSSI": -30})
    write(person / "audio_recordings" / "survey" / f"{HOUR}_2.mp4", "")
    write(person / "accelerometer" / f"{HOUR}.csv.zst").write_bytes(
        pa.compress(text, "zstd", asbytes=True)
    )
    write_aac(write(person / "ambient_audio" / "2024-03-04 09_00_04+00_00.mp4"), tone(440, 4))
    [recording] = read_logs(tmp_path, ReadSettings())
    assert_is_the_recording(recording)
    assert (recording.user, sorted(recording.streams)) == ("abc123", ["acc", "audio"])
    assert recording.streams["audio"]["time_ns"].tolist() == [START]


@pytest.mark.parametrize(("timed", "expected"), [(None, "eating"), ("Walking", "walking")])
def test_beiwes_radio_buttons_and_stray_quotes(timed, expected, tmp_path):
    person = tmp_path / "abc123"
    table(person / "accelerometer" / f"{HOUR}.csv", BEIWE | axes("{}"))
    write(
        person / "survey_answers" / "s" / "2024-03-04 09_01_00+00_00.csv",
        "question id,question type,question text,question answer options,answer",
        'n,free_response,Notes?,text,"tired',
        "a,Radio Button Question,What are you doing?,[Car; bus or tram; Walking; Eating],2",
        "c,Radio Button Question,With how many people?,[1; 2; 3],2",
    )
    if timed:
        write(
            person / "survey_timings" / "s" / f"{HOUR}.csv",
            "timestamp,UTC time,question id,answer",
            f"{MS + 58_000},,a,{timed}",
        )
    questions = {"activity": "a", "companions": "c"}
    spans = recording_of(tmp_path, questions=questions).spans
    assert spans[["activity", "companions"]].to_numpy().tolist() == [[expected, "2"]]


@pytest.mark.parametrize(
    "rows", ["2,4,b % sure|0,5,a", "{0 2,1 4,2 b}|{1 5}", "2\t4\tb|0 5 a", "2,4,'b',{3}|0,5,a"]
)
def test_wekas_other_ways_to_write_a_row(rows, tmp_path):
    header = [
        "@relation r",
        "@attribute p real",
        "@attribute q real",
        "@attribute kind {a, b}",
        "@data",
    ]
    found = semctx.extract_features(write(tmp_path / "t.arff", *header, *rows.split("|")))
    assert found[["acc.p", "acc.q", "activity"]].to_numpy().tolist() == [[2, 4, "b"], [0, 5, "a"]]


def test_ids_in_the_files_that_differ_in_case_are_one_person_unless_both_log_at_once(tmp_path):
    table(tmp_path / "acc.csv", {"Subject ID": "ida", "time": NS, **axes("{}")})
    table(tmp_path / "gps.csv", {"user": "Ida", "time": NS, "lat": LATITUDE, "lon": 13})
    with pytest.warns(DataWarning, match="ida and Ida are taken to be one person's"):
        assert semctx.clean(tmp_path).minutes[["n_acc", "n_gps"]].to_numpy().tolist() == [
            [150, 150]
        ]
    table(tmp_path / "acc2.csv", {"user": "Ida", "time": NS, **axes("{}")})
    with pytest.warns(DataWarning, match="kept apart"):
        assert len(semctx.clean(tmp_path).minutes) == 2
