"""These files follow AWARE's documentation; no real one was at hand."""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError
from tests import short_walk as walk
from tests.builders import G, dropped, recording_of, write, zipped
from tests.in_pieces import read_logs
from tests.short_walk import assert_is_the_walk, axes, write_table

START_MS = 1_685_700_000_000
CONFIG = {
    "logs": {
        "questions": {"activity": "Doing what?", "duration": "Since"},
        "durations": {"A while": 5},
    }
}


def rows(seconds, device="phone-1", **columns):
    stamps = [START_MS + 1000.0 * second for second in seconds]
    return pd.DataFrame(
        {"_id": range(len(stamps)), "timestamp": stamps, "device_id": device, **columns}
    )


def tables(device="phone-1"):
    motion = {
        "double_values_0": 0.25,
        "double_values_1": -0.5,
        "double_values_2": 9.75,
        "label": "",
    }
    fixes = {"double_latitude": 52.5, "double_longitude": 13.4, "double_speed": 1.5, "accuracy": 8}
    titles = ["Doing what?", "Since:", "Doing what?"]
    return {
        "accelerometer": rows(range(700), device, **motion),
        "gyroscope": rows([0], device, **motion),
        "locations": rows([1, 2], device, **fixes, provider="gps", label=["", "disabled"]),
        "wifi": rows(
            [3, 3], device, bssid=["aa", "bb"], ssid="Home", frequency=2400, rssi=[-50, -60]
        ),
        "sensor_wifi": rows([3], device, bssid="aa", ssid="Home", mac_address="cc"),
        "esms": rows(
            [580, 580, 650],
            device,
            esm_json=[json.dumps({"esm_type": 2, "esm_title": title}) for title in titles],
            esm_status=[2, 2, 3],
            double_esm_user_answer_timestamp=[START_MS + 595_000, START_MS + 600_000, 0],
            esm_user_answer=["Eating", "A while", ""],
        ),
    }


def save(folder, kind, *devices):
    folder.mkdir(parents=True, exist_ok=True)
    for name in tables():
        table = pd.concat([tables(device)[name] for device in devices or ["phone-1"]])
        if kind == "csv":
            table.to_csv(folder / f"{name}.csv", index=False)
        else:
            with closing(sqlite3.connect(folder / "aware.db")) as database:
                table.to_sql(name, database, index=False)
    return folder


@pytest.mark.parametrize("kind", ["csv", "sqlite"])
def test_sensors_and_answered_prompts(tmp_path, kind):
    logs = zipped(save(tmp_path / "logs", kind), tmp_path / "logs.zip")
    minutes = semctx.clean(logs, config=CONFIG).minutes
    assert minutes["activity"].fillna("").tolist() == [""] * 5 + ["eating"] * 5 + [""] * 2
    assert minutes["n_acc"].tolist()[8:11] == [60, 40, 59]
    [recording] = read_logs(logs)
    assert recording.user == "phone-1"
    assert recording.stream("acc").iloc[0].tolist() == [START_MS * 10**6, 0.25, -0.5, 9.75, True]
    assert recording.stream("gps").iloc[0, 1:].tolist() == [52.5, 13.4, 8, 1.5]
    assert dropped(recording, "gps") == {"no fix": 1}
    assert recording.stream("wifi")["dbm"].tolist() == [-50, -60]


def test_each_device_is_a_person_unless_folders_name_them(tmp_path):
    save(tmp_path / "dump", "csv", "a1", "b2")
    save(tmp_path / "study" / "ann", "sqlite", "a1")
    save(tmp_path / "study" / "bob", "csv", "b2")
    users = [
        [recording.user for recording in read_logs(tmp_path / name)] for name in ("dump", "study")
    ]
    assert users == [["a1", "b2"], ["ann", "bob"]]


def test_rows_still_in_the_journal_are_read_and_the_files_are_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "accelerometer.db")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        tables()["accelerometer"].to_sql("accelerometer", database, index=False)
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        assert len(read_logs(tmp_path)[0].stream("acc")) == 700
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_unknown_questions_and_durations_are_named(tmp_path):
    save(tmp_path, "csv")
    with pytest.warns(DataWarning, match="Doing what"):
        semctx.clean(tmp_path)
    with pytest.raises(InputError, match="'A while' is not a duration"):
        semctx.clean(tmp_path, config={"logs": {"questions": CONFIG["logs"]["questions"]}})


def test_a_damaged_database_is_named(tmp_path):
    path = save(tmp_path, "sqlite") / "aware.db"
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"aware\.db is a damaged database"):
        read_logs(tmp_path)


AWARE = {"_id": 1, "timestamp": walk.NS // 10**6, "device_id": "phone"}
VALUES = axes("double_values_{}", -walk.XYZ / G, "012")


def test_awares_other_stores(tmp_path):
    packed = pd.DataFrame(VALUES).apply(lambda row: json.dumps(dict(row)), axis=1)
    assert_is_the_walk(
        recording_of(write_table(tmp_path / "accelerometer.csv", AWARE | {"data": packed}))
    )
    rows = (
        pd.DataFrame(AWARE | VALUES)
        .rename(columns=lambda name: f"Z{name.upper()}")
        .rename(columns={"Z_ID": "Z_PK"})
    )
    with closing(sqlite3.connect(tmp_path / "ios.sqlite")) as database:
        rows.to_sql("ZAWAREACCELEROMETEROM", database, index=False)
    assert_is_the_walk(recording_of(tmp_path / "ios.sqlite"))
    with closing(sqlite3.connect(tmp_path / "other.sqlite")) as database:
        pd.DataFrame({"at": walk.NS, "lux": 3}).to_sql("Light", database, index=False)
    with pytest.raises(InputError, match=r"no use for the tables light \(at, lux\)"):
        recording_of(tmp_path / "other.sqlite")
    with pytest.raises(InputError, match="Dump each table as a CSV"):
        recording_of(write(tmp_path / "all.sql", "CREATE TABLE `locations` (`device_id` text);"))


def test_awares_iphones(tmp_path):
    write_table(tmp_path / "accelerometer.csv", AWARE | VALUES)
    write_table(tmp_path / "sensor_wifi.csv", AWARE | {"bssid": "home"})
    write_table(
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
    write_table(
        tmp_path / "plugin_ios_esm.csv",
        AWARE
        | esms
        | {"timestamp": walk.MS + 50_000, "double_esm_user_answer_timestamp": walk.MS + 55_000},
    )
    [row] = semctx.extract_features(tmp_path).to_dict("records")
    assert (row["activity"], row["wifi.count"]) == ("eating", 1)
    assert pd.isna([row["location"], row["gps.speed_mean"], row["wifi.dbm_max"]]).all()


@pytest.mark.parametrize(
    "logged",
    [lambda dbfs: dbfs + 96, lambda dbfs: -dbfs, lambda dbfs: 1 + dbfs / 100],
    ids=["Android", "early Android", "iOS"],
)
def test_ambient_noise_is_loudness(logged, tmp_path):
    dbfs = pd.Series(range(-70, -10, 5), dtype=float)
    noise = rows(range(13), double_decibels=[*logged(dbfs), 0], double_rms=[*10 ** (dbfs / 20), 0])
    noise.to_csv(tmp_path / "plugin_ambient_noise.csv", index=False)
    with closing(sqlite3.connect(tmp_path / "noise.db")) as database:
        noise.assign(blob_raw=b"\xff\0").to_sql("plugin_ambient_noise", database, index=False)
    for name in ("plugin_ambient_noise.csv", "noise.db"):
        loudness = recording_of(tmp_path / name).stream("loudness")
        assert loudness["dbfs"].tolist() == pytest.approx(dbfs.tolist())
