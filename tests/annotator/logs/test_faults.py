"""Faults that users of similar tools have reported.

Those that concern features and models are tested with them.
"""

import tracemalloc
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import semctx
from annotator import InputError, align
from tests.builders import ZONE, G, Launch, dropped, ns, plain_acc, recording_of, stamp, write
from tests.in_pieces import read_logs


def wall_clock(start_utc, minutes, step="20s"):
    times = pd.date_range(
        start_utc,
        pd.Timestamp(start_utc) + pd.Timedelta(minutes=minutes),
        freq=step,
        inclusive="left",
    )
    return times, times.tz_convert(ZONE).tz_localize(None)


def launch_at(folder, start_utc, minutes):
    times, wall = wall_clock(start_utc, minutes)
    launch = Launch(folder, wall[0])
    write(launch.path("accelerometer"), *(f"{stamp(time)},0,0,9.75" for time in wall))
    return launch, times.as_unit("ns").asi8


@pytest.mark.parametrize("reader", ["plain", "table", "diary"])
def test_local_times_with_no_zone_ask_for_one(tmp_path, reader):
    plain_acc(tmp_path / "acc.csv", **({"start": "2023-06-02 12:00"} if reader == "plain" else {}))
    write(tmp_path / "diary.csv", "start,end,activity", "2023-06-02 12:00,2023-06-02 12:05,eating")
    table = write(tmp_path / "other" / "table.csv", "user,time,acc.a", "ann,2023-06-02 12:00,1")
    with pytest.raises(InputError, match="--timezone"):
        semctx.extract_features(table if reader == "table" else tmp_path)


@pytest.mark.parametrize("reader", ["thesis", "plain", "table"])
@pytest.mark.parametrize(
    ("midnight", "hours"), [("2023-03-25T23:00Z", 23), ("2023-10-28T22:00Z", 25)]
)
def test_a_short_or_long_day_has_every_minute_once(tmp_path, reader, midnight, hours):
    times, wall = wall_clock(midnight, hours * 60, "min")
    logs = tmp_path / "logs.csv"
    if reader == "thesis":
        logs = launch_at(tmp_path, midnight, hours * 60)[0].folder
    else:
        values = {"acc.a": 1} if reader == "table" else {"x": 0, "y": 0, "z": 9.75}
        pd.DataFrame({"user": "ann", "time": wall, **values}).to_csv(logs, index=False)
    semctx.extract_features(logs, tmp_path / "out.csv", timezone=ZONE)
    assert pd.read_csv(tmp_path / "out.csv")["time"].tolist() == [
        time.isoformat() for time in times.tz_convert(ZONE)
    ]


@pytest.mark.parametrize(
    "launches",
    [
        [("2023-10-28T23:30Z", 80), ("2023-10-29T01:10Z", 20)],
        [("2023-10-28T23:30Z", 40), ("2023-10-29T00:20Z", 25), ("2023-10-29T01:15Z", 70)],
        [("2023-10-29T00:40Z", 40), ("2023-10-29T01:30Z", 20)],
        [("2023-10-29T01:40Z", 40)],
    ],
)
def test_the_repeated_hour_is_settled_across_launches(tmp_path, launches):
    truth = np.concatenate([launch_at(tmp_path, *launch)[1] for launch in launches])
    np.testing.assert_array_equal(recording_of(tmp_path).stream("acc")["time_ns"], truth)


def test_clips_and_answers_in_the_repeated_hour_follow_their_rows(tmp_path):
    launch = launch_at(tmp_path, "2023-10-28T23:50Z", 150)[0]
    launch.clips([40 * 60, 69 * 60 + 45, 12 * 60, 50 * 60], 1)
    rows = (
        launch.path("audio").read_text().replace("03:00:16", "02:00:16")
    )  # logged after the change
    launch.path("audio").write_text(rows)
    launch.answers((60 * 60, "Eating", "0 – 3", 5), (20 * 60, "Walking", "0 – 3", 5))
    recording = recording_of(tmp_path)
    starts = ["00:30:00", "00:59:45", "01:02:00", "01:40:00"]
    assert recording.stream("audio")["time_ns"].tolist() == [
        ns(f"2023-10-29T{at}Z") for at in starts
    ]
    assert recording.interactions[:, 1].tolist() == [
        ns("2023-10-29T00:50Z"),
        ns("2023-10-29T01:10Z"),
    ]


def test_a_time_that_the_clocks_skipped_is_refused(tmp_path):
    with pytest.raises(InputError, match="never happened"):
        recording_of(Launch(tmp_path, datetime(2023, 3, 26, 1, 59)).acc([0, 120]).folder)


def test_a_break_of_years_costs_no_memory_and_no_label_spans_it(tmp_path):
    for year in (2005, 2025):
        plain_acc(
            tmp_path / f"{year}.csv",
            start=f"{year}-06-02T12:00+02:00",
            seconds=30,
            activity="eating",
        )
    semctx.extract_features(tmp_path)
    tracemalloc.start()
    table = semctx.extract_features(tmp_path, window="1s")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(table) == 60
    assert peak < 20e6  # a byte for each window between would be 600 MB
    assert len(recording_of(tmp_path).spans) == 2


def test_rows_are_sorted_and_true_duplicates_counted(tmp_path):
    rows = ["1685700000.2,2,0,9", "1685700000.1,1,0,9", "1685700000.2,2,0,9", "1685700000.2,3,0,9"]
    recording = recording_of(write(tmp_path / "acc.csv", "time,x,y,z", *rows))
    assert recording.stream("acc")["x"].tolist() == [1, 2, 3]
    assert dropped(recording, "acc") == {"duplicate": 1}


def test_equal_readings_within_a_whole_second_are_not_duplicates(tmp_path):
    assert len(recording_of(Launch(tmp_path).acc([0] * 25 + [1] * 25).folder).stream("acc")) == 50


def notes(recording):
    return [entry.reason for entry in recording.audit.entries if entry.outcome == "note"]


def test_80_hz_with_millisecond_stamps_is_80_hz(tmp_path):
    assert "sampled at 80 Hz" in notes(recording_of(plain_acc(tmp_path / "acc.csv", rate=80)))


@pytest.mark.parametrize(
    ("unit", "scale"),
    [("seconds", 1), ("milliseconds", 10**3), ("microseconds", 10**6), ("nanoseconds", 10**9)],
)
@pytest.mark.parametrize(("size", "gravity"), [("g", 1), ("m/s²", G), ("milli-g", 1000)])
def test_units_are_detected_and_reported(tmp_path, unit, scale, size, gravity):
    recording = recording_of(
        write(tmp_path / "acc.csv", "time,x,y,z", f"{1685700000 * scale},0,0,{gravity}")
    )
    assert recording.stream("acc").loc[0, "time_ns"] == ns("2023-06-02T10:00Z")
    assert recording.stream("acc").loc[0, "z"] == pytest.approx(G)
    assert {f"times are Unix {unit}", f"values were in {size}"} <= set(notes(recording))


def test_movement_without_gravity_is_not_taken_for_g(tmp_path):
    swing = 1.4 * np.sin(np.arange(500) / 4)
    with pytest.warns(semctx.DataWarning, match="does not seem to hold gravity"):
        recording = recording_of(
            plain_acc(tmp_path / "acc.csv", seconds=10, rate=50, x=swing, y=0, z=0)
        )
    np.testing.assert_allclose(recording.stream("acc")["x"], swing)


@pytest.mark.parametrize(
    "time",
    [
        "145079.5",
        "16857000000",
        "99999999999999999999",
        "1970-01-20T12:15:00Z",
        "2150-01-01T00:00Z",
    ],
)
def test_an_absurd_date_is_refused(tmp_path, time):
    with pytest.raises(InputError, match="impossible date"):
        read_logs(write(tmp_path / "acc.csv", "time,x,y,z", f"{time},0,0,9.75"))


def test_seconds_from_zero_get_a_made_up_clock(tmp_path):
    plain_acc(tmp_path / "acc.csv", seconds=120, time=np.arange(1200) / 10)
    write(tmp_path / "diary.csv", "start,end,activity", "60,120,eating")
    records = align(recording_of(tmp_path)).records()
    assert records["activity"].fillna("").tolist() == ["", "eating"]
    assert records["utc_offset_s"].isna().all()


@pytest.mark.parametrize(
    ("position", "cause"), [("139.7,35.7", "seem swapped"), ("35.7,1397", "out of range")]
)
def test_impossible_coordinates_are_named(tmp_path, position, cause):
    with pytest.raises(InputError, match=cause):
        recording_of(Launch(tmp_path).rows("gps", range(5), position).folder)
