import numpy as np
import pyarrow as pa
import pytest

import semctx
from annotator import InputError, ReadSettings, align
from semctx.datasets.simulator.signals import write_aac
from tests import short_walk as walk
from tests.builders import G, assert_conserved, ns, recording_of, tone, write
from tests.in_pieces import read_logs
from tests.short_walk import assert_is_the_walk, axes, write_table

HOUR, START_MS = "2023-06-02 10_00_00+00_00.csv", 1_685_700_000_000


def acc(participant, values):
    rows = [
        f"{START_MS + 1000 * second},2023-06-02T00:00:00.000,unknown,{values}"
        for second in range(700)
    ]
    write(participant / "accelerometer" / HOUR, "timestamp,UTC time, accuracy, x, y, z", *rows)


def test_participants_units_signs_and_times(tmp_path):
    acc(tmp_path / "android1", "0,0,9.75")
    acc(tmp_path / "iphone1", "0,0,-1")
    write(
        tmp_path / "android1" / "wifi" / "2023-06-02 10_03_20.csv",
        "hashed MAC, frequency, RSSI",
        "Ab=,2400,-50",
    )
    write(
        tmp_path / "android1" / "gyro" / HOUR, "timestamp,UTC time,x,y,z", f"{START_MS + 5},,1,1,1"
    )
    (tmp_path / "android1" / "audio_recordings").mkdir()
    (tmp_path / "android1" / "audio_recordings" / "2023-06-02 10_00_00.mp4").write_bytes(b"memo")
    android, iphone = read_logs(tmp_path)
    assert (android.user, iphone.user) == ("android1", "iphone1")
    assert {name: len(rows) for name, rows in android.streams.items()} == {"acc": 700, "wifi": 1}
    assert android.stream("acc").loc[0, ["time_ns", "z"]].tolist() == [
        ns("2023-06-02T10:00Z"),
        9.75,
    ]
    assert android.stream("wifi")["time_ns"][0] == ns("2023-06-02T10:03:20Z")
    assert iphone.stream("acc")["z"][0] == G


@pytest.mark.parametrize(
    ("kind", "activity", "companions"),
    [("Radio Button Question", "1", "0"), ("radio_button", "Eating", "1")],
)
def test_surveys(tmp_path, kind, activity, companions):
    acc(tmp_path / "p1", "0,0,9.75")
    write(
        tmp_path / "p1" / "survey_answers" / "s1" / "2023-06-02 10_10_00+00_00.csv",
        "question id,question type,question text,question answer options,answer",
        f"q1,{kind},Up to?,[Walking;Eating],{activity}",
        f"q2,{kind},With how many people?,[1;2;3],{companions}",
        "q3,checkbox,Where are you?,[Home;Work],NOT_PRESENTED",
    )
    events = [(500, "notified"), (575, "present"), (590, "changed"), (600.4, "submitted")]
    write(
        tmp_path / "p1" / "survey_timings" / "s1" / HOUR,
        "timestamp,UTC time,question id,survey id,event",
        *(f"{START_MS + int(1000 * second)},,q1,s1,{event}" for second, event in events),
    )
    minutes = semctx.clean(tmp_path, config={"logs": {"questions": {"activity": "q1"}}}).minutes
    labelled = minutes.dropna(subset="activity").fillna({"location": ""})
    assert labelled[["activity", "companions", "location", "n_acc"]].to_numpy().tolist() == [
        ["eating", "1", "", count] for count in (59, 60, 35)
    ]


def test_real_files(data):
    people = {recording.user: recording for recording in read_logs(data / "beiwe")}
    gps, acc = people["p1"].stream("gps"), people["beiwe"].stream("acc")
    assert len(gps) == 13_886
    assert gps["time_ns"].between(ns("2015-10-10T00:00Z"), ns("2015-10-11T00:00Z")).all()
    assert np.median(np.linalg.norm(acc[["x", "y", "z"]], axis=1)) == pytest.approx(G, rel=0.05)
    assert acc["z"].mean() > 0
    assert len(people["16au2moz"].interactions) == 6
    assert_conserved(align(people["idr8gqdh"]))
    with pytest.raises(InputError, match="no usable readings"):
        read_logs(data / "beiwe" / "surveys")


WALK_HOUR = "2024-03-04 09_00_00+00_00"
BEIWE = {"timestamp": walk.NS // 10**6, "UTC time": ""}


def test_beiwes_other_streams(tmp_path):
    person = tmp_path / "abc123"
    text = write_table(tmp_path / ".a.csv", BEIWE | axes("{}")).read_bytes()
    write_table(person / "bluetooth" / f"{WALK_HOUR}.csv", BEIWE | {"hashed MAC": "b", "RSSI": -30})
    write(person / "audio_recordings" / "survey" / f"{WALK_HOUR}_2.mp4", "")
    write(person / "accelerometer" / f"{WALK_HOUR}.csv.zst").write_bytes(
        pa.compress(text, "zstd", asbytes=True)
    )
    write_aac(write(person / "ambient_audio" / "2024-03-04 09_00_04+00_00.mp4"), tone(440, 4))
    [recording] = read_logs(tmp_path, ReadSettings())
    assert_is_the_walk(recording)
    assert (recording.user, sorted(recording.streams)) == ("abc123", ["acc", "audio"])
    assert recording.streams["audio"]["time_ns"].tolist() == [walk.START]


@pytest.mark.parametrize(("timed", "expected"), [(None, "eating"), ("Walking", "walking")])
def test_beiwes_radio_buttons_and_stray_quotes(timed, expected, tmp_path):
    person = tmp_path / "abc123"
    write_table(person / "accelerometer" / f"{WALK_HOUR}.csv", BEIWE | axes("{}"))
    write(
        person / "survey_answers" / "s" / "2024-03-04 09_01_00+00_00.csv",
        "question id,question type,question text,question answer options,answer",
        'n,free_response,Notes?,text,"tired',
        "a,Radio Button Question,What are you doing?,[Car; bus or tram; Walking; Eating],2",
        "c,Radio Button Question,With how many people?,[1; 2; 3],2",
    )
    if timed:
        write(
            person / "survey_timings" / "s" / f"{WALK_HOUR}.csv",
            "timestamp,UTC time,question id,answer",
            f"{walk.MS + 58_000},,a,{timed}",
        )
    questions = {"activity": "a", "companions": "c"}
    spans = recording_of(tmp_path, questions=questions).spans
    assert spans[["activity", "companions"]].to_numpy().tolist() == [[expected, "2"]]
