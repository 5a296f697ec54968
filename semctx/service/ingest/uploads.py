"""A sound clip or a whole export becomes rows of the database. No sound is kept."""

from itertools import repeat
from pathlib import Path
from typing import Any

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
from semctx.features.audio import yaafe
from semctx.features.audio.mel import RATE_HZ
from semctx.service.ingest.intake import adding
from semctx.service.ingest.sensors import PUSHED, UPLOADED, Reading, Sensor
from semctx.service.store.database import Database
from semctx.service.store.users import User

_LONGEST_CLIP_S = 120
_ROWS_AT_ONCE = 50_000
_STREAMS = {
    "mag": ("magnetometer", ["x", "y", "z"]),
    "gps": ("location", ["latitude", "longitude", "accuracy_m", "speed_m_s"]),
    "loudness": ("microphone", ["dbfs"]),
    "wifi": ("wifi", ["dbm", "network"]),
}


def add_clip(database: Database, user: User, path: Path, time_ns: int) -> None:
    [samples] = decode_pieces(single_file(path), RATE_HZ, [(0, _LONGEST_CLIP_S + 1)])
    if not 0 < len(samples) <= _LONGEST_CLIP_S * RATE_HZ or not np.isfinite(samples).all():
        raise InputError(f"A clip must hold sound, of at most {_LONGEST_CLIP_S} s.")
    frames = yaafe.measure_frames(samples, cached_mel_bank())
    features = dict(zip(yaafe.NAMES, yaafe.summarise([frames]).tolist(), strict=True))
    with adding(database, user) as intake:
        intake.clip(time_ns, len(frames), features)


def add_export(database: Database, user: User, path: Path, config: Config) -> dict[str, Any]:
    """Nothing is stored unless the whole export can be read."""
    recordings = read_logs(
        path,
        config.logs.model_copy(update={"timezone": user.settings.timezone, "calibration": None}),
    )
    if len(recordings) > 1:
        raise InputError(f"The export is of several people: {listed(r.user for r in recordings)}.")
    [recording] = recordings
    if any(rows["time_ns"].iloc[0] < EARLIEST for rows in recording.streams.values()):
        raise InputError(
            "The export has no dates or times of day, so it cannot be placed in a timeline."
        )
    clips, new = _sound_features(recording), 0
    # In pieces, so that other phones' pushes get their turn.
    for sensor, rows in _sensor_tables(recording, user):
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            readings = _readings(sensor, rows[first : first + _ROWS_AT_ONCE])
            with adding(database, user) as intake:
                new += intake.readings(readings)
    spans = recording.spans[["start_ns", "end_ns", "activity", "location", "companions"]]
    with adding(database, user) as intake:
        for time_ns, features in clips.iterrows():
            intake.clip(time_ns, 1, features.to_dict())
        intake.spans(list(spans.astype(object).where(spans.notna(), None).itertuples(index=False)))
    remarks = {entry.reason for entry in recording.audit.entries if entry.outcome == "warning"}
    return {"stored": new, "labels": len(spans), "warnings": sorted(remarks)}


def _sound_features(recording: Recording) -> pd.DataFrame:
    if "audio" not in recording.streams:
        return pd.DataFrame()
    sound = Recording(recording.user, {"audio": recording.streams["audio"]})
    table = extract(align(sound), FeatureSettings(sensors=["audio"]))
    return table.set_index(to_ns(table["time"]))[list(yaafe.NAMES)].dropna(how="all")


def _sensor_tables(recording: Recording, user: User) -> list[tuple[Sensor, pd.DataFrame]]:
    acc, xyz = recording.stream("acc"), ["x", "y", "z"]
    weightless = acc.loc[~acc["has_gravity"], ["time_ns", *xyz]]
    weightless[xyz] *= -1 if user.settings.platform == "ios" else 1
    tables = [
        (UPLOADED, acc.loc[acc["has_gravity"], ["time_ns", *xyz]]),
        (PUSHED["accelerometer"], weightless),
    ]
    for stream, (name, values) in _STREAMS.items():
        tables.append((PUSHED[name], recording.stream(stream)[["time_ns", *values]]))
    return [(sensor, _with_keys(rows)) for sensor, rows in tables]


def _with_keys(rows: pd.DataFrame) -> pd.DataFrame:
    """Readings that share a stamp are told apart by their order, in the column for networks."""
    if "network" in rows:
        return rows
    rank = rows.groupby("time_ns").cumcount()
    return rows.assign(network=rank.astype("str").str.zfill(6).where(rank > 0, ""))


def _readings(sensor: Sensor, rows: pd.DataFrame) -> list[Reading]:
    network = rows["network"].tolist()
    values = [rows[name].tolist() for name in rows if name not in ("time_ns", "network")]
    padding = [repeat(None)] * (4 - len(values))
    return list(
        zip(
            repeat(sensor.number),
            rows["time_ns"].tolist(),
            network,
            *values,
            *padding,
            strict=False,
        )
    )
