"""The table of sensors is all that building and aligning a recording know about a sensor."""

import numpy as np

from annotator import ReadSettings, align
from annotator.audit import Audit
from annotator.clock import DAY, SECOND
from annotator.files.spill import spilling
from annotator.recording.alignment import Grid
from annotator.recording.builder import RecordingBuilder
from annotator.recording.day_batches import DayBatches
from annotator.recording.sensors import SENSORS, SensorKind
from tests.builders import ns

START = ns("2023-06-02T10:00:00Z")


def built(stream, time_ns, **values):
    builder = RecordingBuilder()
    builder.add(stream, np.array(time_ns), **values)
    return builder.finish("ada", ReadSettings())


def test_a_new_sensor_is_one_entry(monkeypatch):
    columns = {"rad_s": "float64", "drift": "float64", "raw": "bool"}
    gyro = SensorKind(columns, defaults={"raw": True}, counted_in="n_gyro", is_motion=True)
    monkeypatch.setitem(SENSORS, "gyro", gyro)
    recording = built("gyro", START + np.arange(700) * SECOND // 10, rad_s=0.5).whole()
    readings = recording.stream("gyro")
    assert list(readings) == ["time_ns", "rad_s", "drift", "raw"]
    assert readings["drift"].isna().all()
    assert readings["raw"].all()
    assert "sampled at 10 Hz" in [entry.reason for entry in recording.audit.entries]
    assert align(recording).records()["n_gyro"].tolist() == [600, 100]
    without = built("loudness", [START], dbfs=-20.0).whole()
    assert list(without.stream("gyro")) == list(readings)


def test_a_stream_that_is_not_in_the_table_passes_through():
    with spilling():
        recording = built("steps", [START + DAY, START, START], count=np.array([7, 3, 3]))
    windows = align(recording.whole())
    assert windows.recording.stream("steps")["count"].tolist() == [3, 7]
    assert windows.edges("steps").tolist() == [0, 1, 2]
    assert windows.records().filter(like="n_acc").sum().tolist() == [0]
    batches = DayBatches(recording, Grid.of(60), {}, Audit())
    assert [batch.recording.stream("steps")["count"].tolist() for batch in batches] == [[3, 7]]
