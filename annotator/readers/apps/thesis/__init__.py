"""El-Hayek's app: five CSV files for each launch, in local time, and a sound clip a minute."""

import re
from collections.abc import Iterator, Sequence

import pyarrow as pa

from annotator.audit import Audit
from annotator.clock import NO_TIME, Clock
from annotator.draft import Draft
from annotator.errors import InputError
from annotator.readers.apps.thesis.answers import add_answers
from annotator.readers.apps.thesis.clips import add_audio
from annotator.readers.apps.thesis.names import is_clip, log_kind
from annotator.readers.files import File, by_folder
from annotator.readers.gravity import add_acceleration
from annotator.readers.source import Reader, Source
from annotator.readers.streams import Rows, add_fixes, add_scans
from annotator.readers.tables import Table, header_of, key_of, read_table
from annotator.readers.tables.delimited import read_rows
from annotator.readers.tables.encoding import head_text
from annotator.readers.tables.packing import packed_left
from annotator.readers.tables.table import CUT_OFF
from annotator.readers.times import Times
from annotator.readers.times.dates import DATE_TIME
from annotator.readers.times.launches import Launch, settle_launches
from annotator.readers.times.local import both_readings, localise
from annotator.readers.times.names import wall_times
from annotator.readers.times.stamps import parse_stamps
from annotator.settings import ReadSettings

_COLUMNS = {
    "accelerometer": ("time", "x", "y", "z"),
    "gps": ("time", "latitude", "longitude"),
    "wifi": ("time", "network", "dbm"),
    "audio": ("time", "clip"),
    "activity": ("time", "activity", "location", "companion", "duration", "user interaction time"),
}
_ANY_COLUMN = "|".join(name for names in _COLUMNS.values() for name in names)
_TEXT_COLUMNS = "activity|location|compan.*|network"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[Source]:
    logs = by_folder(filter(log_kind, files))
    clips = by_folder(filter(is_clip, files))
    for folder, found in logs.items():
        # Clips lie beside their logs, or in a folder of their own just below.
        near = [at for at in clips if at == folder or (at[:-1] == folder and at not in logs)]
        yield Source(found[0].path, found + [clip for at in near for clip in clips[at]])


def read(source: Source, settings: ReadSettings) -> Iterator[Draft]:
    draft = Draft()
    logs = {
        file: _read_log(file, kind, settings) for file in source.files if (kind := log_kind(file))
    }
    clip_logs = []
    for (file, table), times in zip(logs.items(), _times(logs, settings, draft.audit), strict=True):
        match log_kind(file):
            case "accelerometer":
                add_acceleration(Rows(draft, "acc", table, times), "xyz")
            case "gps":
                add_fixes(Rows(draft, "gps", table, times), {key: key for key in table.names})
            case "wifi":
                add_scans(Rows(draft, "wifi", table, times), "network", "dbm")
            case "audio":
                clip_logs.append(Rows(draft, "audio", table, times))
            case "activity":
                add_answers(Rows(draft, "labels", table, times), settings)
    add_audio(draft, clip_logs, list(filter(is_clip, source.files)), settings)
    yield draft


def _starts_with_time(row: list[str]) -> int:
    return bool(re.fullmatch(DATE_TIME, key_of(next(filter(str.strip, row), ""))))


def _read_log(file: File, kind: str, settings: ReadSettings) -> Table:
    """Only the activity log is written with a header, but people add and remove them."""
    names, encoding = _COLUMNS[kind], settings.encoding
    if set(names[:2] if kind == "activity" else names) <= set(
        header_of(file, _ANY_COLUMN, encoding)
    ):
        return read_table(file, _ANY_COLUMN, text=_TEXT_COLUMNS, encoding=encoding)
    if (table := read_rows(file, _starts_with_time, encoding=encoding)) is not None:
        return packed_left(table, names)
    text = head_text(file.read(1000), encoding).lstrip("\0 \r\n")
    if "\n" in text or "\r" in text:
        first = text.splitlines()[0][:60]
        raise InputError(f"{file} should have rows of {', '.join(names)}, but begins {first!r}.")
    no_rows = pa.table({name: pa.array([], pa.string()) for name in names})
    return Table(str(file), no_rows, skipped=[CUT_OFF] if text else [])


def _times(logs: dict[File, Table], settings: ReadSettings, audit: Audit) -> list[Times]:
    zone = settings.zone
    launches: dict[int, Launch] = {}
    notes = []
    for number, (file, table) in enumerate(logs.items()):
        wall = wall_times([file.name])
        if (start := int(wall[0])) == NO_TIME:
            raise InputError(f"{file} has no real date and time in its name. Rename it.")
        stamps = parse_stamps(table, "time", settings.date_order, start)
        meanings = {int(meaning[0]) for meaning in localise(wall, zone)} if zone else set()
        launch = launches.setdefault(start, Launch(sorted(meanings - {NO_TIME})))
        launch.logs[number] = both_readings(table, "time", stamps, zone)
        notes.append(stamps.note)
    settled = settle_launches(list(launches.values()), audit)
    return [
        Times("time", settled[number], Clock.in_zone(zone, settled[number]), note)
        for number, note in enumerate(notes)
    ]


READER = Reader("thesis", find, read)
