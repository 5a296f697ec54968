"""Files as people and spreadsheets save them give the clean result, or a message with the cause."""

import re
import shutil
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError, align
from tests.builders import (
    ZONE,
    Launch,
    assert_conserved,
    dropped,
    feature_rows,
    minutes_of,
    ns,
    plain_acc,
    recording_of,
    write,
)


def european(text):
    return re.sub(r"(?<=[;\n])(-?\d+)\.(\d+)(?=[;\n])", r"\1,\2", text.replace(",", ";"))


def dates(template):
    return lambda text: re.sub(
        r"\b6/2/2023|2023-06-02(?=[ T]\d\d:\d\d:\d\d(?!\.\d+:))", template, text
    )


RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "semicolons and decimal commas": european,
    "title rows": lambda text: f"sep=,\nMy study, week 1\n\nExported by:,me\n{text}",
    "blank rows": lambda text: text.replace("\n", "\n\n  \n", 1) + ",,,\n,,,\n",
    "upper case": str.upper,
    "stray spaces": lambda text: text.replace(",", " , ").replace("\n", " \n"),
    "all quoted": lambda text: "".join(
        '"' + line.replace(",", '", "') + '"\n' for line in text.splitlines()
    ),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "hyphen for dash": lambda text: text.replace("–", "-"),
    "typographic minus": lambda text: text.replace(",-", ",−"),
    "day-first dates": dates("02/06/2023"),
    "dotted dates": dates("2.6.23"),
    "named months": dates("02-Jun-2023"),
    "newest row first": lambda text: "".join(
        sorted(text.splitlines(True), key=lambda line: (not line[0].isalpha(), -text.index(line)))
    ),
    "joined to itself": lambda text: text + text,
}


def thesis_logs(folder):
    launch = Launch(folder).acc(range(300)).answers((240, "other_Café", "0 – 3", 5)).clips([70], 1)
    launch.rows("gps", [5, 70], "52.5,-13.25").rows("wifi", [5, 70], "aa:bb,-50")


def plain_logs(folder):
    plain_acc(folder / "acc 2023-06-02.csv", start="2023-06-02 12:00", seconds=120, rate=2)
    write(
        folder / "diary.csv", "start,end,activity", "2023-06-02 12:00:00,2023-06-02 12:01:00,Café"
    )


def resave(path, change):
    changed = change(path.read_text(encoding="utf-8"))
    path.write_bytes(changed if isinstance(changed, bytes) else changed.encode())


@pytest.mark.parametrize("build", [thesis_logs, plain_logs])
@pytest.mark.parametrize("variant", RESAVED)
def test_logs_give_the_clean_result(tmp_path, build, variant):
    build(tmp_path)
    clean = recording_of(tmp_path)
    for path in tmp_path.glob("*.csv"):
        resave(path, RESAVED[variant])
    resaved = recording_of(tmp_path)
    assert clean.spans["activity"].tolist() == ["café"]
    pd.testing.assert_frame_equal(resaved.spans, clean.spans)
    assert resaved.streams.keys() == clean.streams.keys()
    for name, readings in clean.streams.items():
        pd.testing.assert_frame_equal(resaved.streams[name], readings)
    assert_conserved(align(resaved))


@pytest.mark.parametrize(
    "variant",
    sorted(
        RESAVED.keys() - {"newest row first", "joined to itself", "upper case", "day-first dates"}
    ),
)
def test_feature_tables_give_the_clean_result(tmp_path, variant):
    path = tmp_path / "table.csv"
    feature_rows(["007"], days=2, bout=1).round({"acc.a": 4, "audio.b": 4, "gps.c": 4}).to_csv(
        path, index=False
    )
    clean = semctx.extract_features(path)
    resave(path, RESAVED[variant])
    pd.testing.assert_frame_equal(semctx.extract_features(path), clean)


def test_a_diary_in_a_workbook_with_its_date_apart(tmp_path):
    plain_acc(tmp_path / "acc.csv", seconds=120)
    book, noon = openpyxl.Workbook(), datetime(2023, 6, 2, 12)
    book.active.append(["Date", "Start", "End", "Activity"])
    book.active.append([noon.date(), noon.time(), noon.replace(minute=1).time(), "Eating"])
    book.save(tmp_path / "diary.xlsx")
    assert minutes_of(tmp_path)["activity"].fillna("").tolist() == ["eating", ""]


def test_a_second_copy_of_every_file_changes_nothing(tmp_path):
    thesis_logs(tmp_path)
    Launch(tmp_path).acc(sorted([*range(300)] * 3))
    clean = minutes_of(tmp_path)
    for path in list(tmp_path.iterdir()):
        shutil.copy(path, path.with_stem(f"{path.stem} (1)"))
    pd.testing.assert_frame_equal(minutes_of(tmp_path), clean)
    assert_conserved(align(recording_of(tmp_path)))


@pytest.mark.parametrize("cut", [4, 5, 8, 20, 30])
def test_a_cut_off_last_line_is_dropped_and_counted(tmp_path, cut):
    path = Launch(tmp_path).acc(range(50)).path("accelerometer")
    path.write_bytes(path.read_bytes()[:-cut] + bytes(cut % 5))
    with pytest.warns(DataWarning, match="cut off"):
        recording = recording_of(tmp_path)
    assert recording.stream("acc")["z"].tolist() == [9.75] * 49
    assert sum(dropped(recording, "acc").values()) == 1


@pytest.mark.parametrize("cut", [3, 25, 80])
def test_a_cut_off_answer_costs_only_itself(tmp_path, cut):
    path = (
        Launch(tmp_path)
        .acc([0])
        .answers((200, "Eating", "0 – 3", 5), (500, "Walking", "0 – 3", 5))
        .path("activity")
    )
    path.write_bytes(path.read_bytes()[:-cut])
    assert recording_of(tmp_path).spans["activity"].tolist() == ["eating"]


def test_one_bad_line_in_a_long_log_is_reported_and_left_out(tmp_path):
    path = plain_acc(tmp_path / "acc.csv", seconds=5, x=["oops"] + [0.25] * 49)
    with pytest.warns(DataWarning, match="data row 1, column x is not a number"):
        assert len(recording_of(path).stream("acc")) == 49


@pytest.mark.parametrize(
    ("times", "first"),
    [
        (["02/06/2023 12:00", "13/06/2023 12:00"], "2023-06-02T12:00"),
        (["06/02/2023 12:00", "06/13/2023 12:00"], "2023-06-02T12:00"),
        (["02/06/2023 23:59", "03/06/2023 00:01"], "2023-06-02T23:59"),
        (["6/2/2023 12:05:00 AM", "6/3/2023 1:00:00 PM"], "2023-06-02T00:05"),
        (["June 2, 2023 1:00 pm"], "2023-06-02T13:00"),
        (["2023/06/02 12:00:01,5"], "2023-06-02T12:00:01.5"),
        (["2023-06-02 13:00:00 +0300", "2023-06-02 14:00:00"], "2023-06-02T12:00"),
    ],
)
def test_the_other_rows_settle_the_order_of_a_date(tmp_path, times, first):
    path = write(tmp_path / "gps.csv", "time;lat;lon", *(f"{time};52;13" for time in times))
    assert recording_of(path).stream("gps")["time_ns"][0] == ns(f"{first}+02:00")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["02/06/2023 12:00:00,1,2,9"], "day or the month first.*date_order"),
        (
            ["13/06/2023 12:00:00,1,2,9", "06/14/2023 12:00:00,1,2,9"],
            "mixes day-first and month-first",
        ),
        (['1685700000,"1,234",2,9'], "thousands separator or a decimal comma"),
        (["1685700000,0,25,2,9"], "5 fields, but the header has 4"),
        (['1685700000,1,2,"9', "1685700001,1,2,9"], "quotes"),
        (["1685700000,one,2,9"], "data row 1, column x: 'one' is not a number"),
        (["2023-06-02 12:00,1,2,9"] * 400, "lost its seconds"),
        (["1.6857E+18,1,2,9"] * 400, "lost its seconds"),
    ],
)
def test_what_cannot_be_told_is_named(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        recording_of(write(tmp_path / "acc.csv", "time,x,y,z", *rows))


def test_the_config_settles_a_date_or_a_code_page(tmp_path):
    path = write(
        tmp_path / "acc.csv",
        "time,x,y,z,activity",
        "02/06/2023 12:00:00,1,2,9,Работа",
        encoding="cp1251",
    )
    with pytest.raises(InputError, match="encoding cannot be worked out"):
        recording_of(path, date_order="day-first")
    spans = recording_of(path, date_order="day-first", encoding="cp1251").spans
    assert spans.loc[0, ["start_ns", "activity"]].tolist() == [
        ns("2023-06-02T12:00+02:00"),
        "работа",
    ]


def test_a_formula_stays_text_in_a_csv_and_reads_back_whole(tmp_path):
    logs = plain_acc(tmp_path / "acc.csv", seconds=60, user="@ann", activity="=1+1")
    semctx.clean(logs, tmp_path / "out", timezone=ZONE)
    semctx.extract_features(logs, tmp_path / "table.csv")
    for name in ("out/minutes.csv", "table.csv"):
        assert pd.read_csv(tmp_path / name).loc[0, ["user", "activity"]].tolist() == [
            "'@ann",
            "'=1+1",
        ]
    model = semctx.train(tmp_path / "table.csv")
    assert (model.users, model.activities) == (["@ann"], ["=1+1"])
