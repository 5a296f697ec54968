"""Sensor Logger: a CSV for each sensor, or one JSON file, and perhaps one long sound file."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from annotator.apps.sensor_logger.export import ANNOTATION, METADATA, SensorLoggerExport, pauses_in
from annotator.apps.sensor_logger.json_export import is_json_export, json_tables
from annotator.apps.sensor_logger.sensors import (
    ACCELEROMETER,
    GRAVITY,
    LOGGED_SENSORS,
    MICROPHONE,
    TOTAL_ACCELERATION,
)
from annotator.clock import Clock
from annotator.files.audio import AUDIO_SUFFIXES, started_ns
from annotator.files.file import File, by_folder
from annotator.files.uses import note_use
from annotator.readers.clips import add_paused_sound
from annotator.readers.copies import one_of_each, original_name
from annotator.readers.reader import LogFiles, Reader
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Pieces, header_of, read_pieces

_KNOWN = "time|seconds_elapsed|[xyz]|text|platform|version|device name|appversion"
_NOT_THE_PHONE = r"(watch|wrist|headphone|linear|user)[ _-]?$"
_TEXT = "text|s?sid|bssid"
# In the order in which they are read, so the best source of acceleration comes first.
_TABLES = (*(sensor.key for sensor in LOGGED_SENSORS), ANNOTATION.key, METADATA)
_ACCELERATION = {sensor.key for sensor in LOGGED_SENSORS if sensor.stream == "acc"}


class _FileName(NamedTuple):
    """`run1Location.csv` has the prefix `run1` and the table `location`."""

    prefix: str
    table: str


def _is_its_table(file: File, settings: ReadSettings) -> bool:
    header = set(header_of(file, _KNOWN, settings.encoding))
    return {"time", "seconds_elapsed"} <= header or {"platform", "device name"} <= header


def _name_of(file: File) -> _FileName:
    name = original_name(file)
    table = max((table for table in _TABLES if name.endswith(table)), key=len, default="")
    prefix = name.removesuffix(table)
    if not table or re.search(_NOT_THE_PHONE, prefix):
        return _FileName("", name)
    return _FileName(prefix, table)


def _is_sound(file: File) -> bool:
    return file.suffix in AUDIO_SUFFIXES and _name_of(file).table == MICROPHONE.key


def _longest_prefix(file: File, prefixes: set[str]) -> str | None:
    return max(filter(original_name(file).startswith, prefixes), key=len, default=None)


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for folder, beside in by_folder(files).items():
        prefixes = {
            _name_of(file).prefix
            for file in beside
            if _name_of(file).table in _TABLES and _is_its_table(file, settings)
        }
        for prefix in sorted(prefixes):
            # Its other sensors, and those that logged nothing, belong to the export too.
            own = [file for file in beside if _longest_prefix(file, prefixes) == prefix]
            tables = [
                file
                for file in own
                if file.suffix == ".csv" and (not file.size or _is_its_table(file, settings))
            ]
            path = folder or tables[0].path
            yield LogFiles(path, [*tables, *filter(_is_sound, own)], is_folder=bool(folder))
        exports = list(filter(is_json_export, beside))
        # Beside several exports, it cannot be told whose a sound is.
        sounds = list(filter(_is_sound, beside)) if len(exports) == 1 else []
        yield from (LogFiles(file.path, [file, *sounds[:1]]) for file in exports)


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    builder = RecordingBuilder()
    tables = _tables(log_files, builder, settings)
    with_rows = {name: table for name, table in tables.items() if len(table)}
    export = SensorLoggerExport(builder, with_rows, settings)
    sounds = [file for file in log_files.files if _is_sound(file) and file.size]
    for sound in one_of_each(sounds, builder.audit).values():
        _add_sound(export, sound)
    export.add_sensors(loudness="audio" not in builder.parts)
    export.add_marks()
    if "acc" not in builder.parts:
        builder.audit.warn("acc", f"{'/'.join(log_files.path)} has no accelerometer readings.")
    yield builder


def _add_sound(export: SensorLoggerExport, sound: File) -> None:
    start_ns = export.start_ns() or started_ns(sound)
    export.builder.audit.read("audio", np.array([start_ns]))
    export.builder.clocks.append(Clock.in_zone(export.settings.zone, np.array([start_ns])))
    heard_ns = export.loudness_times_ns()
    until_ns = int(heard_ns.max(initial=0))
    add_paused_sound(export.builder, int(start_ns), sound, pauses_in(heard_ns), until_ns)


def _tables(
    log_files: LogFiles, builder: RecordingBuilder, settings: ReadSettings
) -> dict[str, Pieces]:
    first = log_files.files[0]
    if first.suffix == ".json":
        note_use(str(first), "the whole recording")
        return json_tables(first, builder.audit, settings.encoding)
    csv_files = [file for file in log_files.files if file.size and not _is_sound(file)]
    files = {_name_of(file).table: file for file in one_of_each(csv_files, builder.audit).values()}
    tables: dict[str, Pieces] = {}
    for name in _TABLES:
        is_spare = name in _ACCELERATION and _has_gravity(tables)
        if name in files and not is_spare:
            tables[name] = read_pieces(files[name], _KNOWN, text=_TEXT, encoding=settings.encoding)
    return tables


def _has_gravity(tables: dict[str, Pieces]) -> bool:
    # A single row may be only the stale reading with which the app begins a table.
    has = {name for name, table in tables.items() if len(table) > 1}
    return TOTAL_ACCELERATION.key in has or {ACCELEROMETER.key, GRAVITY.key} <= has


READER = Reader("sensor-logger", find, read)
