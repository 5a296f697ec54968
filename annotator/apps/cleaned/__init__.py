"""The folder of `semctx clean --readings`, read as the recordings that it was made from.

The readings that cleaning dropped join the kept ones again, since another window or a later
correction may keep them, and a prediction uses them all.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from annotator.apps.cleaned.clips import add_named_clips
from annotator.apps.cleaned.layout import (
    CLIPS,
    MINUTES,
    NOTE_KEY,
    Note,
    columns_of,
    labels_at,
)
from annotator.clock import LATEST, NO_TIME, Clock, to_ns
from annotator.errors import InputError
from annotator.files.digest import digest
from annotator.files.file import File, by_folder
from annotator.files.uses import note_use
from annotator.labels.normaliser import LABEL_COLUMNS
from annotator.labels.precedence import FoundLabels
from annotator.readers.people import is_in
from annotator.readers.reader import LogFiles, Reader
from annotator.recording.builder import RecordingBuilder
from annotator.recording.chunks import Chunk, Stream, chunks_of, joined
from annotator.recording.recording import Recording
from annotator.recording.sensors import SENSORS
from annotator.recording.six_positions import uncorrected
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, read_pieces
from annotator.tables.reading import PARQUET_SUFFIXES, parquet_note

_OWN_COLUMNS = {"user", "utc_offset_s", "sensor", "has_gravity", "clip"}
# Each person's readings of each sensor.
Streams = dict[tuple[str, str], list[Chunk]]


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for folder, tables in by_folder(filter(_is_cleaned, files)).items():
        clips = [file for file in files if is_in(file.folder, (*folder, CLIPS))]
        yield LogFiles(tables[0].path, tables + clips)


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    notes = {file: _note_of(file) for file in log_files.files if file.folder == log_files.path[:-1]}
    kept = [file for file, note in notes.items() if note.holds == "kept"]
    if len(kept) != 1:
        raise InputError(
            f"{log_files.files[0]} needs one file of kept readings in its folder, such as "
            f"readings.parquet, and has {len(kept)}. Give each cleaning a folder of its own."
        )
    [table] = kept
    note = notes[table]
    outlines = {person.user: person.outline() for person in note.people}
    streams = [_streams_in(file, outlines) for file in notes]
    for person in note.people:
        builder = _builder_of(outlines[person.user])
        for sensor in SENSORS:
            parts = [Stream(own[key]) for own in streams if (key := (person.user, sensor)) in own]
            if parts and sensor == "audio":
                add_named_clips(builder, joined(_in_order(parts)), table, log_files.files)
            elif parts:
                _add(builder, sensor, parts, note, settings)
        if not person.zones and (first_ns := builder.first_ns()) is not None:
            builder.clocks.append(Clock.in_zone(settings.zone, np.array([first_ns])))
        if person is note.people[0] and _has_unused_edits(table, note, settings):
            builder.audit.warn(
                "labels",
                f"{table.disk.with_name(MINUTES)} has changed since {table.name} was written, and "
                "is not used. To use its labels, give it with --corrections.",
            )
        yield builder


def _is_cleaned(file: File) -> bool:
    """By its columns, since saving it again loses the note. It must not then pass for a plain
    table, whose reader would leave out its sound and time zones."""
    return file.suffix in PARQUET_SUFFIXES and set(header_of(file, "time")) >= _OWN_COLUMNS


def _note_of(file: File) -> Note:
    if not parquet_note(file, NOTE_KEY):
        raise _edited(file)
    try:
        return Note.model_validate_json(parquet_note(file, NOTE_KEY))
    except ValidationError:
        raise InputError(
            f"{file} is damaged, or is from a newer semctx. Clean the logs again, or upgrade."
        ) from None


def _builder_of(outline: Recording) -> RecordingBuilder:
    builder = RecordingBuilder(outline.user, clocks=[outline.clock])
    # These labels had their check of sense when they were first read.
    builder.labels = FoundLabels(
        spans=[outline.spans], handled=[outline.interactions], corrections=outline.corrections
    )
    builder.audit.read("labels", outline.spans["start_ns"].to_numpy())
    for layer in outline.corrections:
        builder.audit.read("corrections", layer["start_ns"].to_numpy())
        builder.audit.kept("corrections", layer["start_ns"].to_numpy())
    return builder


def _streams_in(file: File, outlines: dict[str, Recording]) -> Streams:
    streams: Streams = {}
    for table in read_pieces(file, "time"):
        table.require(["user", "time", "sensor", *LABEL_COLUMNS])
        keys = table.data.select(["user", "sensor"]).to_pandas()
        for (user, sensor), rows in keys.groupby(["user", "sensor"]).indices.items():
            own = table.take(rows)
            if user not in outlines or sensor not in SENSORS:
                raise _edited(file)
            readings = _readings(own, sensor)
            chunks = streams.setdefault((user, sensor), [])
            time_ns = readings["time_ns"].to_numpy()
            in_order = (np.diff(time_ns, prepend=chunks[-1].last_ns if chunks else 0) >= 0).all()
            labels = own.data.select(LABEL_COLUMNS).to_pandas().astype("str")
            noted = labels_at(outlines[user].spans, time_ns).reset_index(drop=True)
            if not (in_order and labels.equals(noted)):
                raise _edited(file)
            chunks += chunks_of(readings)
    note_use(str(file), "cleaned readings")
    return streams


def _readings(table: Table, sensor: str) -> pd.DataFrame:
    columns = {name: table.column(key).to_pandas() for name, key in columns_of(sensor).items()}
    time_ns = to_ns(table.column("time").to_pandas())
    return pd.DataFrame({"time_ns": time_ns, **columns}).astype(SENSORS[sensor].columns)


def _edited(file: File) -> InputError:
    return InputError(
        f"{file} was changed after semctx wrote it. Clean the logs again. Change labels with "
        "--corrections, and pick a person with --user."
    )


def _in_order(parts: Sequence[Stream]) -> Iterator[pd.DataFrame]:
    """The readings of several streams as one, a few chunks at a time."""
    starts = sorted({chunk.first_ns for part in parts for chunk in part.chunks})
    for start, end in zip([NO_TIME, *starts[1:]], [*starts[1:], 2 * LATEST], strict=True):
        found = [rows for part in parts if (rows := part.between(start, end)) is not None]
        yield joined(found).sort_values("time_ns", kind="stable", ignore_index=True)


def _add(
    builder: RecordingBuilder,
    sensor: str,
    parts: Sequence[Stream],
    note: Note,
    settings: ReadSettings,
) -> None:
    for rows in _in_order(parts):
        # The config's calibration is yet to be applied, and must not be applied twice.
        is_twice = sensor == "acc" and settings.calibration
        readings = uncorrected(rows, note.calibration) if is_twice and note.calibration else rows
        values = {name: readings[name] for name in columns_of(sensor)}
        builder.audit.read(sensor, readings["time_ns"].to_numpy())
        builder.add(sensor, readings["time_ns"].to_numpy(), origin=parts, **values)
    # Equal rows that outlived one cleaning are true readings, as those with coarse stamps are.
    builder.parts[sensor][-1].coarse = True


def _has_unused_edits(table: File, note: Note, settings: ReadSettings) -> bool:
    minutes = table.disk.with_name(MINUTES)
    given = [Path(path).resolve() for path in (settings.labels, settings.corrections) if path]
    if not (table.is_on_disk and minutes.is_file()) or minutes.resolve() in given:
        return False
    return digest(minutes.read_bytes()) != note.minutes_digest


READER = Reader("cleaned", find, read, keeps_labels=True)
