"""Stored readings become rows of features, by the code that reads Sensor Logger's files."""

import json
from typing import Any

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.builder import RecordingBuilder
from annotator.chunks import joined
from annotator.clock import DAY, MINUTE, SECOND, Clock, to_datetimes, to_ns
from annotator.day_batches import LongRecording
from annotator.readers.apps.sensor_logger.sensors import Export
from annotator.readers.prompts import add_answers
from annotator.readers.tables import Pieces, Table
from annotator.recording import LABEL_COLUMNS
from annotator.settings import ReadSettings
from annotator.six_positions import calibrated
from semctx.config import Config
from semctx.extraction.batches import extract_batches
from semctx.extraction.sensors import LOOK_BACK_NS
from semctx.features.audio import yaafe
from semctx.service.accounts import User
from semctx.service.database import Database
from semctx.service.retention import EXPIRED
from semctx.service.sensors import ALL, PUSHED, UNCALIBRATED, UPLOADED, WIFI, Sensor
from semctx.tables.columns import INDEX_COLUMNS, LABELLED_AT

# Gravity is interpolated from both sides.
_LOOK_BACK_NS = {
    "Location": LOOK_BACK_NS["gps"],
    "WiFi": LOOK_BACK_NS["wifi"],
    "Gravity": 2 * SECOND,
}
_WITH_GRAVITY = ("totalacceleration", "accelerometeruncalibrated")
_NO_READINGS = pd.DataFrame({"time": np.empty(0, np.int64)})


def measure(
    database: Database, user: User, config: Config, first: int, last: int
) -> list[tuple[int, str, str | None]]:
    """For each minute from `first` to `last` that has a reading: a row of the table `minutes`."""
    start, end = first * MINUTE, (last + 1) * MINUTE
    clips = database.rows(
        "SELECT time, frames, features FROM clips WHERE user = ? AND time >= ? AND time < ?",
        *(user.id, start, end),
    )
    recording = _recording(database, user, config, start, end, [clip[0] for clip in clips])
    if not recording.streams:
        return []
    sounds = _sound_by_minute(clips) if "audio" in config.features.sensors else {}
    whole = _rows(joined(extract_batches([recording], config, False)), sounds)
    spans = recording.outline.spans
    labelled = ((spans["end_ns"] > start) & (spans["start_ns"] < end)).any()
    labelled_rows = (
        _rows(joined(extract_batches([recording], config, True)), sounds) if labelled else {}
    )
    return [
        (
            minute,
            json.dumps(row),
            json.dumps(labelled_rows[minute])
            if "activity" in labelled_rows.get(minute, ())
            else None,
        )
        for minute, row in whole.items()
        if first <= minute <= last
    ]


def table_of(user: User, minutes: list[int], rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The way back, from stored rows to a feature table."""
    time_ns = np.array(minutes, np.int64) * MINUTE
    cells = pd.DataFrame(rows).drop(columns=EXPIRED, errors="ignore")
    index = (
        user.name,
        to_datetimes(time_ns),
        to_datetimes(time_ns + MINUTE),
        offsets_s(user, time_ns),
    )
    return pd.DataFrame(dict(zip(INDEX_COLUMNS, index, strict=True))).join(cells)


def offsets_s(user: User, time_ns: Ints) -> Floats:
    zone = ReadSettings(timezone=user.settings.timezone).zone
    return Clock.in_zone(zone, time_ns).offsets_s(time_ns)


def _rows(table: pd.DataFrame, sounds: dict[int, dict[str, float]]) -> dict[int, dict[str, Any]]:
    """Without the cells that are NaN."""
    minutes, table = (to_ns(table["time"]) // MINUTE).tolist(), table.drop(columns=INDEX_COLUMNS)
    table = table.assign(**{LABELLED_AT: table[LABELLED_AT].map(str, na_action="ignore")})
    rows = (dict(zip(table, cells, strict=True)) for cells in table.to_numpy(object).tolist())
    return {
        minute: {
            name: value for name, value in (row | sounds.get(minute, {})).items() if value == value
        }
        for minute, row in zip(minutes, rows, strict=True)
    }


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
        f"SELECT time, answering_s, {', '.join(LABEL_COLUMNS)} FROM answers "
        "WHERE user = ? AND time BETWEEN ? AND ?",
        *(user.id, start, end + DAY),
    )
    if answers:
        rows = pd.DataFrame(answers, columns=["time", "answering_s", *LABEL_COLUMNS])
        answering_ns = (rows.pop("answering_s") * SECOND).round().to_numpy(np.int64)
        time_ns = rows.pop("time").to_numpy()
        add_answers(builder, rows, time_ns, answering_ns, settings)
    spans = database.rows(
        'SELECT start, "end", activity, location, companions FROM spans '
        'WHERE user = ? AND "end" > ? AND start < ?',
        *(user.id, start, end),
    )
    if spans:
        builder.add_spans(pd.DataFrame(spans, columns=["start_ns", "end_ns", *LABEL_COLUMNS[:3]]))
