"""The folder of `clean --readings` stands for the logs that it was made from."""

import shutil

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import soundfile

import annotator
import semctx
from annotator.errors import DataWarning, InputError
from semctx.sources.opening import open_source
from semctx.sources.options import LogOptions
from tests.builders import ZONE, Launch, ns, plain_acc, tone, write, zipped
from tests.in_pieces import read_logs

pytestmark = pytest.mark.filterwarnings("ignore::annotator.errors.DataWarning")
HEADER = "user,time,end,corrected_to"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def thesis(folder):
    """Two people, one of them in a zip, with prompts, clips and equal rows in one second."""
    for user, shake in (("ann", 1), ("bob", 2)):
        launch = Launch(folder / user)
        launch.acc(np.repeat(range(420), 5).tolist()).clips(range(5, 420, 60), length_s=2)
        launch.rows("gps", range(0, 420, 20), f"48.{shake},2.1")
        launch.rows("wifi", range(0, 420, 60), "home,-50")
        launch.answers((170, "eating", "0 - 3", 8), (400, "relaxing", "0 - 3", 40))
    unpacked = (folder / "bob").rename(folder.parent / "unpacked")
    zipped(unpacked, folder / "bob" / "export.zip")
    start = pd.Timestamp(launch.start, tz=ZONE)
    since, until = (start + pd.Timedelta(seconds=second) for second in (50, 125))
    rows = [f"bob,{since},{until},reading"]
    return {"timezone": ZONE, "corrections": write(folder.parent / "c.csv", HEADER, *rows)}


def diary(folder):
    """Through the night in which the clocks go back."""
    shaking = np.sin(np.arange(3000))
    plain_acc(folder / "acc.csv", start="2023-10-29T00:58:00Z", seconds=300, x=shaking)
    rows = [
        "2023-10-29T00:58:10Z,2023-10-29T01:00:20Z,Lopen,park",
        "2023-10-29T01:00:20Z,2023-10-29T01:02:00Z,eating,",
        "2023-10-29T01:02:00Z,2023-10-29T01:03:00Z,,home",
    ]
    cleared = "me,2023-10-29T00:59:00Z,2023-10-29T01:00:00Z,-"
    return {
        "timezone": ZONE,
        "user": "me",
        "labels": write(folder.parent / "diary.csv", "start,end,activity,location", *rows),
        "corrections": write(folder.parent / "c.csv", HEADER, cleared),
    }


def sensor_logger(folder):
    """Two zips, each with a long sound of the same name, and with no time zone."""
    for day, activity in ((13, "eating"), (14, "walking")):
        start_ns = ns(f"2024-05-{day}T08:00:10Z")
        times = [f"{start_ns + step * 10**8},{step / 10}" for step in range(1300)]
        own = folder.parent / "unpacked"
        xyz = [f"{time},{9.8 + np.sin(row * day):.3f},0,0" for row, time in enumerate(times)]
        write(own / "TotalAcceleration.csv", "time,seconds_elapsed,z,y,x", *xyz)
        write(own / "Magnetometer.csv", "time,seconds_elapsed,z,y,x", *xyz[::2])
        write(own / "Microphone.csv", "time,seconds_elapsed,dBFS", *(f"{t},-30" for t in times))
        write(own / "Annotation.csv", "time,seconds_elapsed,text", f"{times[0]},{activity}")
        soundfile.write(own / "Microphone.wav", tone(40 * day, 130, 8000), 8000)
        zipped(own, folder / f"{day}.zip")
    row = "logs,2024-05-13T08:01:20Z,2024-05-13T08:02:10Z,reading"
    return {"corrections": write(folder.parent / "c.csv", HEADER, row)}


def without_clock(folder):
    for activity, size in (("eating", 0.1), ("walking", 2)):
        table = pd.DataFrame({"time": np.arange(1500) / 10, "x": 0.1, "y": 0.2})
        table["z"] = 9.8 + size * np.sin(table.index)
        write(folder / activity / "acc.csv", table.to_csv(index=False))
    row = "me,1970-01-01T02:01:00Z,1970-01-01T02:02:00Z,running"
    corrections = write(folder.parent / "c.csv", HEADER, row)
    return {"user": "me", "labels": "folder", "corrections": corrections}


def tables(logs, window=None, config="default", **options):
    source = open_source(logs, config, LogOptions(**options), window=window)
    return source.trimmed_table(), source.whole_table()


@pytest.mark.parametrize(
    ("make", "activities"),
    [
        (thesis, {"eating", "relaxing", "reading"}),
        (diary, {"lopen", "eating"}),
        (sensor_logger, {"eating", "walking", "reading"}),
        (without_clock, {"eating", "walking", "running"}),
    ],
)
def test_the_folder_gives_what_the_corrected_logs_give(make, activities, tmp_path):
    options = make(tmp_path / "logs")
    first = semctx.clean("logs", "cleaned", readings=True, **options)
    expected = {window: tables("logs", window, **options) for window in (60, 45)}
    model = semctx.train("logs", window=20, **options)
    shutil.rmtree("logs")
    shutil.move("cleaned", "moved")

    for window, (trimmed, whole) in expected.items():
        again = tables("moved", window)
        pd.testing.assert_frame_equal(again[0], trimmed, check_exact=True)
        pd.testing.assert_frame_equal(again[1], whole, check_exact=True)
    assert set(expected[60][0]["activity"].dropna()) == activities
    if make in (thesis, sensor_logger):
        assert expected[60][0].filter(like="audio.").notna().any(axis=None)
    pd.testing.assert_frame_equal(
        semctx.train("moved", window=20).predict("moved", probabilities=True),
        model.predict("moved", probabilities=True),
    )
    second = semctx.clean("moved")
    pd.testing.assert_frame_equal(second.minutes, first.minutes)
    pd.testing.assert_frame_equal(second.suspects, first.suspects)
    warned = [set(c.audit["reason"][c.audit["outcome"] == "warning"]) for c in (first, second)]
    assert warned[1] <= warned[0]


@pytest.fixture
def cleaning(tmp_path):
    return semctx.clean("logs", "cleaned", readings=True, **thesis(tmp_path / "logs"))


def test_the_merged_file_has_the_kept_readings_with_their_labels(cleaning, tmp_path):
    rows = pd.read_parquet("cleaned/readings.parquet")
    kept = cleaning.audit.query("outcome == 'kept' and stream not in ['labels', 'corrections']")
    counts = kept.set_index(["user", "stream"])["count"].to_dict()
    assert rows.groupby(["user", "sensor"]).size().to_dict() == counts
    assert rows.equals(rows.sort_values(["user", "time"], kind="stable"))
    assert set(rows["utc_offset_s"]) == {7200}
    reading = rows.query("activity == 'reading' and sensor == 'acc'")
    assert (set(reading["user"]), len(reading), set(reading["z"])) == ({"bob"}, 300, {9.75})
    clip = rows.query("user == 'ann'")["clip"].dropna().iloc[0]
    original = Launch(tmp_path / "logs" / "ann").clip_path(5)
    assert clip == f"clips/ann/{original.name}"
    assert (tmp_path / "cleaned" / clip).read_bytes() == original.read_bytes()
    dropped = pd.read_parquet("cleaned/dropped.parquet")["reason"].value_counts().to_dict()
    drops = cleaning.audit.query("outcome == 'dropped'").groupby("reason")["count"].sum()
    assert dropped == drops.to_dict()


def test_the_file_alone_or_a_zip_of_the_folder_trains_alike(cleaning, tmp_path):
    expected = semctx.extract_features("cleaned")
    for logs in ("cleaned/readings.parquet", zipped(tmp_path / "cleaned", tmp_path / "c.zip")):
        pd.testing.assert_frame_equal(semctx.extract_features(logs), expected)
    assert [recording.user for recording in read_logs("cleaned")] == ["ann", "bob"]
    assert set(
        semctx.extract_features("cleaned", user="bob", labels="folder")["activity"].dropna()
    ) == {
        "eating",
        "reading",
        "relaxing",
    }


def test_missing_clips_are_named(cleaning):
    shutil.rmtree("cleaned/clips/bob")
    with pytest.warns(DataWarning, match="names 7 missing clips: clips/bob/audio_"):
        minutes = semctx.clean("cleaned").minutes
    assert minutes.groupby("user")["n_audio"].any().to_dict() == {"ann": True, "bob": False}


def test_edits_within_the_folder_are_used_or_named(cleaning, tmp_path):
    minutes = pd.read_csv("cleaned/minutes.csv")
    minutes.loc[0, "activity"] = "napping"
    minutes.to_csv("cleaned/minutes.csv", index=False)
    with pytest.warns(DataWarning, match="minutes.csv has changed"):
        assert semctx.extract_features("cleaned")["activity"][0] == "eating"
    assert (
        semctx.extract_features("cleaned", corrections="cleaned/minutes.csv")["activity"][0]
        == "napping"
    )

    row = f"ann,{minutes['time'][0]},{minutes['time'][1]},eating,why,1,dancing"
    write(
        tmp_path / "cleaned/suspects.csv", "user,time,end,activity,reason,minutes,corrected_to", row
    )
    assert semctx.extract_features("cleaned")["activity"][0] == "dancing"
    with pytest.raises(InputError, match="holds your corrections, and would be overwritten"):
        semctx.clean("logs", "cleaned", timezone=ZONE)

    table = pq.read_table("cleaned/readings.parquet")
    note = pq.read_metadata("cleaned/readings.parquet").metadata
    edited = table.set_column(4, "activity", pa.repeat("other", len(table)))
    pq.write_table(edited.replace_schema_metadata(note), "cleaned/readings.parquet")
    with pytest.raises(InputError, match="was changed after semctx wrote it"):
        semctx.extract_features("cleaned")
    table.to_pandas().to_parquet("saved-again.parquet")
    with pytest.raises(InputError, match="was changed after semctx wrote it"):
        semctx.extract_features("saved-again.parquet")


def test_corrections_outlast_other_labels_and_follow_new_aliases(tmp_path):
    options = diary(tmp_path / "logs")
    options["corrections"].write_text(
        options["corrections"].read_text() + "me,2023-10-29T01:01:00Z,2023-10-29T01:02:00Z,thee\n"
    )
    semctx.clean("logs", "cleaned", readings=True, **options)
    config = {"logs": {"aliases": {"thee": "tea"}}}
    minutes = semctx.clean("cleaned", labels=options["labels"], config=config).minutes
    assert minutes["activity"].fillna("").tolist() == ["lopen", "", "eating", "tea", ""]


def test_a_calibration_is_applied_once(tmp_path):
    plain_acc(tmp_path / "logs" / "acc.csv")
    logs = {"calibration": {"offset": [0, 0, 1], "scale": [9.80665] * 3}}
    semctx.clean("logs", "cleaned", readings=True, config={"logs": logs})
    for settings in ({}, logs):
        [recording] = read_logs("cleaned", annotator.ReadSettings(**settings))
        np.testing.assert_allclose(recording.streams["acc"]["z"], 8.75)


def test_a_zone_can_be_given_later(tmp_path):
    plain_acc(tmp_path / "logs" / "acc.csv", time=1685707200 + np.arange(20) / 10)
    semctx.clean("logs", "cleaned", readings=True)
    assert semctx.extract_features("cleaned")["utc_offset_s"].isna().all()
    assert semctx.extract_features("cleaned", timezone="Asia/Tokyo")["utc_offset_s"].tolist() == [
        32400
    ]


def test_readings_are_not_mixed_with_their_originals_in_silence(cleaning, cli):
    result = cli("clean", "logs", "-o", "logs/cleaned", "--readings", "--timezone", ZONE)
    assert "is within the logs" in result.output
    with pytest.raises(InputError, match="Name one with `out`"):
        semctx.clean("logs", readings=True)
    with pytest.warns(DataWarning, match="read together with other logs"):
        semctx.clean(["logs", "cleaned"], timezone=ZONE)
