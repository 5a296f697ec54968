"""Corrections win over every other label, wherever labels are read."""

import inspect
import shutil

import pandas as pd
import pytest

import semctx
from annotator import ReadSettings, read_logs
from annotator.errors import DataWarning, InputError
from tests.builders import ZONE, write

HEADER = "user,time,end,corrected_to"
SUSPECTS = "user,time,end,activity,reason,minutes,suggested,corrected_to"
MENDED = ["eating"] * 2 + ["reading"] * 3 + [""]


def at(minute, second=0):
    return f"2024-05-13T09:{minute:02}:{second:02}+02:00"


def row(first, after, label, user="ann"):
    return f"{user},{at(first)},{at(after)},{label}"


def labels(table, name="activity"):
    return table[name].fillna("").tolist()


@pytest.fixture(autouse=True)
def ann(tmp_path, monkeypatch):
    """Six minutes, of which a diary labels five."""
    monkeypatch.chdir(tmp_path)
    fixes = [f"{at(minute, second)},48.1,2.1" for minute in range(6) for second in (0, 30)]
    write(tmp_path / "study/ann/gps.csv", "time,latitude,longitude", *fixes)
    diary = f"{at(0)},{at(5)},reading,home"
    write(tmp_path / "study/ann/diary.csv", "start,end,activity,location", diary)
    return tmp_path / "study/ann"


@pytest.fixture
def file(tmp_path):
    return lambda *rows, header=HEADER: write(tmp_path / "fixes.csv", header, *rows)


@pytest.fixture(params=["logs", "table"])
def corrected(request):
    """The windows of the study, or of its table of features, with these corrections."""

    def windows(corrections, **options):
        source = "study" if request.param == "logs" else semctx.extract_features("study")
        return semctx.extract_features(source, corrections=corrections, **options)

    return windows


def test_every_call_that_takes_labels_takes_corrections():
    calls = [getattr(semctx, name) for name in dir(semctx)] + [semctx.Model.predict]
    arguments = [inspect.signature(call).parameters for call in filter(inspect.isfunction, calls)]
    taking = ["corrections" in names for names in arguments if "labels" in names]
    assert len(taking) > 10
    assert all(taking)


@pytest.mark.parametrize("way", ["inside", "beside", "beside, with labels", "named"])
def test_they_win_however_they_are_given(way, ann, file, tmp_path):
    diary = (ann / "diary.csv").rename(tmp_path / "diary.csv")
    fixes = file(f"{at(0)},{at(2)},Eating", header="start,end,corrected_to")
    if way == "inside":
        shutil.move(fixes, ann)
    logs, options = {
        "inside": (ann, {"labels": diary}),
        "beside": ([ann, diary, fixes], {}),
        "beside, with labels": ([ann, fixes], {"labels": diary}),
        "named": (ann, {"labels": diary, "corrections": fixes}),
    }[way]
    cleaning = semctx.clean(logs, user="me", **options)
    assert labels(cleaning.minutes) == MENDED
    counts = cleaning.audit.query("stream == 'corrections'")
    assert counts[["outcome", "count"]].to_numpy().tolist() == [["read", 1], ["kept", 1]]


def test_they_change_clear_add_or_leave_a_label(corrected, file):
    table = corrected(file(row(0, 1, "eating"), row(1, 2, "'-"), row(2, 3, ""), row(5, 6, "nap")))
    assert labels(table) == ["eating", "", "reading", "reading", "reading", "nap"]
    assert labels(table, "location") == ["home"] * 5 + [""]
    assert set(table["labelled_at"]) == {pd.Timestamp("2024-05-14T00:00+02:00")}


def test_a_table_is_corrected_as_its_logs_are(file):
    fixes = file(row(0, 2, "eating"), row(3, 4, "-"), f"ann,{at(4, 20)},{at(5)},nap")
    from_table = semctx.extract_features(semctx.extract_features("study"), corrections=fixes)
    from_logs = semctx.extract_features("study", corrections=fixes)
    pd.testing.assert_frame_equal(from_table.iloc[:, :8], from_logs.iloc[:, :8])


def test_a_dataframe_of_suspects_serves(corrected):
    times = pd.to_datetime([at(0), at(2), at(3)])
    frame = pd.DataFrame({"user": "ann", "time": times[:2], "end": times[1:], "activity": "x"})
    assert labels(corrected(frame.assign(corrected_to=["eating", None]))) == MENDED


def test_suspects_serve_after_a_spreadsheet_saved_them(ann, tmp_path):
    ann.rename(ann.with_name("007"))
    rows = [SUSPECTS, row(0, 2, "reading,why,2,nap,Eating ", 7), row(2, 4, "reading,why,2,nap,", 7)]
    lines = [line.replace(",", ";") + "\r" for line in [*rows, ",,,,,,,"]]
    saved = write(tmp_path / "suspects.csv", *lines, encoding="utf-8-sig")
    pd.read_csv(saved, sep=";").to_excel("suspects.xlsx", index=False)
    for name in (saved, "suspects.xlsx"):
        with pytest.warns(DataWarning, match="7 as 007"):
            assert labels(semctx.extract_features("study", corrections=name)) == MENDED
    with pytest.raises(InputError, match="Give it with --corrections"):
        semctx.extract_features("study", labels=saved)


@pytest.mark.parametrize(
    ("faulty", "warning"),
    [
        (row(2, 3, "nap", "bob"), "1 row of nobody in the input.*data row 2"),
        (row(40, 50, "nap"), "1 row (at a time when ann has no reading|covering half).*data row 2"),
        (row(2, 3, "?"), "1 row without a label.*data row 2"),
    ],
)
def test_a_row_that_corrects_nothing_is_named(faulty, warning, corrected, file):
    fixes = file(row(0, 2, "eating"), faulty)
    with pytest.warns(DataWarning, match=warning):
        assert labels(corrected(fixes)) == MENDED
    with pytest.warns(DataWarning, match=warning):
        audit = semctx.clean("study", corrections=fixes).audit.query("stream == 'corrections'")
    counts = audit.groupby("outcome")["count"].sum()
    assert counts[["read", "kept", "dropped"]].tolist() == [2, 1, 1]


@pytest.mark.parametrize(
    ("header", "line", "message"),
    [
        (HEADER, row(0, 2, "nap", "bob"), "names bob, but the input is of ann"),
        (HEADER, row(2, 1, "nap"), "data row 1, column end.*is not after"),
        (HEADER, f"ann,soon,{at(1)},nap", "data row 1, column time"),
        ("user,time,end,activity", row(0, 2, "nap"), "has no column corrected_to"),
        ("user,time,corrected_to", f"ann,{at(0)},nap", "has no column end"),
    ],
)
def test_a_faulty_file_is_refused(header, line, message, file):
    with pytest.raises(InputError, match=message):
        semctx.clean("study", corrections=file(line, header=header))


def test_a_file_that_is_not_filled_in_is_named(corrected, file):
    with pytest.warns(DataWarning, match="corrects nothing"):
        assert labels(corrected(file(row(0, 2, "")))) == ["reading"] * 5 + [""]


def test_rows_that_disagree_are_named(corrected, file):
    fixes = file(row(0, 2, "eating"), row(1, 5, "nap"), row(3, 4, "tea"))
    with pytest.warns(DataWarning, match="disagree: eating and nap overlap: left unlabelled"):
        assert labels(corrected(fixes)) == ["eating", "", "nap", "tea", "nap", ""]


def test_each_person_gets_their_own(corrected, ann, file):
    shutil.copytree(ann, ann.with_name("bob"))
    fixes = file(row(0, 2, "eating"), row(0, 6, "nap", "bob"))
    assert labels(corrected(fixes)) == MENDED + ["nap"] * 6
    assert labels(corrected(fixes, user="ann")) == MENDED
    with pytest.raises(InputError, match="does not say whose label it corrects: ann, bob"):
        corrected(file(row(0, 2, "eating", "")))


@pytest.mark.parametrize("name", ["ann", "me", ""])
def test_a_renamed_person_is_known_by_either_name(name, corrected, file):
    assert labels(corrected(file(row(0, 2, "eating", name)), user="me")) == MENDED


def test_the_named_file_overrides_one_among_the_logs(ann, file):
    write(ann / "corrections.csv", HEADER, row(1, 3, "nap"))
    table = semctx.extract_features("study", corrections=file(row(0, 2, "eating")))
    assert labels(table)[:4] == ["eating", "eating", "nap", "reading"]


def test_edited_minutes_serve_as_labels_and_as_corrections(corrected):
    semctx.clean("study", "cleaned")
    minutes = pd.read_csv("cleaned/minutes.csv").drop(index=4)
    minutes.loc[0, "activity"] = "Eating"
    minutes.loc[1, "activity"] = None
    minutes.loc[2, "location"] = "park"
    minutes.to_csv("edited.csv", index=False, sep=";")
    for given in ("edited.csv", minutes):
        table = corrected(given)
        assert labels(table) == ["eating", "", "reading", "reading", "reading", ""]
        assert labels(table, "location")[1:4] == ["home", "park", "home"]
        table = semctx.extract_features("study", labels=given)
        assert labels(table) == ["eating", "", "reading", "reading", "", ""]
    [recording] = read_logs("study", ReadSettings(labels="edited.csv"))
    assert recording.corrections == []
    audit = semctx.clean("study", corrections="edited.csv").audit
    assert audit.query("stream == 'corrections'")["count"].tolist() == [3, 3]


def test_a_model_learns_them_and_forgets_their_file(cli, file, tmp_path):
    file("ann,2024-05-13 09:00,2024-05-13 09:02,eating")
    config = write(tmp_path / "c.toml", "[logs]", 'corrections = "fixes.csv"')
    for options in (["--corrections", "fixes.csv"], ["--config", config]):
        assert cli("train", "study", "-o", "m.semctx", "--timezone", ZONE, *options).exit_code == 0
        model = semctx.load_model("m.semctx")
        assert (model.activities, model.config.logs.corrections) == (["eating", "reading"], None)
