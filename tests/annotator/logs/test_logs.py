"""Who is who, labels from paths, folders of clips, and the limits."""

import gzip
import io
import zipfile

import pytest
import soundfile

import semctx
from annotator import DataWarning, InputError, ReadSettings
from annotator.errors import SkippedFileWarning
from annotator.files import limits
from tests.builders import ZONE, ns, plain_acc, tone, write, zipped
from tests.in_pieces import read_logs
from tests.short_walk import LATITUDE, NS, axes, write_table


def export(path, hour):
    """A Sensor Logger export of one minute, as a folder or a zip."""
    folder = path.parent / ".unzipped" if path.suffix == ".zip" else path
    rows = [f"{ns(f'2023-06-02T{hour:02}:00Z') + n * 10**9},{n},9.75,0,0" for n in range(60)]
    write(folder / "TotalAcceleration.csv", "time,seconds_elapsed,z,y,x", *rows)
    if folder != path:
        zipped(folder, path)


@pytest.mark.parametrize(
    ("paths", "settings", "people"),
    [
        (["a.zip", "b.zip"], {}, {"logs": []}),
        (["2023-06-02_10-00-00", "walk-2023-06-02_11-00-00"], {}, {"logs": []}),
        (["ann", "bob"], {}, {"ann": [], "bob": []}),
        (
            ["wrapper/ann/a.zip", "wrapper/ann/week2/b.zip", "wrapper/007/a.zip"],
            {},
            {"007": [], "ann": []},
        ),
        (["ann/a.zip", "bob/a.zip"], {"user": "bob"}, {"bob": []}),
        (["Eating/a.zip", "running/b"], {"labels": "folder"}, {"logs": ["eating", "running"]}),
        (
            ["ann/eating/a.zip", "bob/running/b"],
            {"labels": "folder"},
            {"ann": ["eating"], "bob": ["running"]},
        ),
        (["Watching_TV2-2023-06-02_10-00-00.zip"], {"labels": "name"}, {"logs": ["watching tv"]}),
    ],
)
def test_people_and_labels_from_paths(tmp_path, paths, settings, people):
    for hour, path in enumerate(paths):
        export(tmp_path / "logs" / path, hour)
    for logs in (tmp_path / "logs", zipped(tmp_path / "logs", tmp_path / "logs.zip")):
        recordings = read_logs(logs, ReadSettings(**settings))
        assert {one.user: one.spans["activity"].tolist() for one in recordings} == people


def test_two_phones_in_one_folder_are_noticed(tmp_path):
    plain_acc(tmp_path / "a.csv")
    plain_acc(tmp_path / "b.csv", start="2023-06-02T12:00:00.05+02:00")
    with pytest.warns(semctx.DataWarning, match="two phones"):
        read_logs(tmp_path)


def test_a_folder_of_clips_gives_a_labelled_row_for_each(tmp_path):
    for name, hz in (("high/a.wav", 2000), ("low/a.flac", 400), ("low/b.ogg", 500)):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        soundfile.write(tmp_path / name, tone(hz), 16_000)
    table = semctx.extract_features(tmp_path, labels="folder")
    assert table["activity"].tolist() == ["high", "low", "low"]
    assert (table["audio.zcr_mean"] * 8000).tolist() == pytest.approx([2000, 400, 500], rel=0.02)


def test_beside_real_logs_only_clips_with_a_time_count(tmp_path):
    plain_acc(tmp_path / "acc.csv")
    for name in ("memo.wav", "rec_20230602_120001.wav"):
        soundfile.write(tmp_path / name, tone(500), 16_000)
    assert semctx.clean(tmp_path, timezone=ZONE).minutes[
        ["n_acc", "n_audio"]
    ].to_numpy().tolist() == [[20, 1]]


def test_a_column_mapping(tmp_path):
    path = write(tmp_path / "log.csv", "Zeit,Wer,a1,a2,a3,x", "1685700000,007,0,0.5,-2,99")
    columns = {"time": "zeit", "user": "Wer", "x": "a1", "y": "a2", "z": "a3"}
    [recording] = read_logs(
        path, ReadSettings(plain={"columns": columns, "unit": "g", "signs": "ios"})
    )
    assert recording.user == "007"
    assert recording.stream("acc").iloc[0, 1:4].tolist() == pytest.approx([0, -4.903325, 19.6133])


def archive(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as made:
        for name, content in members.items():
            made.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.zip", lambda: archive({"../out.csv": "x"}), "leads out of the zip"),
        ("a.zip", lambda: archive({"/out.csv": "x"}), "leads out of the zip"),
        ("a.zip", lambda: archive({"a/" * 40 + "b.csv": "x"}), "nested more than 32"),
        (
            "a.zip",
            lambda: archive({"b.zip": archive({"c.zip": archive({"d.zip": archive({"e": ""})})})}),
            "nested more than 3",
        ),
        ("a.zip", lambda: archive({"a.csv": bytes(2**26 + 1)}), "unpacks to more than"),
        (
            "a.zip",
            lambda: archive({"b.zip": archive({"a.csv": bytes(2**25)}), "c.csv": bytes(2**25 + 1)}),
            "unpacks to more than",
        ),
        ("a.zip", lambda: archive({"a.csv": "x"})[:-9], "cannot be read"),
        (
            "a.csv.gz",
            lambda: gzip.compress(b"time,x,y,z\n" + b"1,1,1,1\n" * 2**23),
            "unpacks to more than",
        ),
        ("a.csv", lambda: b"time,x,y,z\n" + b"1" * 2**21, "a line of more than"),
        ("a.csv", lambda: b"x" * 2**21, "a line of more than"),
        ("a.json", lambda: b'[{"sensor":' + b"[" * 10**5 + b"]", "not valid JSON"),
    ],
)
def test_past_a_limit_the_input_is_refused(tmp_path, name, content, cause):
    path = tmp_path / "in" / name
    path.parent.mkdir()
    path.write_bytes(content())
    with pytest.raises(InputError, match=cause):
        read_logs(path)
    assert set(tmp_path.rglob("*")) == {path.parent, path}


def test_too_many_files_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILES", 2)
    (tmp_path / "a.zip").write_bytes(archive(dict.fromkeys("abc", "")))
    with pytest.raises(InputError, match="more than 2 files"):
        read_logs(tmp_path)


def skipping(logs, name):
    with pytest.warns(SkippedFileWarning, match=name):
        return {recording.user: recording for recording in read_logs(logs)}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("cut.zip", archive({"a.csv": "x"})[:-9]),
        ("garbled.zip", archive({"a.csv": "time,x,y,z"}).replace(b"a.csv", b"b.csv", 1)),
        ("cut.csv.gz", gzip.compress(b"time,x,y,z")[:-12]),
        ("cut.xlsx", archive({"a": "x"})[:-9]),
        ("zeros.csv", bytes(500)),
        ("cut.parquet", b"PAR1"),
        ("labels.csv", b"start,end,activity\nnoon,night,eating\n"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_told_costs_only_itself(tmp_path, name, content, packed):
    logs = tmp_path / "logs"
    for user in ("ann", "bob"):
        plain_acc(logs / user / "acc.csv")
    (logs / "bob" / name).write_bytes(content)
    people = skipping(zipped(logs, tmp_path / "logs.zip") if packed else logs, name)
    assert list(people) == ["ann", "bob"]
    assert all(len(recording.stream("acc")) for recording in people.values())


def test_nothing_is_taken_from_an_archive_that_is_refused(tmp_path):
    rows = plain_acc(tmp_path / "ann" / "acc.csv").read_bytes()
    (tmp_path / "bob").mkdir()
    (tmp_path / "bob" / "a.zip").write_bytes(archive({"acc.csv": rows, "../out.csv": "x"}))
    assert list(skipping(tmp_path, "leads out of the zip")) == ["ann"]


@pytest.mark.parametrize(("name", "text"), [("a.zip", "PK"), ("a.csv", "time,x,y,z\nnoon,1,2,3")])
def test_a_lost_person_changes_nobody_else(tmp_path, name, text):
    for week, day in (("first", 2), ("second", 9)):
        plain_acc(tmp_path / "ann" / week / "acc.csv", start=f"2023-06-0{day}T12:00Z")
    write(tmp_path / "bob" / name, text)
    write(
        tmp_path / "bob" / "labels.csv",
        "start,end,activity",
        "2023-06-02T12:00Z,2023-06-02T13:00Z,eating",
    )
    people = skipping(tmp_path, name)
    assert list(people) == ["ann"]
    assert people["ann"].spans.empty


def test_a_faulty_file_beside_a_study_does_not_merge_its_people(tmp_path):
    for user in ("ann", "bob"):
        plain_acc(tmp_path / "study" / user / "acc.csv")
    write(tmp_path / "backup.zip", "PK")
    assert list(skipping(tmp_path, "backup")) == ["ann", "bob"]


def test_a_mistyped_user_never_merges_two_people(tmp_path):
    for user, seconds in (("annie", 1), ("bob", 2)):
        plain_acc(tmp_path / user / "acc.csv", seconds=seconds)
    with pytest.warns(DataWarning, match="Annie is taken to be annie"):
        [annie] = read_logs(tmp_path, ReadSettings(user="Annie"))
    assert (annie.user, len(annie.stream("acc"))) == ("annie", 10)
    with pytest.raises(InputError, match="Did you mean annie"):
        read_logs(tmp_path, ReadSettings(user="anie"))


def test_ids_in_the_files_that_differ_in_case_are_one_person_unless_both_log_at_once(tmp_path):
    write_table(tmp_path / "acc.csv", {"Subject ID": "ida", "time": NS, **axes("{}")})
    write_table(tmp_path / "gps.csv", {"user": "Ida", "time": NS, "lat": LATITUDE, "lon": 13})
    with pytest.warns(DataWarning, match="ida and Ida are taken to be the same person"):
        assert semctx.clean(tmp_path).minutes[["n_acc", "n_gps"]].to_numpy().tolist() == [
            [150, 150]
        ]
    write_table(tmp_path / "acc2.csv", {"user": "Ida", "time": NS, **axes("{}")})
    with pytest.warns(DataWarning, match="kept apart"):
        assert len(semctx.clean(tmp_path).minutes) == 2
