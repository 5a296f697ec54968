"""Diaries as people type them."""

import json
from datetime import date, time, timedelta

import pandas as pd
import pytest

import annotator
from annotator import InputError, ReadSettings
from tests.builders import dropped, plain_acc, recording_of, write
from tests.typed_diaries import HEADER, MEAL, WALK, fixes, read, typed, workbook


@pytest.fixture
def logs(tmp_path):
    """Ida's, on Monday 4 and Tuesday 5 March."""
    return fixes(tmp_path / "logs" / "ida" / "gps.csv").parents[1]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}|2024-03-04,8.15,8.45,walking|2024-03-04,13.00,13.20,eating",
        f"{HEADER}|2024-03-04,8.15,8.45,walking|2024-03-04,13,13.2,eating",
        f"{HEADER}|2024-03-04,0815,0845,walking|,1300,1320,eating",
        f"{HEADER}|4 March,8h15,8h45,walking|4 March,13h,13h20,eating",
        f"{HEADER}|Monday 4th March 2024,8:15 a.m.,8:45,walking|Mon,1:00,1:20pm,eating",
        f"{HEADER}|45355,0.34375,0.364583333,walking|45355,0.541666667,0.555555556,eating",
        "start,end,activity|45355.34375,45355.364583333,walking|45355.541666667,45355.555555556,eating",
        "Day,From,To,What|04.03.2024,8:15,8:45,Walking|04.03.2024,13:00,13:20,Eating",
        "start_time,end_time,label|2024-03-04 8:15,8:45,walking|13:00,13:20,eating",
        "label_start,label_end,label|2024-03-04T07:15Z,2024-03-04T07:45Z,walking|2024-03-04T13:00+01:00,2024-03-04T13:20+01:00,eating",
        "start,end,activity|1709536500,1709538300,walking|1709553600,1709554800,eating",
        "date,start,duration,activity|2024-03-04,8:15,30,walking|2024-03-04,13:00,0h20,eating",
        "date,start,length (h),activity|2024-03-04,8:15,0.5,walking|2024-03-04,13:00,20 min,eating",
        "date,time,activity|2024-03-04,8:15,walking|,8:45,-|,13:00,eating|,13:20,",
        "start,end,activity|29700,31500,walking|46800,48000,eating",
        "start,duration,activity|29700,1800,walking|46800,1200,eating",
        "start,duration,activity|1709536500,30,walking|1709553600,20,eating",
        f"user,{HEADER}|ida,2024-03-04,8:15,8:45,walking|,,13:00,13:20,eating|,,14:00,15:00,n/a",
    ],
)
def test_each_form_gives_the_same_without_a_warning(logs, text):
    assert typed(logs, text) == ([WALK, MEAL], "")


def test_columns_by_content_or_by_the_config(logs):
    rows = "walking,2024-03-04,8:15,8:45|eating,2024-03-04,13:00,13:20"
    for text in (rows, f"Mitä,Päivä,Alku,Loppu|{rows}"):
        spans, said = typed(logs, text)
        assert spans == [WALK, MEAL]
        assert "recognised by their content" in said
    text = "Mitä,Päivä,Alku,Loppu,Sää|" + rows.replace("|", ",rain|") + ",sun"
    with pytest.raises(InputError, match=r"Mitä, Päivä, Alku, Loppu, Sää.*\[logs.diary\]"):
        typed(logs, text)
    columns = {"activity": "Mitä", "date": "Päivä", "start": "Alku", "end": "Loppu"}
    assert typed(logs, text, diary={"columns": columns}) == ([WALK, MEAL], "")


def test_nights(logs):
    text = f"{HEADER}|2024-03-04,22:00,0:00,tv|,0:00,0:30,ditto|2024-03-04,23:50,6:00,-|,,,"
    assert typed(logs, text)[0] == [("04 22:00", "05 00:00", "tv"), ("05 00:00", "05 00:30", "tv")]
    assert typed(logs, f"{HEADER}|2024-03-04,23:00,7:00,sleep")[0] == [
        ("04 23:00", "05 07:00", "sleep")
    ]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2024-03-04,about ten,11:00,work", "'about ten' is not a time"),
        ("2024-03-04,15:30,15:00,work", "is not after its start"),
        ("2024-02-30,15:00,15:30,work", "does not exist"),
        ("someday,15:00,15:30,work", "is not a date"),
        ("2023-03-04,15:00,15:30,work", "covers no sensor reading"),
        ("2024-03-04,15:00,2025-03-04 15:30,work", "over a week"),
        ("2024-03-04,15:00,15:30,walking/talking", "names two activities"),
        ('2024-03-04,15:00,15:30,"tea, reading"', "names two activities"),
    ],
)
def test_one_odd_row_is_named_and_costs_only_itself(logs, row, problem):
    spans, said = typed(logs, f"{HEADER}|2024-03-04,8:15,8:45,walking|{row}")
    assert spans == [WALK]
    assert "data row 2" in said
    assert problem in said
    assert "window" not in said


def test_the_audit_gives_a_dropped_rows_cause_without_the_repair(logs):
    rows = ("2024-03-04,8:15,8:45,walking", "2024-03-04,about ten,11:00,work")
    write(logs / "ida" / "diary.csv", HEADER, *rows)
    with pytest.warns(annotator.DataWarning, match=r"is not a time\. Write it like 9:30"):
        recording = recording_of(logs)
    assert dropped(recording, "labels") == {"a row is not a time": 1}


def test_what_cannot_be_known_is_not_guessed(logs):
    spans, said = typed(
        logs, f"{HEADER}|2024-03-04,8:15,8:45,walking|,11:30,1:00,work|,1:00,1:20,eating"
    )
    assert (spans, "morning or the afternoon" in said) == ([WALK], True)
    for text, message in (
        ("start,end,activity|8:15,8:45,walking", "has no date"),
        ("start,end,activity|0815,0845,walking", "has no date"),
        (f"{HEADER}|2024-03-04,8.5,9.75,walking", "is not a time"),
    ):
        with pytest.raises(InputError, match=message):
            typed(logs, text)
    said = typed(logs, f"{HEADER}|2024-03-03,22:00,23:00,walking")[1]
    assert "from 2024-03-03 22:00 to 2024-03-03 23:00, do not overlap the readings" in said
    assert "--timezone" in said


def test_a_wrong_zone_is_named_although_the_night_meets_the_readings(tmp_path):
    times = pd.date_range("2024-03-05 02:00", periods=30, freq="1min")
    write(tmp_path / "ida" / "gps.csv", "time,lat,lon", *(f"{t},52.5,13.4" for t in times))
    night = "2024-03-04,23:00,7:00,sleeping"
    text = f"{HEADER}|2024-03-04,19:00,19:15,walking|2024-03-04,19:15,19:30,running|{night}"
    spans, said = typed(tmp_path / "ida", text)
    assert spans == [("04 23:00", "05 07:00", "sleeping")]
    assert "2 of the 3 labels" in said
    assert "which run from 2024-03-05 02:00 to 2024-03-05 02:29" in said
    assert "--timezone" in said
    text = f"{HEADER}|2024-03-04,19:00,19:15,walking|{night}"
    assert "--timezone" not in typed(tmp_path / "ida", text)[1]


def test_people_stay_apart(logs):
    text = f"Participant ID,{HEADER}|Ida ,2024-03-04,8:15,8:45,walking"
    text += "|jon,,9:00,9:30,work|,,10:00,11:00,work"
    spans, said = typed(logs, text)
    assert spans == [WALK]
    assert "Ida as ida" in said
    assert "labels for jon" in said
    assert read(logs, logs.parent / "diary.csv", user="jon")[0]["jon"][0][2] == "work"
    fixes(logs / "jon" / "gps.csv")
    assert [len(spans) for spans in read(logs, logs.parent / "diary.csv")[0].values()] == [1, 2]


@pytest.mark.parametrize("among_logs", [False, True])
def test_sheets_are_days_people_or_notes(logs, among_logs):
    header, day = ["Date", "Start", "End", "Activity"], date(2024, 3, 4)
    walk, meal = [day, time(8, 15), time(8, 45), "walking"], [day, time(13), time(13, 20), "eating"]
    path = (logs if among_logs else logs.parent) / "diary.xlsx"

    def spans(**sheets):
        workbook(path, **sheets)
        return read(logs, None if among_logs else path)[0]["ida"]

    assert spans(Help=[["Write down", "what you do"]], Diary=[header, walk]) == [WALK]
    assert spans(jon=[header, meal], Ida=[header, walk]) == [WALK]
    late = [time(23), timedelta(days=1), "tv"]
    assert spans(Mon=[header[1:], walk[1:], late], Tue=[header[1:], meal[1:]]) == [
        WALK,
        ("04 23:00", "05 00:00", "tv"),
        ("05 13:00", "05 13:20", "eating"),
    ]
    assert spans(Morning=[header, walk], Afternoon=[header, meal]) == [WALK, MEAL]
    assert spans(Diary=[header, walk], Totals=[["Activity", "Total"], ["tv", 480]]) == [WALK]
    assert spans(Diary=[header, walk], Example=[header[1:], meal[1:]]) == [WALK]


STUDIO = [
    {"start": 0, "end": 60, "labels": ["Walking"]},
    {"start": 60, "end": 150.5, "timeserieslabels": ["Sitting"]},
]
EXPORTS = {
    "elan.txt": "moves\t\t00:00:00.000\t0.0\t00:01:00.000\t60.0\t00:01:00.000\t60.0\twalking\n"
    "moves\t\t00:01:00.000\t60.0\t00:02:30.500\t150.5\t00:01:30.500\t90.5\tsitting",
    "elan-ms.txt": "Activity\t0\t60000\twalking\nGaze\t0\t5000\tleft\n"
    "Activity\t60000\t150500\tsitting",
    "elan-tiers.txt": "Begin Time - ss.msec\tEnd Time - ss.msec\tDuration - ss.msec\tmoves\n"
    "0.0\t60.0\t60.0\twalking\n60.0\t150.5\t90.5\tsitting",
    "boris.csv": "Observation id,Observation date,Subject,Behavior,Behavior type,"
    "Start (s),Stop (s),Duration (s)\n"
    "a,2024-06-01 12:00:00,No focal subject,walking,STATE,0.000,60.000,60.000\n"
    "a,2024-06-01 12:00:00,No focal subject,sitting,STATE,60.000,150.500,90.500",
    "boris-events.csv": "Time,Subject,Behavior,Status\n0,,walking,START\n"
    "60,,walking,STOP\n60,,sitting,START\n150.5,,sitting,STOP",
    "studio.json": json.dumps(
        [
            {
                "annotations": [{"result": [{"value": v} for v in STUDIO]}],
                "predictions": [{"start": 0, "end": 9, "labels": ["x"]}],
            }
        ]
    ),
    "studio.csv": pd.DataFrame({"id": [1], "label": [json.dumps(STUDIO)]}).to_csv(index=False),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_annotation_tools(name, tmp_path):
    logs = plain_acc(tmp_path / "ida" / "acc.csv", seconds=180).parent
    [recording] = annotator.read_logs(
        logs, ReadSettings(labels=str(write(tmp_path / name, EXPORTS[name])))
    )
    spans, first = recording.spans, recording.streams["acc"]["time_ns"][0]
    assert ((spans[["start_ns", "end_ns"]] - first) / 1e9).to_numpy().tolist() == [
        [0, 60],
        [60, 150.5],
    ]
    assert spans["activity"].tolist() == ["walking", "sitting"]


def test_an_answer_with_a_bad_cell_costs_only_itself(logs):
    rows = ("2024-03-04 08:45:00,walking,0,30.0", "2024-03-04 13:20:00,eating,,20")
    write(logs / "ida" / "answers.csv", "time,activity,answering_s,duration", *rows)
    spans, said = read(logs)
    assert spans["ida"] == [WALK]
    assert "data row 2, column answering_s" in said
