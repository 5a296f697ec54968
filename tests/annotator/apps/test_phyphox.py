import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

from annotator import DataWarning, InputError, align
from tests import short_walk as walk
from tests.builders import assert_conserved, ns, recording_of, write
from tests.in_pieces import read_logs
from tests.short_walk import assert_is_the_walk, axes, write_table

ANDROID = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz")]
IOS = ["Time (s)", *(f"{axis} (m/s^2)" for axis in "XYZ")]
MOTION = [[0.5, 0.25, -0.5, 9.75], [2.5, 0.25, -0.5, 9.75]]
LOCATION = [
    ["Time (s)", "Latitude (°)", "Longitude (°)", "Velocity (m/s)"],
    [1.0, 52.5, 13.4, "NaN"],
]
EVENTS = [
    ["event", "experiment time", "system time", "system time text"],
    ["START", 0.0, 1685700000.25, "2023-06-02 05:00:00.250 UTC-05:00"],
    ["PAUSE", 2.0, 1685700002.25, "2023-06-02 05:00:02.250 UTC-05:00"],
    ["START", 2.0, 1685700600.0, "2023-06-02 05:10:00.000 UTC-05:00"],
]


def table(path, rows, separator=",", mark="."):
    def cell(value):
        return f'"{value}"' if isinstance(value, str) else f"{value:.12E}".replace(".", mark)

    return write(path, *(separator.join(map(cell, row)) for row in rows))


def assert_read_right(logs):
    [recording] = read_logs(logs)
    acc = recording.stream("acc")
    assert acc["time_ns"].tolist() == [ns("2023-06-02T10:00:00.75Z"), ns("2023-06-02T10:10:00.5Z")]
    assert acc.iloc[0, 1:].tolist() == [0.25, -0.5, 9.75, True]
    np.testing.assert_array_equal(recording.stream("gps").iloc[0, 1:], [52.5, 13.4, np.nan, np.nan])
    assert align(recording).records()["utc_offset_s"].tolist() == [-18_000] * 2


@pytest.mark.parametrize("header", [ANDROID, IOS])
@pytest.mark.parametrize("style", [",.", "\t.", ";.", "\t,", ";,"])
def test_each_separator_and_decimal_mark_with_a_pause(tmp_path, header, style):
    table(tmp_path / "Accelerometer.csv", [header, *MOTION], *style)
    table(tmp_path / "Linear Accelerometer.csv", [IOS, [0.5, 0.0, 0.0, 0.1]], *style)
    table(tmp_path / "Location.csv", LOCATION, *style)
    table(tmp_path / "meta" / "time.csv", EVENTS, *style)
    assert_read_right(tmp_path)


def workbook(path):
    events = [[*EVENTS[0][:3], "syste time text"], *EVENTS[1:]]
    sheets = {"Accelerometer": [ANDROID, *MOTION], "Location": LOCATION, "Metadata Time": events}
    book = xlwt.Workbook() if path.suffix == ".xls" else openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        if path.suffix == ".xls":
            sheet = book.add_sheet(name)
            for (row, column), value in np.ndenumerate(np.array(rows, object)):
                sheet.write(row, column, value)
        else:
            list(map(book.create_sheet(name).append, rows))
    book.save(path)
    return path


@pytest.mark.parametrize("ending", ["xls", "xlsx"])
def test_workbooks(tmp_path, ending):
    path = workbook(tmp_path / f"walk.{ending}")
    assert_read_right(path)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="not a readable workbook"):
        read_logs(path)


def test_a_workbooks_entities_are_not_expanded(tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path / "a.xlsx")) as clean,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as made,
    ):
        for name in clean.namelist():
            made.writestr(
                name,
                re.sub(
                    b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', clean.read(name)
                ),
            )
    with pytest.raises(InputError, match="Entities"):
        read_logs(tmp_path / "b.xlsx")


def test_recordings_without_a_clock_follow_each_other_and_a_copy_counts_once(tmp_path):
    for name, x in (("run", 1.0), ("run (1)", 1.0), ("walk", 2.0)):
        table(tmp_path / f"{name}.csv", [IOS, [0.5, x, 0.0, 9.5]])
    with pytest.warns(DataWarning, match="made-up times"):
        [recording] = read_logs(tmp_path)
    windows = align(recording)
    assert recording.stream("acc")["x"].tolist() == [1, 2]
    assert windows.records()["utc_offset_s"].isna().tolist() == [True, True]
    assert_conserved(windows)


@pytest.mark.parametrize("name", ["Linear Accelerometer", "renamed"])
def test_an_iphones_linear_acceleration_is_known_by_name_or_size(tmp_path, name):
    [recording] = read_logs(table(tmp_path / f"{name}.csv", [IOS, [0.5, 0.1, 0.0, 0.2]]))
    assert not recording.stream("acc")["has_gravity"].any()


def test_linear_acceleration_and_gravity_are_added(tmp_path):
    table(tmp_path / "Linear Accelerometer.csv", [IOS, [0.5, 0.25, 0.0, 0.5]])
    table(tmp_path / "Gravity.csv", [IOS, [0.5, 0.0, 0.0, 9.5]])
    assert read_logs(tmp_path)[0].stream("acc").iloc[0, 1:].tolist() == [0.25, 0, 10, True]


@pytest.mark.parametrize(
    ("name", "stream", "rows", "last_minute", "offset_h"),
    [
        ("android_comma", "acc", 7673, "2022-11-03T15:39Z", 1),
        ("android_pauses", "gps", 733, "2026-02-16T07:54Z", 2),
        ("ios_semicolon", "acc", 3560, "2025-06-20T01:36Z", -4),
        ("ios_train_paused.zip", "acc", 63_934, "2024-06-12T17:47Z", 2),
        ("tab_without_gravity.zip", "acc", 950, "2025-07-24T00:56Z", -5),
        ("ios_bike_no_clock.zip", "acc", 60_524, "1970-01-01T00:10Z", np.nan),
    ],
)
def test_real_exports(data, name, stream, rows, last_minute, offset_h):
    [recording] = read_logs(data / "phyphox" / name)
    windows, acc = align(recording), recording.stream("acc")
    assert len(recording.stream(stream)) == rows
    assert windows.start_ns[-1] == ns(last_minute)
    np.testing.assert_array_equal(windows.records()["utc_offset_s"], offset_h * 3600)
    if stream == "acc":
        assert acc["has_gravity"].all() == ("without" not in name)
        assert (
            "without" in name or 9 < np.median(np.linalg.norm(acc[["x", "y", "z"]], axis=1)) < 11.5
        )


def test_phyphoxs_own_experiments_and_loudness(tmp_path):
    write(
        tmp_path / "meta" / "time.csv",
        "event,experiment time,system time",
        f"START,0,{walk.START / 1e9}",
    )
    write_table(tmp_path / "Mine.csv", {"time": walk.SECONDS, **axes("Acceleration {}")})
    write_table(
        tmp_path / "Where.csv", {"t (s)": walk.SECONDS, "Latitude": walk.LATITUDE, "Longitude": 13}
    )
    write_table(
        tmp_path / "Amplitudes.csv", {"Time (s)": walk.SECONDS, "Sound pressure level (dB)": -44}
    )
    recording = recording_of(tmp_path)
    assert_is_the_walk(recording)
    assert (len(recording.streams["gps"]), set(recording.streams["loudness"]["dbfs"])) == (
        150,
        {-44},
    )
