"""Tables that can be read in more than one way."""

import pandas as pd
import pytest

import annotator
from annotator import InputError, ReadSettings
from tests.builders import write
from tests.typed_diaries import HEADER, MEAL, WALK, fixes, read, typed


@pytest.fixture
def logs(tmp_path):
    """Ida's, on Monday 4 and Tuesday 5 March."""
    return fixes(tmp_path / "logs" / "ida" / "gps.csv").parents[1]


@pytest.mark.parametrize(
    "text",
    [
        "date,time,activity|2024-03-04,08:15-08:45,walking|,13:00-13:20,eating",
        "date,hours,activity|2024-03-04,8.15 – 8.45,walking|,1 to 1:20pm,eating",
        "when,activity|2024-03-04 08:15-08:45,walking|2024-03-04 13:00-13:20,eating",
        f"{HEADER}|\u200f۰۴/۰۳/۲۰۲۴,۰۸:۱۵,۰۸:۴۵,walking|,१३:००,१३:२०,eating",  # noqa: RUF001
        "start,end,activity|Mon Mar 04 2024 07:15:00 GMT+0000 (Greenwich Mean Time),8:45,walking"
        "|2024-03-04T13:00+01:00[Europe/Berlin],13:20,eating",
        f"{HEADER}|2024年3月4日,8:15,8:45,walking|,13:00,13:20,eating",
        "start,end,activity|2024/3/4 8:15,8:45,walking|2024/3/4 13:00,13:20,eating",
        "task,project,date,start,end|,walking,2024-03-04,8:15,8:45|x,eating,,13:00,13:20",
        f"tag,Tag,{HEADER},activity|a,b,2024-03-04,8:15,8:45,walking,|a,c,,13:00,13:20,eating,",
        "StartDate,EndDate,activity|2024-03-04 8:15,2024-03-04 8:45,walking"
        "|2024-03-04 13:00,2024-03-04 13:20,eating",
        f'{HEADER}|2024-03-04,8:15,8:45,"""walking"""|,13:00,13:20,"[""eating""]"',
    ],
)
def test_each_form_gives_the_same_without_a_warning(logs, text):
    assert typed(logs, text) == ([WALK, MEAL], "")


def test_one_range_among_single_times_is_still_a_range(logs):
    spans, said = typed(logs, "date,time,activity|2024-03-04,08:15-08:45,walking|,9:00,a|,10:00,b")
    assert spans == [WALK]
    assert "data row 2, column time: '9:00' has no end" in said


def test_a_range_is_told_from_an_offset(logs):
    text = "time,duration,activity|2024-03-04 {},30,walking"
    assert typed(logs, text.format("T02:15-05:00").replace(" T", "T"))[0] == [WALK]
    assert typed(logs, text.format("06:15-01:00"))[0] == [WALK]
    text = "time,activity|2024-03-04 09:00-10:00,working"
    with pytest.raises(InputError, match=r"range of time, or a time with its offset.*`columns`"):
        typed(logs, text)
    spans, _ = typed(logs, text, diary={"columns": {"start": "time", "end": "time"}})
    assert spans == [("04 09:00", "04 10:00", "working")]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}|2024-03-04,20:00,10:00,sleep|,10:00,10:30,eating",
        "date,start,hours,activity|2024-03-04,20:00,14,sleep|,10:00,0.5,eating",
        "date,start,activity|2024-03-04,20:00,sleep|,10:00,eating|,10:30,-",
    ],
)
def test_the_morning_after_a_night_is_on_the_next_day(logs, text):
    spans, _ = typed(logs, text)
    assert spans == [("04 20:00", "05 10:00", "sleep"), ("05 10:00", "05 10:30", "eating")]


def test_people_who_take_turns_each_pass_midnight(logs):
    fixes(logs / "jon" / "gps.csv")
    text = f"user,{HEADER}|ida,2024-03-04,22:00,8:15,sleep|jon,,22:00,8:00,sleep"
    assert typed(logs, f"{text}|ida,,8:15,8:45,walking")[0][1][0] == "05 08:15"


def test_rows_that_go_back_in_time(logs):
    spans, said = typed(logs, f"{HEADER}|2024-03-04,13:00,13:20,eating|,8:15,8:45,walking")
    assert spans == [WALK, MEAL]
    assert "data row 2, column start: '8:15' is earlier than the row above" in said
    text = f"{HEADER}|2024-03-04,22:00,22:30,tv|,8:15,8:45,walking|,7:00,7:30,eating"
    spans, said = typed(logs, text)
    assert ([start for start, _, _ in spans], said) == (["04 07:00", "04 08:15", "04 22:00"], "")


@pytest.mark.parametrize("row", ["2:00,3:00", "7:00,8:00", "02:00:00,03:00:00"])
def test_an_afternoon_without_pm_needs_the_setting(logs, row):
    text = f"{HEADER}|2024-03-04,08:15,08:45,walking|,{row},work"
    spans, said = typed(logs, text)
    assert spans == [WALK]
    assert "data row 2" in said
    hour = int(row.partition(":")[0])
    for clock, meant in (("24-hour", hour), ("12-hour", hour + 12)):
        spans, _ = typed(logs, text, diary={"clock": clock})
        assert (f"04 {meant:02}:00", f"04 {meant + 1:02}:00", "work") in spans


def test_the_readings_can_show_that_it_was_the_afternoon(tmp_path):
    times = pd.date_range("2024-03-04 08:00", "2024-03-04 18:00", freq="5min")
    write(tmp_path / "ida" / "gps.csv", "time,lat,lon", *(f"{t},52.5,13.4" for t in times))
    spans, said = typed(
        tmp_path / "ida", f"{HEADER}|2024-03-04,8:15,8:45,walking|,1:00,1:20,eating"
    )
    assert spans == [WALK, MEAL]
    assert "only then are there readings" in said


def test_the_unit_of_bare_lengths(logs):
    text = "date,start,duration,activity|2024-03-04,9:00,2,work|,{},1,eating"
    assert typed(logs, text.format("11:00"))[0][0] == ("04 09:00", "04 11:00", "work")
    assert typed(logs, text.format("9:30"))[0][0] == ("04 09:00", "04 09:02", "work")
    with pytest.raises(InputError, match=r"minutes or hours\. Set `length_unit`"):
        typed(logs, text.format("14:00"))
    spans, _ = typed(logs, text.format("14:00"), diary={"length_unit": "hours"})
    assert spans[1] == ("04 14:00", "04 15:00", "eating")
    with pytest.raises(InputError, match="minutes or seconds"):
        typed(logs, "date,start,duration,activity|2024-03-04,8:15,1800,walking|,13:00,1200,eating")
    said = typed(logs, "date,start,tunnit,activity|2024-03-04,9:00,2,work|,14:00,1,eating")[1]
    assert "If the column tunnit holds lengths" in said


def test_times_are_those_of_where_the_person_was(tmp_path):
    times = [f"2024-03-04T{hour:02}:00+01:00" for hour in range(24)]
    times += [f"2024-03-05T{hour:02}:00+09:00" for hour in range(12, 24)]
    logs = write(tmp_path / "ida" / "gps.csv", "time,lat,lon", *(f"{t},5,5" for t in times)).parent
    text = f"{HEADER}|2024-03-04,9:00,10:00,work|2024-03-05,14:00,15:00,eating"
    spans, said = typed(logs, text)
    assert spans == [("04 09:00", "04 10:00", "work"), ("05 06:00", "05 07:00", "eating")]
    assert "data row 2" in said
    assert typed(logs, text, diary={"zone": "timezone"})[0][1][0] == "05 14:00"
    [recording] = annotator.read_logs(logs, ReadSettings(labels=str(tmp_path / "diary.csv")))
    assert recording.spans["start_ns"][1] == pd.Timestamp("2024-03-05T14:00+09:00").value


@pytest.mark.parametrize("dates", [("31 Dec", "1 Jan"), ("31/12", "1/1"), ("Dec 31", "Jan 1st")])
def test_a_date_without_a_year_is_near_the_readings(tmp_path, dates):
    times = pd.date_range("2022-12-31", periods=48, freq="1h")
    logs = write(tmp_path / "ida" / "gps.csv", "time,lat,lon", *(f"{t},5,5" for t in times)).parent
    spans, said = typed(logs, f"{HEADER}|{dates[0]},20:00,21:00,party|{dates[1]},9:00,10:00,rest")
    assert (spans, said) == (
        [("31 20:00", "31 21:00", "party"), ("01 09:00", "01 10:00", "rest")],
        "",
    )


@pytest.mark.parametrize(
    "header", ["activity,duration,share,|", "", "Summe,,,|", "activity,total,n,%,mean|"]
)
def test_totals_below_a_diary_are_no_rows(logs, header):
    text = "activity,duration,start,end|walking,0:30,2024-03-04 8:15,2024-03-04 8:45"
    spans, said = typed(logs, f"{text}||{header}walking,0:30,10.15,")
    assert spans == [WALK]
    assert "data row" in said


def test_two_used_columns_of_one_name_must_agree(logs):
    with pytest.raises(InputError, match="two columns named activity"):
        typed(logs, f"{HEADER},Activity|2024-03-04,8:15,8:45,walking,eating")


ANSWERS = [("04 08:42", "04 08:45", "walking"), ("04 13:17", "04 13:20", "eating")]


@pytest.mark.parametrize(
    "text",
    [
        "Timestamp,What are you doing?|2024-03-04 8:45:20,walking|2024-03-04 13:20:05,eating",
        "date,time,activity now|2024-03-04,8:45,walking|,11:00,|,13:20,eating",
        "user,start,activity|ida,1709538320,walking|ida,,|ida,,|ida,,|ida,1709554805,eating",
        "Start time,Completion time,activity|2024-03-04 8:45:01,2024-03-04 8:45:20,walking"
        "|2024-03-04 13:20:02,2024-03-04 13:20:30,eating",
    ],
)
def test_answers_label_the_minutes_before_them(logs, text):
    spans, said = typed(logs, text)
    assert spans == ANSWERS
    assert "is read as answers to prompts" in said
    assert '`kind` under [logs.diary] in the config to "diary"' in said


def test_an_answer_can_say_how_long_it_has_held(logs):
    text = "Timestamp,What are you doing?,How long?|2024-03-04 8:45:20,walking,30"
    assert typed(logs, f"{text}|2024-03-04 13:20:05,eating,0h20")[0] == [WALK, MEAL]


@pytest.mark.parametrize("named", [False, True])
def test_a_table_of_prompts_may_have_missed_ones(logs, named):
    rows = ("2024-03-04 08:45,walking,0", "2024-03-04 11:00,,", "2024-03-04 13:20,eating,0")
    path = write(
        (logs.parent if named else logs / "ida") / "a.csv", "time,activity,answering_s", *rows
    )
    assert read(logs, path if named else None) == ({"ida": ANSWERS}, "")


def test_stamped_times_alone_could_be_either(logs):
    text = "time,activity|2024-03-04 8:45:20,walking|2024-03-04 13:20:05,eating"
    with pytest.raises(InputError, match=r'`kind` .* "prompts" or "diary"'):
        typed(logs, text)
    assert typed(logs, text, diary={"kind": "prompts"}) == (ANSWERS, "")
    spans, said = typed(logs, text, diary={"kind": "diary"})
    assert spans == [("04 08:45", "04 13:20", "walking")]
    assert "data row 1: 'walking' has no end, so it is stretched to 4 h 35 min" in said


def test_labels_that_make_little_sense_are_named(logs):
    short = "|,9:00,9:10,tea|,9:10,9:30,mail|,9:30,9:40,call"
    spans, said = typed(logs, f"{HEADER}|2024-03-04,8:15,10:45,walking{short}")
    assert "data row 1: 'walking' lasts 2 h 30 min, and overlaps 3 or more" in said
    spans, said = typed(logs, f"{HEADER}|2024-03-04,8:15,8:45,walking{short}|,9:40,21:50,shower")
    assert "data row 5: 'shower' lasts 12 h 10 min, far longer" in said
    assert spans[-1] == ("04 09:40", "04 21:50", "shower")
    assert typed(logs, f"{HEADER}|2024-03-04,8:15,8:45,walking{short}|,21:00,8:00,sleep")[1] == ""
