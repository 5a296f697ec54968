"""Faults that users of similar tools have reported.

Those that concern features and models are tested with them.
"""

import tracemalloc

import numpy as np
import pytest

import semctx
from annotator import InputError, align
from tests.builders import G, Launch, dropped, ns, plain_acc, recording_of, write
from tests.in_pieces import read_logs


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
