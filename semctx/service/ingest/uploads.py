"""A sound clip or a whole export becomes rows of the database. No sound is kept."""

from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.clock import EARLIEST, to_ns
from annotator.errors import InputError, listed
from annotator.files.audio import decode_pieces
from annotator.files.file import single_file
from annotator.logs.reading import read_logs
from annotator.recording.alignment import align
from annotator.recording.recording import Recording
from semctx.config import Config, FeatureSettings
from semctx.extraction.audio_worker import cached_mel_bank
from semctx.extraction.sensors import extract
from semctx.extraction.sound_events import network_at
from semctx.extraction.sound_network import network_file
from semctx.features.audio import events, yaafe
from semctx.features.audio.mel import RATE_HZ
from semctx.service.ingest.intake import adding
from semctx.service.store.clips import StoredClip
from semctx.service.store.database import Database
from semctx.service.store.labels import LabelledSpan
from semctx.service.store.readings import Reading
from semctx.service.store.sensors import (
    JOINED_NETWORK,
    SCANS,
    STORED_SENSORS,
    UPLOADED_WITH_GRAVITY,
    UPLOADED_WITHOUT_GRAVITY,
    StoredSensor,
)
from semctx.service.store.users import User
from semctx.tables.columns import feature_columns

_LONGEST_CLIP_S = 120
_ROWS_AT_ONCE = 50_000


class UploadResult(NamedTuple):
    new_readings: int
    labels: int
    warnings: list[str]


def add_clip(database: Database, user: User, path: Path, time_ns: int, config: Config) -> None:
    [samples] = decode_pieces(single_file(path), RATE_HZ, [(0, _LONGEST_CLIP_S + 1)])
    if not 0 < len(samples) <= _LONGEST_CLIP_S * RATE_HZ or not np.isfinite(samples).all():
        raise InputError(f"A clip must hold sound, of at most {_LONGEST_CLIP_S} s.")
    frames = yaafe.measure_frames(samples, cached_mel_bank())
    features = dict(zip(yaafe.NAMES, yaafe.summarise([frames]).tolist(), strict=True))
    if config.features.sound_events:
        heard = network_at(network_file()).events_in(samples)
        features |= pd.Series(heard, events.NAMES).dropna().to_dict()
    with adding(database, user) as intake:
        intake.clip(StoredClip(time_ns, len(frames), features))


def add_export(database: Database, user: User, path: Path, config: Config) -> UploadResult:
    """Nothing is stored unless the whole export can be read."""
    recording = _read(path, user, config)
    clips = _sound_by_minute(recording, config)
    spans = _spans(recording)
    new = 0
    # In pieces, so that other phones' pushes get their turn.
    for readings in _readings_in_pieces(recording):
        with adding(database, user) as intake:
            new += intake.readings(readings)
    with adding(database, user) as intake:
        for clip in clips:
            intake.clip(clip)
        intake.spans(spans)
    remarks = {entry.reason for entry in recording.audit.entries if entry.outcome == "warning"}
    return UploadResult(new, len(spans), sorted(remarks))


def _read(path: Path, user: User, config: Config) -> Recording:
    # Calibration is applied when the stored readings are measured.
    changes = {"timezone": user.settings.timezone, "calibration": None}
    recordings = read_logs(path, config.logs.model_copy(update=changes))
    if len(recordings) > 1:
        raise InputError(f"The export is of several people: {listed(r.user for r in recordings)}.")
    [recording] = recordings
    if any(rows["time_ns"].iloc[0] < EARLIEST for rows in recording.streams.values()):
        raise InputError(
            "The export has no dates or times of day, so it cannot be placed in a timeline."
        )
    return recording


def _sound_by_minute(recording: Recording, config: Config) -> list[StoredClip]:
    """Each minute's sound, as one clip at the minute's start."""
    if "audio" not in recording.streams:
        return []
    sound = Recording(recording.user, {"audio": recording.streams["audio"]})
    settings = FeatureSettings(sensors=["audio"], sound_events=config.features.sound_events)
    table = extract(align(sound), settings)
    features = table.set_index(to_ns(table["time"]))[feature_columns(table)].dropna(how="all")
    return [
        StoredClip(time_ns, frames=1, features=row.to_dict())
        for time_ns, row in features.iterrows()
    ]


def _spans(recording: Recording) -> list[LabelledSpan]:
    spans = recording.spans.dropna(subset="activity")[list(LabelledSpan._fields)]
    rows = spans.astype(object).where(spans.notna(), None).to_dict("records")
    return [LabelledSpan(**row) for row in rows]


def _readings_in_pieces(recording: Recording) -> Iterator[list[Reading]]:
    acceleration = recording.stream("acc")
    tables = {
        UPLOADED_WITH_GRAVITY: acceleration[acceleration["has_gravity"]],
        UPLOADED_WITHOUT_GRAVITY: acceleration[~acceleration["has_gravity"]],
    }
    for sensor in STORED_SENSORS:
        if sensor.stream != "acc":
            tables[sensor] = recording.stream(sensor.stream)
    networks = tables[SCANS]
    is_joined = networks["dbm"].isna() & (networks["network"] != "")
    tables |= {SCANS: networks[~is_joined], JOINED_NETWORK: networks[is_joined]}
    for sensor, rows in tables.items():
        keyed = rows.assign(key=_keys(sensor, rows))
        for first in range(0, len(keyed), _ROWS_AT_ONCE):
            piece = keyed[first : first + _ROWS_AT_ONCE]
            columns = [piece[name].tolist() for name in ("time_ns", "key", *sensor.values)]
            yield list(map(Reading, repeat(sensor.number), *columns))


def _keys(sensor: StoredSensor, rows: pd.DataFrame) -> pd.Series:
    """Readings that share a time are told apart by their network, or else by their order."""
    if sensor.stream == "wifi":
        return rows["network"]
    rank = rows.groupby("time_ns").cumcount()
    return rank.astype("str").str.zfill(6).where(rank > 0, "")
