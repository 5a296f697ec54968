"""El-Hayek's app: five CSV files for each launch, in local time, and a sound clip a minute.

Files are named like `2013-06-02_18-00-00_<stream>.csv`. The sensors' rows are `time, x, y, z`;
`time, latitude, longitude`; `time, network, dBm`; and `time, clip`. Any number of empty columns may
lie between those.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import pyarrow as pa

from annotator.apps.thesis.activity_log import add_activity_rows
from annotator.apps.thesis.clips import Clips
from annotator.apps.thesis.names import is_clip, log_kind
from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import NO_TIME
from annotator.errors import InputError
from annotator.files.file import File, by_folder
from annotator.readers.gravity import add_acceleration
from annotator.readers.reader import LogFiles, Reader, on_its_own
from annotator.readers.rows import Log, Rows
from annotator.readers.streams import add_fixes, add_scans
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table, header_of, key_of, read_pieces
from annotator.tables.delimited import tables_in
from annotator.tables.encoding import head_text, text_blocks
from annotator.tables.lines import last_row_end
from annotator.tables.packing import packed_left
from annotator.tables.table import CUT_OFF
from annotator.times import timed
from annotator.times.dates import DATE_TIME
from annotator.times.launches import Launch, launch_starts
from annotator.times.local import localise
from annotator.times.names import wall_times

_COLUMNS = {
    "accelerometer": ("time", "x", "y", "z"),
    "gps": ("time", "latitude", "longitude"),
    "wifi": ("time", "network", "dbm"),
    "audio": ("time", "clip"),
    "activity": ("time", "activity", "location", "companion", "duration", "user interaction time"),
}
_STREAMS = {"accelerometer": "acc", "activity": "labels"}
_ANY_COLUMN = "|".join(name for names in _COLUMNS.values() for name in names)
_TEXT_COLUMNS = "activity|location|compan.*|network"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    logs = by_folder(filter(log_kind, files))
    clips = by_folder(filter(is_clip, files))
    for folder, found in logs.items():
        # Clips lie beside their logs, or in a folder of their own just below.
        near = [at for at in clips if at == folder or (at[:-1] == folder and at not in logs)]
        yield LogFiles(found[0].path, found + [clip for at in near for clip in clips[at]])


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    builder = RecordingBuilder()
    clips = Clips(list(filter(is_clip, log_files.files)), settings.zone)
    launches: dict[int, list[File]] = {}
    for file in filter(log_kind, log_files.files):
        launches.setdefault(int(wall_times([file.name])[0]), []).append(file)
    builder.faults += [
        InputError(f"{file} has no real date and time in its name. Rename it.")
        for file in launches.pop(NO_TIME, [])
    ]
    starts = _starts(launches, settings, builder.audit)
    for (wall_ns, files), start_ns in zip(launches.items(), starts, strict=True):
        for file in files:
            with on_its_own(builder) as own:
                _add(_rows(own, file, wall_ns, start_ns, settings), clips, settings)
    clips.add_unlogged(builder)
    yield builder


def _add(pieces: Iterator[Rows], clips: Clips, settings: ReadSettings) -> None:
    logged = []
    for rows in pieces:
        match rows.log.stream:
            case "acc":
                add_acceleration(rows, "xyz")
            case "gps":
                add_fixes(rows, {key: key for key in rows.table.names})
            case "wifi":
                add_scans(rows, "network", "dbm")
            case "audio":
                logged.append(rows)
            case "labels":
                add_activity_rows(rows, settings)
    clips.add_logged(logged)


def _rows(
    builder: RecordingBuilder,
    file: File,
    wall_ns: int,
    start_ns: int | None,
    settings: ReadSettings,
) -> Iterator[Rows]:
    """`wall_ns` is the launch's start as its name gives it, and `start_ns` the same in UTC."""
    kind = str(log_kind(file))
    pieces = _read_log(file, kind, settings)
    log = Log(builder, _STREAMS.get(kind, kind), pieces)
    return log.each(timed(pieces, "time", settings, near_ns=wall_ns, after_ns=start_ns))


def _starts(
    launches: dict[int, list[File]], settings: ReadSettings, audit: Audit
) -> list[int | None]:
    """Each launch's start in UTC. A name in the hour that the clocks repeat has two meanings."""

    def times_in(file: File, wall_ns: int, start_ns: int | None) -> Iterator[Ints]:
        with suppress(InputError):  # it is reported when the file is read in earnest
            for rows in _rows(RecordingBuilder(), file, wall_ns, start_ns, settings):
                yield rows.times.ns

    def times(wall_ns: int, start_ns: int | None) -> list[Iterator[Ints]]:
        return [times_in(file, wall_ns, start_ns) for file in launches[wall_ns]]

    def meanings(wall_ns: int) -> list[int]:
        both = localise(np.array([wall_ns]), settings.zone) if settings.zone else ()
        return sorted({int(meaning[0]) for meaning in both} - {NO_TIME})

    return launch_starts([Launch(meanings(at), partial(times, at)) for at in launches], audit)


def _starts_with_time(row: list[str]) -> bool:
    return bool(re.fullmatch(DATE_TIME, key_of(next(filter(str.strip, row), ""))))


def _read_log(file: File, kind: str, settings: ReadSettings) -> Pieces:
    """Only the activity log is written with a header, but people add and remove them."""
    names = _COLUMNS[kind]
    encoding = settings.encoding
    needed = ("time", "activity") if kind == "activity" else names
    if set(needed) <= set(header_of(file, _ANY_COLUMN, encoding)):
        return read_pieces(file, _ANY_COLUMN, text=_TEXT_COLUMNS, encoding=encoding)
    blocks = text_blocks(file, encoding, last_row_end)
    if (tables := tables_in(file, blocks, _starts_with_time, has_header=False)) is not None:
        return Pieces(packed_left(table, names) for table in tables)
    text = head_text(file.read(1000), encoding).lstrip("\0 \r\n")
    if "\n" in text or "\r" in text:
        first = text.splitlines()[0][:60]
        raise InputError(f"{file} should have rows of {', '.join(names)}, but begins {first!r}.")
    no_rows = pa.table({name: pa.array([], pa.string()) for name in names})
    return Pieces([Table(str(file), no_rows, skipped=[CUT_OFF] if text else [])])


READER = Reader("thesis", find, read)
