"""Stored readings become rows of features, by the code that reads Sensor Logger's files."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotator.apps.sensor_logger.sensors import Export
from annotator.clock import DAY, MINUTE, SECOND, to_ns
from annotator.labels.spans import ANSWER_COLUMNS, window_labels
from annotator.readers.surveys import add_answers
from annotator.recording.builder import RecordingBuilder
from annotator.recording.chunks import joined
from annotator.recording.day_batches import LongRecording
from annotator.recording.six_positions import calibrated
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table
from semctx.config import Config
from semctx.extraction.batches import extract_batches
from semctx.extraction.sensors import LOOK_BACK_NS
from semctx.features.audio import yaafe
from semctx.service.ingest.sensors import ALL, PUSHED, UNCALIBRATED, UPLOADED, WIFI, Sensor
from semctx.service.store.database import Database
from semctx.service.store.minutes import Minute, stored_minutes
from semctx.service.store.users import User
from semctx.tables.columns import (
    COUNT_COLUMNS,
    INDEX_COLUMNS,
    LABELLED_AT,
    REPORT_COLUMNS,
    sensor_of,
)

# Gravity is interpolated from both sides.
_LOOK_BACK_NS = {
    "Location": LOOK_BACK_NS["gps"],
    "WiFi": LOOK_BACK_NS["wifi"],
    "Gravity": 2 * SECOND,
}
# A reading can affect the features of this many later minutes.
FEATURES_REACH = max(_LOOK_BACK_NS.values()) // MINUTE
_WITH_GRAVITY = ("totalacceleration", "accelerometeruncalibrated")
_NO_READINGS = pd.DataFrame({"time": np.empty(0, np.int64)})


def measure(database: Database, user: User, config: Config, first: int, last: int) -> list[Minute]:
    """Each minute from `first` to `last` that has a reading, or had one that has expired."""
    start, end = first * MINUTE, (last + 1) * MINUTE
    clips = database.rows(
        "SELECT time, frames, features FROM clips WHERE user = ? AND time >= ? AND time < ?",
        *(user.id, start, end),
    )
    recording = _recording(database, user, config, start, end, [clip[0] for clip in clips])
    sounds = _sound_by_minute(clips) if "audio" in config.features.sensors else {}
    spans, whole, labelled = recording.outline.spans, {}, {}
    if recording.streams:
        whole = _rows(joined(extract_batches([recording], config, False)), sounds)
        if ((spans["end_ns"] > start) & (spans["start_ns"] < end)).any():
            labelled = _rows(joined(extract_batches([recording], config, True)), sounds)
    counts = _counts(recording)
    minutes = {
        minute: _minute(minute, row, labelled.get(minute, {}), [n[minute] for n in counts])
        for minute, row in whole.items()
        if first <= minute <= last
    }
    # Read last, since readings may have expired while they were being measured.
    expired = [row for row in stored_minutes(database, user, first, last).values() if row.expired]
    if expired:
        time_ns = np.array([row.minute for row in expired]) * MINUTE
        labels = window_labels(time_ns, MINUTE, spans)[REPORT_COLUMNS]
        for row, cells in zip(expired, _cells(labels), strict=True):
            minutes[row.minute] = _relabelled(row, minutes.get(row.minute), cells)
    return sorted(minutes.values())


def _minute(
    minute: int,
    whole: dict[str, Any],
    labelled: dict[str, Any],
    counts: Sequence[int | None],
    *,
    expired: bool = False,
) -> Minute:
    label, (acc, audio, gps, wifi) = labelled.get("activity"), counts
    taught = json.dumps(labelled) if label else None
    return Minute(minute, json.dumps(whole), taught, expired, acc, audio, gps, wifi, label)


def _relabelled(old: Minute, new: Minute | None, labels: dict[str, Any]) -> Minute:
    """An expired minute keeps its features, and gains only those of a sensor that it never had."""
    whole, labelled = json.loads(old.features), json.loads(old.taught or old.features)
    had = set(map(sensor_of, whole))
    measured = json.loads(new.features) if new else {}
    added = {name: value for name, value in measured.items() if sensor_of(name) not in had}
    # Features of the readings that one label covered do not describe another.
    kept = labelled if labels.get("activity") == old.label else whole
    kept = {name: value for name, value in kept.items() if name not in REPORT_COLUMNS}
    counts = [
        getattr(new if new and getattr(old, name) == 0 else old, name) for name in COUNT_COLUMNS
    ]
    return _minute(old.minute, whole | added, labels | kept | added, counts, expired=True)


def _counts(recording: LongRecording) -> list[Counter[int]]:
    """For each of the COUNT_COLUMNS, the readings in each minute. A clip counts as loudness."""
    streams = (recording.streams.get(name) for name in ("acc", "loudness", "gps", "wifi"))
    return [
        Counter((stream.whole()["time_ns"] // MINUTE).tolist() if stream else ())
        for stream in streams
    ]


def _rows(table: pd.DataFrame, sounds: dict[int, dict[str, float]]) -> dict[int, dict[str, Any]]:
    minutes = (to_ns(table["time"]) // MINUTE).tolist()
    rows = zip(minutes, _cells(table.drop(columns=INDEX_COLUMNS)), strict=True)
    return {minute: _without_nan(row | sounds.get(minute, {})) for minute, row in rows}


def _cells(table: pd.DataFrame) -> list[dict[str, Any]]:
    table = table.assign(**{LABELLED_AT: table[LABELLED_AT].map(str, na_action="ignore")})
    rows = table.to_numpy(object).tolist()
    return [_without_nan(dict(zip(table, cells, strict=True))) for cells in rows]


def _without_nan(row: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in row.items() if value == value}


def _sound_by_minute(clips: list[Any]) -> dict[int, dict[str, float]]:
    heard: dict[int, list[list[float]]] = {}
    for time_ns, frames, text in clips:
        features = json.loads(text)
        heard.setdefault(time_ns // MINUTE, []).append(
            [frames, *(features[n] for n in yaafe.NAMES)]
        )
    tables = {minute: np.array(rows) for minute, rows in heard.items()}
    return {
        minute: dict(zip(yaafe.NAMES, yaafe.pooled(rows[:, 1:], rows[:, 0]).tolist(), strict=True))
        for minute, rows in tables.items()
    }


def _recording(
    database: Database, user: User, config: Config, start: int, end: int, clip_times: list[int]
) -> LongRecording:
    settings, builder = (
        config.logs.model_copy(update={"timezone": user.settings.timezone}),
        RecordingBuilder(),
    )
    found = {sensor: _readings(database, user, sensor, start, end) for sensor in ALL}
    if len(uploaded := found.pop(UPLOADED)):
        builder.add(
            "acc",
            uploaded["time"].to_numpy(),
            **{axis: uploaded[axis].to_numpy() for axis in "xyz"},
        )
    # A minute takes its acceleration from one source: the first of these that it has.
    covered = set(uploaded["time"] // MINUTE)
    for sensor in (PUSHED["totalacceleration"], PUSHED["accelerometer"], UNCALIBRATED):
        minute = found[sensor]["time"] // MINUTE
        found[sensor] = found[sensor][~minute.isin(covered)]
        covered |= set(minute)
    tables = {
        s.file.lower(): Pieces([Table.of_frame(s.file, rows)])
        for s, rows in found.items()
        if len(rows)
    }
    about = {
        "metadata": Pieces(
            [Table.of_frame("", pd.DataFrame({"platform": [user.settings.platform]}))]
        )
    }
    apart = [{name: tables.pop(name)} for name in _WITH_GRAVITY if name in tables]
    for part in (*apart, tables):
        Export(builder, part | about, settings).add_sensors(loudness=True)
    # This makes a window of a minute that has only a clip. The clip's features replace it later.
    builder.add("loudness", np.array(clip_times, np.int64), dbfs=0.0)
    _add_labels(database, user, builder, settings, start, end)
    return calibrated(builder.finish(user.name, settings), settings)


def _readings(database: Database, user: User, sensor: Sensor, start: int, end: int) -> pd.DataFrame:
    margin = _LOOK_BACK_NS.get(sensor.file, 0)
    names = ["time", *sensor.values, *(["bssid"] if sensor is WIFI else [])]
    columns = ["time", *"abcd"[: len(sensor.values)], "network"][: len(names)]
    rows = database.rows(
        f"SELECT {', '.join(columns)} FROM readings "
        "WHERE user = ? AND sensor = ? AND time >= ? AND time < ? ORDER BY time, network",
        *(user.id, sensor.number, start - margin, end + margin * (sensor.file == "Gravity")),
    )
    if not rows:
        return _NO_READINGS
    return pd.DataFrame(rows, columns=names).astype(dict.fromkeys(sensor.values, float))


def _add_labels(
    database: Database,
    user: User,
    builder: RecordingBuilder,
    settings: ReadSettings,
    start: int,
    end: int,
) -> None:
    answers = database.rows(
        f"SELECT time, answering_s, {', '.join(ANSWER_COLUMNS)} FROM answers "
        "WHERE user = ? AND time BETWEEN ? AND ?",
        *(user.id, start, end + DAY),
    )
    if answers:
        rows = pd.DataFrame(answers, columns=["time", "answering_s", *ANSWER_COLUMNS])
        answering_ns = (rows.pop("answering_s") * SECOND).round().to_numpy(np.int64)
        time_ns = rows.pop("time").to_numpy()
        add_answers(builder, rows, time_ns, answering_ns, settings)
    if len(spans := labelled_spans(database, user, start, end)):
        builder.add_spans(spans)


def labelled_spans(database: Database, user: User, start: int, end: int) -> pd.DataFrame:
    """The labels of uploads, and annotations. One lasts until the next, or its recording's end."""
    spans = database.rows(
        'SELECT * FROM (SELECT start, "end", activity, location, companions FROM spans '
        "WHERE user = ?1 UNION ALL SELECT time, "
        "lead(time, 1, last + 1) OVER (PARTITION BY recording ORDER BY time), activity, NULL, NULL "
        "FROM marks JOIN recordings USING (user, recording) WHERE user = ?1) "
        'WHERE "end" > ?2 AND start < ?3 AND "end" > start ORDER BY 1',
        *(user.id, start, end),
    )
    return pd.DataFrame(spans, columns=["start_ns", "end_ns", *ANSWER_COLUMNS[:3]])
