"""Every file is accounted for, and the user hears of what is lost."""

import warnings
import zipfile

import pandas as pd
import pytest

import semctx
from annotator import DataWarning, InputError, SkippedFileWarning
from annotator.audit import Audit, EntryKind
from tests.builders import recording_of, write, zipped
from tests.short_walk import (
    LATITUDE,
    NS,
    SECONDS,
    XYZ,
    axes,
    write_table,
)


def test_losing_over_a_twentieth_of_a_stream_is_a_warning(tmp_path):
    path = write_table(
        tmp_path / "w.csv", {"time": NS, "bssid": "ap", "rssi": [-50, -60, None] * 50}
    )
    with pytest.warns(
        DataWarning, match="50 of 150 readings of wifi were dropped: a value is missing"
    ):
        semctx.clean(path)


def test_an_unknown_table_shows_how_to_map_it(tmp_path):
    with pytest.raises(
        InputError, match=r'has zeit, a, b, c\..*columns = \{ time = "zeit", x = "a"'
    ):
        recording_of(write_table(tmp_path / "t.csv", {"Zeit": NS, **axes("{}", names="abc")}))


def test_several_inputs_and_what_each_file_was(tmp_path, cli):
    for hour in range(3):
        columns = {"time": NS + hour * 3600 * 10**9, "seconds_elapsed": SECONDS, **axes("{}")}
        for sensor in ("TotalAcceleration", "Gyroscope"):
            write_table(tmp_path / ".export" / f"{sensor}.csv", columns)
        zipped(tmp_path / ".export", tmp_path / "me" / f"{hour}.zip")
    chosen = [tmp_path / "me" / f"{hour}.zip" for hour in (0, 2)]
    assert cli("features", *chosen, "-o", tmp_path / "t.csv").exit_code == 0
    assert pd.read_csv(tmp_path / "t.csv")["user"].tolist() == ["me", "me"]
    shown = cli("info", *chosen).stdout
    assert "2.zip/TotalAcceleration.csv: read as acc (sensor-logger)" in shown
    assert "2.zip/Gyroscope.csv: passed over" in shown


def files_of(recording, kind):
    return [entry.files for entry in recording.audit.of_kind(kind)]


def test_each_fate_of_a_file_has_its_kind(tmp_path):
    write_table(tmp_path / "acc.csv", {"time": NS, **axes("{}"), "mood": 1})
    write_table(tmp_path / "linear.csv", {"time": NS, **axes("{}", XYZ - XYZ.mean(0))})
    write(tmp_path / "cut.zip", "PK")
    with pytest.warns(SkippedFileWarning, match="cut.zip"):
        recording = recording_of(tmp_path)
    [read] = recording.audit.of_kind(EntryKind.FILE_READ)
    assert read.reason == "acc.csv: read as acc, without the columns mood (plain)"
    assert files_of(recording, EntryKind.FILE_PASSED_OVER) == ["linear.csv"]
    assert len(recording.audit.of_kind(EntryKind.FILE_SKIPPED)) == 1


def test_a_files_name_is_not_mistaken_for_the_audits_words(tmp_path):
    write_table(tmp_path / "logs" / "acc.csv", {"time": NS, **axes("{}")})
    linear = write_table(tmp_path / "linear.csv", {"time": NS, **axes("{}", XYZ - XYZ.mean(0))})
    with zipfile.ZipFile(tmp_path / "logs.zip", "w") as archive:
        archive.write(tmp_path / "logs" / "acc.csv", "acc.csv")
        archive.write(linear, "linear: read as is.csv")
    recording = recording_of(tmp_path / "logs.zip")
    assert files_of(recording, EntryKind.FILE_PASSED_OVER) == ["linear: read as is.csv"]


def test_duplicates_and_stale_readings_are_no_loss(tmp_path):
    columns = {"time": NS, "seconds_elapsed": SECONDS - 6, **axes("{}")}
    write_table(tmp_path / "a.csv", columns)
    write_table(tmp_path / "b.csv", columns)
    with warnings.catch_warnings(action="error"):
        audit = recording_of(tmp_path).audit
    assert sum(entry.count for entry in audit.of_kind(EntryKind.STALE)) == 100
    assert sum(entry.count for entry in audit.of_kind(EntryKind.DUPLICATE)) == 100


@pytest.mark.parametrize("reason", ["duplicate", "stale: old", "doppelt"])
@pytest.mark.parametrize(
    ("kind", "warned"), [(EntryKind.DUPLICATE, 0), (EntryKind.STALE, 0), (EntryKind.OTHER, 1)]
)
def test_the_kind_of_a_drop_makes_it_a_loss_whatever_its_words(reason, kind, warned):
    audit = Audit()
    audit.read("acc", NS)
    audit.drop("acc", reason, NS[:50], kind)
    audit.warn_of_losses()
    assert len(audit.with_outcome("warning")) == warned


def test_the_audit_never_shows_any_of_a_faulty_cell(tmp_path):
    latitude = [*LATITUDE[:-1], "12 High Street: upstairs"]
    recording = recording_of(
        write_table(tmp_path / "g.csv", {"time": NS, "lat": latitude, "lon": 13})
    )
    [warning] = recording.audit.with_outcome("warning")
    assert warning.reason.endswith("data row 150, column lat is not a number; 1 row left out.")
