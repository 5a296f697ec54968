"""Diaries that say where someone was, and not what they did."""

import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError, ReadSettings, align
from tests.builders import assert_conserved, write
from tests.in_pieces import read_logs

HEADER = "start,end,location"
UTC = ReadSettings(timezone="UTC")


def row(start, end, *cells):
    return ",".join([f"2024-03-04 {start}", f"2024-03-04 {end}", *cells])


@pytest.fixture
def logs(tmp_path):
    """Two days with a fix every ten minutes, 2 km from home between 9 and 12."""
    times = pd.date_range("2024-03-04", periods=288, freq="10min")
    rows = (f"{time},{52.52 if 9 <= time.hour < 12 else 52.5},13.4" for time in times)
    return write(tmp_path / "ida" / "gps.csv", "time,latitude,longitude", *rows).parent


def labels_at(logs, *clocks):
    [recording] = read_logs(logs, UTC)
    windows = align(recording)
    assert_conserved(windows)
    records = windows.records().set_index("time")[["activity", "location"]].fillna("")
    assert len(records) == 288
    return [tuple(records.loc[f"2024-03-04 {clock}:00+00:00"]) for clock in clocks]


def test_rows_give_the_location_and_the_inner_of_two_wins(logs):
    rows = [row("09:00", "12:00", "Campus"), row("10:00", "10:30", "Library")]
    write(logs / "places.csv", HEADER, *rows, row("12:00", "13:00", "?"))
    found = labels_at(logs, "08:50", "09:00", "10:10", "11:50", "12:00")
    assert found == [("", place) for place in ("", "campus", "library", "campus", "")]


def test_activities_keep_their_own_location_and_otherwise_get_the_diarys(logs):
    write(logs / "places.csv", HEADER, row("09:00", "12:00", "campus"))
    doings = [row("08:30", "09:30", "", "walking"), row("10:00", "10:30", "cafe", "eating")]
    write(logs / "doings.csv", f"{HEADER},activity", *doings, row("13:00", "14:00", "home", ""))
    assert labels_at(logs, "08:40", "09:10", "09:40", "10:10", "13:00") == [
        ("walking", ""),
        ("walking", "campus"),
        ("", "campus"),
        ("eating", "cafe"),
        ("", "home"),
    ]


def test_notes_are_not_taken_for_activities(logs):
    write(logs / "places.csv", f"{HEADER},Notes", row("09:00", "12:00", "campus", "rainy"))
    with pytest.warns(DataWarning, match="locations alone, without Notes"):
        assert labels_at(logs, "09:00") == [("", "campus")]


def test_a_calendar_among_the_logs_is_no_diary(logs):
    write(logs / "calendar.csv", f"{HEADER},title", row("09:00", "12:00", "zoom", "review"))
    with pytest.warns(DataWarning, match="not recognised: calendar.csv"):
        assert labels_at(logs, "09:00") == [("", "")]


def test_the_diary_names_the_place_on_other_days_too_but_cannot_train(logs, tmp_path):
    diary = write(tmp_path / "diary.csv", HEADER, row("09:00", "12:00", "Library"))
    options = {"labels": diary, "timezone": "UTC"}
    with pytest.warns(DataWarning, match="The labels are locations alone"):
        context = semctx.predict("everyday", logs, use_labels=True, **options)
    place = context.set_index("time")["place"]
    assert set(place["2024-03-05 09:00Z":"2024-03-05 11:50Z"]) == {"library"}
    assert "library" not in set(place["2024-03-05 12:00Z":])
    with pytest.raises(InputError, match="locations alone, and there are no activities"):
        semctx.train(logs, **options)
