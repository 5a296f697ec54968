import numpy as np
import pytest

from annotator import DataWarning, InputError, ReadSettings, align
from tests.builders import minutes_of, ns, plain_acc, recording_of, write
from tests.in_pieces import read_logs


@pytest.mark.parametrize("name", ["acc.csv", "acc.parquet", "acc.csv.gz"])
def test_values_times_and_offset(tmp_path, name):
    [recording] = read_logs(plain_acc(tmp_path / name))
    acc = recording.stream("acc")
    assert acc.loc[1, ["time_ns", "x", "y", "z"]].tolist() == [
        ns("2023-06-02T10:00:00.1Z"),
        0.25,
        -0.5,
        9.75,
    ]
    assert align(recording).records()["utc_offset_s"].tolist() == [7200]


def test_the_name_or_the_columns_say_which_sensor(tmp_path):
    plain_acc(tmp_path / "phone.csv")
    plain_acc(tmp_path / "magnetometer.csv", x=40)
    plain_acc(tmp_path / "gyroscope.csv")
    write(tmp_path / "a.csv", "time,lat,lon", "2023-06-02T12:00:00+02:00,52.5,13.4")
    write(tmp_path / "b.csv", "time,BSSID,level", "2023-06-02T12:00:00+02:00,AA:BB,-50")
    streams = recording_of(tmp_path).streams
    assert {name: len(rows) for name, rows in streams.items()} == {
        "acc": 20,
        "mag": 20,
        "gps": 1,
        "wifi": 1,
    }
    assert streams["mag"]["x"][0] == 40
    assert streams["wifi"]["network"][0] == "aa:bb"


def test_user_ids_stay_text(tmp_path):
    path = plain_acc(tmp_path / "acc.csv", user=["007", "7", "NA", "1e3"] * 5)
    assert [recording.user for recording in read_logs(path)] == ["007", "1e3", "7", "NA"]


def test_labels_on_rows(tmp_path):
    activity = np.repeat(["Walking", "", "Running"], [100, 70, 70])
    minutes = minutes_of(plain_acc(tmp_path / "acc.csv", seconds=240, rate=1, activity=activity))
    assert minutes["activity"].fillna("").tolist() == ["walking", "walking", "", "running"]
    assert minutes["n_acc"].tolist() == [60, 40, 60, 60]


def test_a_missing_column_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no column z\. Its columns are time, x, y"):
        read_logs(write(tmp_path / "acc.csv", "time,x,y", "1685700000,1,2"))


class TestIntervals:
    ROWS = ("start,end,activity", "2023-06-02 12:00:30,2023-06-02 12:02:00,Eating")

    def test_among_the_logs(self, tmp_path):
        plain_acc(tmp_path / "acc.csv", seconds=180)
        write(tmp_path / "diary.csv", *self.ROWS)
        minutes = minutes_of(tmp_path)
        assert minutes["activity"].fillna("").tolist() == ["eating", "eating", ""]
        assert minutes["n_acc"].tolist() == [300, 600, 600]

    def test_a_named_file_replaces_other_labels(self, tmp_path):
        logs = plain_acc(tmp_path / "acc.csv", seconds=180, activity="running")
        minutes = minutes_of(logs, labels=str(write(tmp_path / "diary.csv", *self.ROWS)))
        assert minutes["activity"].fillna("").tolist() == ["eating", "eating", ""]

    def test_each_person_gets_their_own(self, tmp_path):
        for user in ("ann", "bob"):
            plain_acc(tmp_path / user / "acc.csv", seconds=180)
        write(tmp_path / "diary.csv", *self.ROWS)
        settings = ReadSettings(timezone="Europe/Berlin")
        with pytest.raises(InputError, match="whose labels"):
            read_logs(tmp_path, settings)
        write(tmp_path / "diary.csv", f"user,{self.ROWS[0]}", f"bob,{self.ROWS[1]}")
        assert [len(recording.spans) for recording in read_logs(tmp_path, settings)] == [0, 1]

    def test_an_end_before_its_start_is_refused(self, tmp_path):
        plain_acc(tmp_path / "acc.csv")
        write(tmp_path / "diary.csv", self.ROWS[0], "2023-06-02 12:05,2023-06-02 12:00,eating")
        with pytest.raises(InputError, match="data row 1, column end"):
            recording_of(tmp_path)


def test_an_unreadable_accuracy_is_unknown_and_reported(tmp_path):
    cells = ["5", "good", "", "poor"]
    rows = (f"2023-06-02T10:0{minute}:00Z,50,8,{cell}" for minute, cell in enumerate(cells))
    path = write(tmp_path / "gps.csv", "time,lat,lon,accuracy", *rows)
    with pytest.warns(DataWarning, match="row 2, column accuracy is not a .* unknown in 2 rows"):
        [recording] = read_logs(path)
    assert recording.stream("gps")["accuracy_m"].fillna(-1).tolist() == [5, -1, -1, -1]
