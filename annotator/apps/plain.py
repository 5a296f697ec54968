"""Plain readings: a table with `time`, some sensors, and optionally `user` and `activity`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from annotator.apps.plain_columns import AXES, NEEDED, Layout, layout_of
from annotator.arrays import Mask, changes
from annotator.clock import NO_TIME, SECOND, Clock
from annotator.errors import listed
from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.readers.gravity import add_acceleration, stated_unit, store_acceleration
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import Log, Rows
from annotator.readers.streams import add_fixes, add_magnetism, add_scans, drop_stale, read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.recording.row_labels import RowLabels
from annotator.settings import AppSettings, ReadSettings
from annotator.tables import Pieces, Table, read_pieces
from annotator.tables.encoding import head_text
from annotator.tables.table import is_text
from annotator.times import Times, timed
from annotator.times.local import nearest_reading
from annotator.times.names import date_in_name, wall_times

_LINEAR = r"linear|user ?_?acc|without ?_?g|no ?_?gravity"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    return (LogFiles(file.path, [file]) for file in files if layout_of(file, settings).streams())


def read(source: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    [file] = source.files
    layout = layout_of(file, settings)
    roles = layout.roles
    text = "|".join(re.escape(roles[r]) for r in ("user", "activity", "network") if r in roles)
    pieces = read_pieces(file, layout.known, text=text, encoding=settings.encoding)
    for stream in layout.streams():
        pieces.sample.require(roles.get(role, role) for role in ("time", *NEEDED[stream]))
    for user, own in pieces.split(roles["user"]) if "user" in roles else [(None, pieces)]:
        if user == "":
            own.sample.fail(roles["user"], np.ones(1, bool), "names no user")
        yield _read_person(RecordingBuilder(user), file, own, layout, settings)
    names = pieces.sample.names
    unused = [name for key, name in names.items() if key not in roles.values()]
    note_use(str(file), "labels" * ("activity" in roles))
    note_use(str(file), f"written by {layout.app}" * bool(layout.app))
    note_use(str(file), f"without the columns {listed(unused)}" * bool(unused))


def _read_person(
    builder: RecordingBuilder, file: File, pieces: Pieces, layout: Layout, settings: ReadSettings
) -> RecordingBuilder:
    roles, labels = layout.roles, RowLabels()
    logs = [Log(builder, stream, pieces) for stream in layout.streams()]
    for table, times in _timed(file, pieces, layout, settings):
        kept = np.zeros(len(table), bool)
        for log in logs:
            own = (
                _rows_of(log.stream, table, times, layout)
                if len(logs) > 1
                else np.ones(len(table), bool)
            )
            rows = (
                log.rows(table, times)
                if own.all()
                else log.rows(table.take(own), replace(times, ns=times.ns[own]))
            )
            drop_stale(rows)
            _add(rows, file, layout, settings)
            kept[own] |= rows.keep
        if "activity" in roles:
            labels.add(times.ns[kept], table.text(roles["activity"])[kept])
    if len(spans := labels.spans()):
        builder.add_spans(spans)
    return builder


def _timed(
    file: File, pieces: Pieces, layout: Layout, settings: ReadSettings
) -> Iterator[tuple[Table, Times]]:
    """An app that counts from its start may state that start above its header, or in its name."""
    key, near_ns = (
        layout.roles["time"],
        date_in_name(file.name) or date_in_name("/".join(file.folder)),
    )
    started = NO_TIME
    if layout.app:
        titles = re.findall(r"(?m)^#.*", head_text(file.read(4096), settings.encoding))
        started = next(
            (int(ns) for ns in wall_times([*titles, file.name]) if ns != NO_TIME), NO_TIME
        )
    if started != NO_TIME and re.match(r"\d\d?:\d\d", str(pieces.sample.text(key)[:1].sum())):
        pieces = Pieces(_dated(table, started) for table in pieces)
    moves, unit = (
        bool(AXES.keys() & set(layout.streams())),
        settings.plain.time_unit or layout.settings.time_unit,
    )
    for table, times in timed(pieces, key, settings, near_ns=near_ns, elapsed_ok=moves, unit=unit):
        if times.made_up and started != NO_TIME:
            start_ns = nearest_reading(np.array([started]), np.array([started]), settings.zone)
            time_ns = np.where(times.ns == NO_TIME, NO_TIME, times.ns + start_ns[0])
            times = Times(key, time_ns, Clock.in_zone(settings.zone, time_ns), times.note)
        yield table, times


def _dated(table: Table, started_ns: int) -> Table:
    date = str(np.datetime64(started_ns, "ns").astype("M8[D]"))
    return replace(table, data=table.data.append_column("date", pa.repeat(date, len(table))))


def _rows_of(stream: str, table: Table, times: Times, layout: Layout) -> Mask:
    """Each of a table's sensors fills its own rows. An app may repeat its last fix in all."""
    keys = [layout.roles[role] for role in NEEDED[stream]]
    filled = [
        table.text(k) != "" if is_text(table.column(k)) else ~np.isnan(table.numbers(k))
        for k in keys
    ]
    own = np.array(np.any(filled, axis=0))
    if stream == "gps" and layout.app:
        values = [times.ns // SECOND, *(table.loose_numbers(key)[0] for key in keys)]
        own &= np.any([changes(column) for column in values], axis=0)
    return own


def _add(rows: Rows, file: File, layout: Layout, settings: ReadSettings) -> None:
    roles = layout.roles
    match rows.log.stream:
        case "gps":
            add_fixes(
                rows, roles, speed_unit=settings.plain.speed_unit or layout.settings.speed_unit
            )
        case "wifi":
            add_scans(rows, roles["network"], roles["signal"])
        case "mag":
            add_magnetism(rows, [roles[axis] for axis in AXES["mag"]])
        case "acc":
            _add_acceleration(rows, file, layout)


def _add_acceleration(rows: Rows, file: File, layout: Layout) -> None:
    given, axes = layout.settings, [layout.roles[axis] for axis in "xyz"]
    sign = -1 if given.signs == "ios" else 1
    if "gravity_x" in layout.roles:
        pull = read_axes(rows, [layout.roles.get(f"gravity_{axis}", axis) for axis in "xyz"])
        total = [a + b for a, b in zip(read_axes(rows, axes), pull, strict=True)]
        store_acceleration(rows, total, scale=sign)
        return
    is_app = isinstance(given, AppSettings)
    add_acceleration(
        rows,
        axes,
        unit=(given.unit and given.unit.replace("2", "²")) or stated_unit(axes[0]),
        sign=sign,
        # Sensor Logger's own tables have this column, under whatever name they were saved.
        g_is_ios="seconds_elapsed" in rows.table and not is_app and sign > 0,
        may_be_linear=is_app or bool(re.search(_LINEAR, f"{file.stem} {axes[0]}")),
        unit_is_setting=bool(given.unit) and not is_app,
    )


READER = Reader("plain", find, read)
