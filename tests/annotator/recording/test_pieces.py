"""A file read in pieces is judged as a whole. `recording_of` also compares the two ways."""

import gzip
import tempfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator import DataWarning, InputError, ReadSettings, SkippedFileWarning, read_logs
from annotator.logs.reading import open_logs
from tests.builders import ZONE, G, Launch, dropped, ns, plain_acc, recording_of, write
from tests.in_pieces import assert_same_recording, small_pieces

START_MS = 1_685_700_000_000


def in_pieces(logs, size_bytes=300):
    with small_pieces(size_bytes):
        [person] = open_logs(logs, ReadSettings(timezone=ZONE))
    return person.whole()


def log(path, rows, header="time,x,y,z"):
    return write(path / "acc.csv", header, *rows)


def test_the_repeated_hour_is_settled_across_cuts(tmp_path):
    true = pd.date_range("2023-10-28T23:30Z", "2023-10-29T02:30Z", freq="30s", unit="ns")
    log(tmp_path, (f"{time:%Y-%m-%d %H:%M:%S},0,0,9.8" for time in true.tz_convert(ZONE)))
    assert in_pieces(tmp_path).streams["acc"]["time_ns"].tolist() == true.asi8.tolist()


def test_a_date_at_the_end_of_a_file_settles_the_order_of_its_first(tmp_path):
    days = ["05/06"] * 100 + ["13/06"]
    log(tmp_path, (f"{day}/2023 12:{n // 60:02}:{n % 60:02},0,0,9.8" for n, day in enumerate(days)))
    assert in_pieces(tmp_path).streams["acc"]["time_ns"][0] == ns("2023-06-05T12:00+02:00")


def test_a_stretch_that_looks_like_another_unit_keeps_the_files(tmp_path):
    sizes = [9.0] * 60 + [1.0] * 30_000
    log(tmp_path, (f"{START_MS + 20 * n},0,0,{size}" for n, size in enumerate(sizes)))
    assert in_pieces(tmp_path, 50_000).streams["acc"]["z"].unique().tolist() == [9 * G, G]


def test_faults_are_tolerated_by_their_share_of_the_whole_file(tmp_path):
    def with_faults(count):
        bad = range(200, 200 + count)
        log(tmp_path, (f"{START_MS + n},0,0,{'oops' if n in bad else 9.8}" for n in range(1000)))

    with_faults(50)
    with pytest.warns(DataWarning, match="data row 201, column z is not a number; 50 rows"):
        assert len(in_pieces(tmp_path).streams["acc"]) == 950
    with_faults(51)
    with pytest.raises(InputError, match="data row 201, column z: 'oops' is not a number"):
        in_pieces(tmp_path)


def test_an_error_far_into_a_file_names_its_row(tmp_path):
    log(tmp_path, (f"{START_MS + n},0,0,9{',8' if n == 700 else '.8'}" for n in range(1000)))
    with pytest.raises(InputError, match="data row 701: 5 fields"):
        in_pieces(tmp_path)


def test_a_cut_never_falls_within_a_quoted_cell(tmp_path):
    rows = (f'{START_MS + n},0,0,9.8,"up\nthe\nstairs"' for n in range(200))
    recording = in_pieces(log(tmp_path, rows, "time,x,y,z,activity"))
    assert len(recording.streams["acc"]) == 200
    assert recording.spans["activity"].tolist() == ["up the stairs"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_packed_and_wide_text_is_cut_between_rows(tmp_path, encoding, line_end):
    rows = ["time,x,y,z,activity", *(f"{START_MS + n},0,0,9.8,café" for n in range(200))]
    (tmp_path / "acc.csv.gz").write_bytes(gzip.compress(line_end.join(rows).encode(encoding)))
    recording = in_pieces(tmp_path, 301)
    assert len(recording.streams["acc"]) == 200
    assert recording.spans["activity"].tolist() == ["café"]


def test_equal_rows_of_one_second_survive_a_cut_and_a_pasted_stretch_does_not(tmp_path):
    seconds = np.repeat(np.arange(3595, 3605), 25).tolist()
    Launch(tmp_path).acc(seconds + seconds)
    recording = in_pieces(tmp_path)
    assert len(recording.streams["acc"]) == 250
    assert dropped(recording, "acc") == {"duplicate": 250}


def test_a_blank_time_does_not_round_the_others(tmp_path):
    times = [START_MS * 10**6 + 20_000_001 * n for n in range(100)]
    log(tmp_path, [",0,0,9.8", *(f"{time},0,0,9.8" for time in times)])
    with pytest.warns(DataWarning, match="is not a time"):
        assert recording_of(tmp_path).streams["acc"]["time_ns"].tolist() == times


@given(
    rows=st.lists(
        st.tuples(st.integers(0, 40), st.sampled_from([9.7, 9.8]), st.sampled_from(["a", "b", ""])),
        min_size=1,
        max_size=60,
    ),
    step_ms=st.sampled_from([20, 1000, 600_000]),
    size_bytes=st.integers(30, 400),
)
def test_any_cut_of_any_disorder_gives_the_same(tmp_path_factory, rows, step_ms, size_bytes):
    lines = (f"{START_MS + step * step_ms},0,0,{z},{label}" for step, z, label in rows)
    path = log(tmp_path_factory.mktemp("logs"), lines, "time,x,y,z,activity")
    [whole] = read_logs(path, ReadSettings(timezone=ZONE))
    assert_same_recording(whole, in_pieces(path, size_bytes))


def test_no_room_for_the_readings_is_an_error_that_says_what_to_set(tmp_path, monkeypatch):
    plain_acc(tmp_path / "acc.csv")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(InputError, match="Set TMPDIR"):
        in_pieces(tmp_path)


def test_a_bad_log_of_the_thesis_app_costs_only_itself(tmp_path):
    good = Launch(tmp_path).acc(range(60)).clips([10])
    Launch(tmp_path, datetime(2023, 6, 3, 12)).rows("accelerometer", range(60), "a,b,c")
    write(good.path("audio"), "not", "a log")
    with pytest.warns(SkippedFileWarning) as caught:
        recording = in_pieces(tmp_path)
    assert len([w for w in caught if w.category is SkippedFileWarning]) == 2
    assert {name: len(rows) for name, rows in recording.streams.items()} == {"acc": 60, "audio": 1}


def test_a_bad_hour_of_beiwe_costs_only_itself(tmp_path):
    for hour, z in ((10, "9.8"), (11, "oops")):
        path = tmp_path / "p1" / "accelerometer" / f"2023-06-02 {hour}_00_00.csv"
        write(path, "timestamp,UTC time,x,y,z", f"{START_MS + hour},,0,0,{z}")
    with pytest.warns(SkippedFileWarning, match="11_00_00.csv"):
        assert len(recording_of(tmp_path).streams["acc"]) == 1
