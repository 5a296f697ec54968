"""Sensor Logger: a CSV for each sensor, or one JSON file, and perhaps one long sound file."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from annotator.apps.sensor_logger.json_export import is_json_export, json_tables
from annotator.apps.sensor_logger.sensors import SENSORS, Export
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


def _is_its_table(file: File, settings: ReadSettings) -> bool:
    header = set(header_of(file, _KNOWN, settings.encoding))
    return {"time", "seconds_elapsed"} <= header or {"platform", "device name"} <= header


def _named(file: File) -> tuple[str, str]:
    """What stands before the sensor in a name such as `run1Location`, and that sensor."""
    name = original_name(file)
    sensor = max((s for s in SENSORS if name.endswith(s)), key=len, default="")
    prefix = name.removesuffix(sensor)
    return ("", name) if not sensor or re.search(_NOT_THE_PHONE, prefix) else (prefix, sensor)


def _is_sound(file: File) -> bool:
    return file.suffix in AUDIO_SUFFIXES and _named(file)[1] == "microphone"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for folder, beside in by_folder(files).items():
        sounds = list(filter(_is_sound, beside))
        named = {f: _named(f) for f in beside}
        prefixes = {
            p
            for f, (p, sensor) in named.items()
            if sensor in SENSORS and _is_its_table(f, settings)
        }
        for prefix in sorted(prefixes):
            # Its other sensors, and those that logged nothing, belong to the export too.
            own = [
                f
                for f in beside
                if max(
                    (p for p in prefixes if original_name(f).startswith(p)), key=len, default=None
                )
                == prefix
            ]
            tables = [
                f for f in own if f.suffix == ".csv" and (not f.size or _is_its_table(f, settings))
            ]
            yield LogFiles(
                folder or tables[0].path,
                tables + [f for f in own if f in sounds],
                is_folder=bool(folder),
            )
        exports = list(filter(is_json_export, beside))
        yield from (LogFiles(file.path, [file, *sounds[: len(exports) == 1]]) for file in exports)


def read(source: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    builder = RecordingBuilder()
    tables = _tables(source, builder, settings)
    export = Export(
        builder, {sensor: table for sensor, table in tables.items() if len(table)}, settings
    )
    for sound in one_of_each(
        (f for f in source.files if _is_sound(f) and f.size), builder.audit
    ).values():
        start = np.array([export.start_ns() or started_ns(sound)])
        builder.audit.read("audio", start)
        builder.clocks.append(Clock.in_zone(export.settings.zone, start))
        add_paused_sound(builder, int(start[0]), sound, *export.pauses_ns())
    export.add_sensors(loudness="audio" not in builder.parts)
    export.add_marks()
    if "acc" not in builder.parts:
        builder.audit.warn("acc", f"{'/'.join(source.path)} has no accelerometer readings.")
    yield builder


def _tables(
    source: LogFiles, builder: RecordingBuilder, settings: ReadSettings
) -> dict[str, Pieces]:
    if source.files[0].suffix == ".json":
        note_use(str(source.files[0]), "the whole recording")
        return json_tables(source.files[0], builder.audit, settings.encoding)
    files = one_of_each((f for f in source.files if f.size and not _is_sound(f)), builder.audit)
    files = {_named(file)[1]: file for file in files.values()}
    tables: dict[str, Pieces] = {}
    for sensor in SENSORS:
        has = {name for name, table in tables.items() if len(table) > 1}
        has_gravity = "totalacceleration" in has or {"accelerometer", "gravity"} <= has
        if sensor in files and not (has_gravity and sensor in SENSORS[:4]):
            tables[sensor] = read_pieces(
                files[sensor], _KNOWN, text=_TEXT, encoding=settings.encoding
            )
    return tables


READER = Reader("sensor-logger", find, read)
