"""The merged file: every sensor's readings with their labels, written a batch at a time."""

import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetWriter

from annotator.apps.cleaned import layout
from annotator.audit import Audit
from annotator.clock import to_datetimes
from annotator.files.digest import digest
from annotator.files.file import File
from annotator.labels.normaliser import LABEL_COLUMNS
from annotator.labels.spans import window_labels
from annotator.progress import track
from annotator.recording.alignment import Grid, cut_continuous_audio, reasons_to_drop
from annotator.recording.chunks import Stream
from annotator.recording.day_batches import DayBatches, LongRecording
from annotator.recording.recording import Recording
from annotator.recording.sensors import SENSORS
from annotator.settings import SensorCalibration

_MINUTES = Grid.of(60)
_TYPES = {"float64": pa.float64(), "bool": pa.bool_(), "str": pa.string(), "object": pa.string()}
_KEPT_FIELDS = {
    "user": pa.string(),
    "time": pa.timestamp("ns", "UTC"),
    "utc_offset_s": pa.float64(),
    "sensor": pa.string(),
    **dict.fromkeys(LABEL_COLUMNS, pa.string()),
    **{
        column: _TYPES[kind.columns[name]]
        for sensor, kind in SENSORS.items()
        for name, column in layout.columns_of(sensor).items()
    },
}
_KEPT = pa.schema(_KEPT_FIELDS)
_DROPPED = pa.schema(_KEPT_FIELDS | {"reason": pa.string()})
_ROW_GROUP_ROWS = 2**17
_LONGEST_NAME = 60


class _ClipCopies:
    """Copies each clip once, since its original may lie in a zip, or be moved."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: dict[File, str] = {}
        self._taken: set[str] = set()  # in lower case, which some disks do not tell apart

    def name_of(self, clip: File, user: str) -> str:
        if clip not in self._names:
            self._names[clip] = self._free_name(clip, user)
            copy = self._folder / self._names[clip]
            copy.parent.mkdir(parents=True, exist_ok=True)
            with clip.open() as original, copy.open("wb") as written:
                shutil.copyfileobj(original, written)
        return self._names[clip]

    def _free_name(self, clip: File, user: str) -> str:
        stem = f"{layout.CLIPS}/{_safe(user)}/{_safe(Path(clip.name).stem)}"
        names = (f"{stem}-{n}{clip.suffix}" if n > 1 else stem + clip.suffix for n in count(1))
        name = next(name for name in names if name.lower() not in self._taken)
        self._taken.add(name.lower())
        return name


def write_readings(
    people: Sequence[LongRecording], calibration: SensorCalibration | None, folder: Path
) -> None:
    """The folder must have its minutes.csv already. `calibration` is what the readings have had."""
    clips = _ClipCopies(folder)
    note = layout.Note(
        holds="kept",
        people=[layout.Person.of(person.outline) for person in people if person.streams],
        calibration=calibration,
        minutes_digest=digest((folder / layout.MINUTES).read_bytes()),
    )
    with (
        ParquetWriter(folder / layout.KEPT, _KEPT, compression="zstd") as kept,
        ParquetWriter(folder / layout.DROPPED, _DROPPED, compression="zstd") as dropped,
    ):
        for person in track(people, "Writing", len(people)):
            for batch in _batches(person):
                rows = _merged(batch, clips)
                is_kept = rows["reason"].is_null()
                kept.write_table(rows.filter(is_kept).drop_columns("reason"), _ROW_GROUP_ROWS)
                dropped.write_table(rows.filter(rows["reason"].is_valid()), _ROW_GROUP_ROWS)
        kept.add_key_value_metadata({layout.NOTE_KEY: note.model_dump_json()})
        dropped_note = layout.Note(holds="dropped")
        dropped.add_key_value_metadata({layout.NOTE_KEY: dropped_note.model_dump_json()})


def _batches(person: LongRecording) -> Iterator[Recording]:
    """All the readings, with long sounds cut as cleaning cuts them."""
    streams = dict(person.streams)
    if sound := streams.get("audio"):
        pieces = cut_continuous_audio(sound.whole(), person.outline, _MINUTES, Audit())
        streams["audio"] = Stream.of(pieces)
    uncleaned = replace(person, streams=streams).without_labels()
    for windows in DayBatches(uncleaned, _MINUTES, {}, Audit()):
        if windows.recording.streams:
            yield replace(person.outline, streams=windows.recording.streams)


def _merged(batch: Recording, clips: _ClipCopies) -> pa.Table:
    """Every sensor's readings by time. Those that cleaning drops have a `reason`."""
    starts = _MINUTES.occupied(batch.streams.values())
    labels = window_labels(starts, _MINUTES.length_ns, batch.spans, batch.clock.offsets_s(starts))
    tables = []
    for sensor, readings in batch.streams.items():
        time_ns = readings["time_ns"].to_numpy()
        reason = np.full(len(readings), None)
        for why, rows in reasons_to_drop(readings, batch, starts, labels["activity"]).items():
            reason[rows] = why
        cells = {
            "user": pa.repeat(batch.user, len(readings)),
            "time": pd.Series(to_datetimes(time_ns)),
            "utc_offset_s": batch.clock.offsets_s(time_ns),
            "sensor": pa.repeat(sensor, len(readings)),
            **layout.labels_at(batch.spans, time_ns),
            **{column: readings[name] for name, column in layout.columns_of(sensor).items()},
            "reason": reason,
        }
        if "clip" in cells:
            cells["clip"] = [clips.name_of(clip, batch.user) for clip in cells["clip"]]
        columns = [
            pa.array(cells[field.name], field.type, from_pandas=True)
            if field.name in cells
            else pa.nulls(len(readings), field.type)
            for field in _DROPPED
        ]
        tables.append(pa.table(columns, schema=_DROPPED))
    return pa.concat_tables(tables).sort_by("time")


def _safe(name: str) -> str:
    """Text that any disk takes as one plain name."""
    return re.sub(r"[^\w-]", "_", name)[:_LONGEST_NAME] or "_"
