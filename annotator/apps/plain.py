"""Plain readings: a table with `time`, some sensors, and optionally `user` and `activity`.

A row's label lasts until the next row, unless the break is longer than both a minute and three
usual steps. A file without gravity is not used if another has the acceleration for the same time.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from annotator.apps.plain_columns import AXES, GRAVITY_AXES, NEEDED, PlainColumns, columns_in
from annotator.arrays import Mask
from annotator.clock import NO_TIME, SECOND, Clock
from annotator.errors import listed
from annotator.files.file import File
from annotator.files.uses import note_unused, note_use
from annotator.readers.gravity import add_acceleration, stated_unit, store_acceleration
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import Log, Rows
from annotator.readers.rules import platform_sign
from annotator.readers.streams import add_fixes, add_magnetism, add_scans, drop_stale, read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.recording.row_labels import RowLabels
from annotator.recording.sensors import XYZ
from annotator.settings import AppSettings, ReadSettings
from annotator.tables import Pieces, Table, read_pieces
from annotator.tables.encoding import head_text
from annotator.tables.table import is_text
from annotator.times import Times, read_times, timed
from annotator.times.local import nearest_reading
from annotator.times.names import date_in_name, wall_times
from annotator.times.times_of_day import is_time_of_day, with_dates

_LINEAR = r"linear|user ?_?acc|without ?_?g|no ?_?gravity"


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    return (LogFiles(file.path, [file]) for file in files if columns_in(file, settings).streams())


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    [file] = log_files.files
    columns = columns_in(file, settings)
    roles = columns.roles
    text = "|".join(re.escape(roles[r]) for r in ("user", "activity", "network") if r in roles)
    pieces = read_pieces(file, columns.known, text=text, encoding=settings.encoding)
    for stream in columns.streams():
        pieces.sample.require(roles.get(role, role) for role in ("time", *NEEDED[stream]))
    people = pieces.split(roles["user"]) if "user" in roles else [(None, pieces)]
    for user, own in people:
        if user == "":
            own.sample.fail(roles["user"], np.ones(1, bool), "names no user")
        yield _read_person(RecordingBuilder(user), file, own, columns, settings)
    if "activity" in roles:
        note_use(str(file), "labels")
    if columns.app:
        note_use(str(file), f"written by {columns.app}")
    if unused := [name for key, name in pieces.sample.names.items() if key not in roles.values()]:
        note_unused(str(file), f"the columns {listed(unused)}")


def _read_person(
    builder: RecordingBuilder,
    file: File,
    pieces: Pieces,
    columns: PlainColumns,
    settings: ReadSettings,
) -> RecordingBuilder:
    roles = columns.roles
    labels = RowLabels()
    fixes = _RepeatedFixes(roles)
    logs = [Log(builder, stream, pieces) for stream in columns.streams()]
    for table, times in _timed(file, pieces, columns, settings):
        kept = np.zeros(len(table), bool)
        for log in logs:
            own_times = times
            own = np.ones(len(table), bool)
            if len(logs) > 1:
                own = _rows_of(log.stream, table, columns)
            if log.stream == "gps":
                if "fix_time" in roles:
                    own_times = _fix_times(table, times, roles["fix_time"], settings)
                if "fix_time" in roles or (columns.app and len(logs) > 1):
                    own &= fixes.are_new(table, own_times)
            if own.all():
                rows = log.rows(table, own_times)
            else:
                rows = log.rows(table.take(own), replace(own_times, ns=own_times.ns[own]))
            drop_stale(rows)
            _add(rows, file, columns, settings)
            kept[own] |= rows.keep
        if "activity" in roles:
            labels.add(times.ns[kept], table.text(roles["activity"])[kept])
    if len(spans := labels.spans()):
        builder.add_spans(spans)
    return builder


def _timed(
    file: File, pieces: Pieces, columns: PlainColumns, settings: ReadSettings
) -> Iterator[tuple[Table, Times]]:
    key = columns.roles["time"]
    started = _stated_start(file, settings) if columns.app else NO_TIME
    if started != NO_TIME and is_time_of_day(pieces.sample, key):
        pieces = with_dates(pieces, key, started)
    near_ns = date_in_name(file.name) or date_in_name("/".join(file.folder))
    has_motion = any(stream in AXES for stream in columns.streams())
    unit = settings.plain.time_unit or columns.settings.time_unit
    for table, times in timed(
        pieces, key, settings, near_ns=near_ns, elapsed_ok=has_motion, unit=unit
    ):
        if times.made_up and started != NO_TIME:
            start_ns = nearest_reading(np.array([started]), np.array([started]), settings.zone)
            time_ns = np.where(times.ns == NO_TIME, NO_TIME, times.ns + start_ns[0])
            times = Times(key, time_ns, Clock.in_zone(settings.zone, time_ns), times.note)
        yield table, times


def _stated_start(file: File, settings: ReadSettings) -> int:
    """An app that counts from its start may give that local time above its header, or in a name."""
    titles = re.findall(r"(?m)^#.*", head_text(file.read(4096), settings.encoding))
    return next((int(ns) for ns in wall_times([*titles, file.name]) if ns != NO_TIME), NO_TIME)


def _fix_times(table: Table, times: Times, key: str, settings: ReadSettings) -> Times:
    """When each row's position was measured, or else when the row was logged."""
    is_stated = ~table.text(key).str.fullmatch(r"0?[.,]?0*|-.*|(?i:nan|null)").to_numpy()
    if times.made_up or not is_stated.any():
        return times
    time_ns = times.ns.copy()
    time_ns[is_stated] = read_times(table.take(is_stated), key, settings).ns
    return replace(times, ns=np.where(time_ns == NO_TIME, times.ns, time_ns))


def _rows_of(stream: str, table: Table, columns: PlainColumns) -> Mask:
    """Each of a table's sensors fills its own rows."""
    keys = [columns.roles[role] for role in NEEDED[stream]]
    filled = [
        table.text(k) != "" if is_text(table.column(k)) else ~np.isnan(table.numbers(k))
        for k in keys
    ]
    return np.array(np.any(filled, axis=0))


class _RepeatedFixes:
    """An app may repeat its last fix in every row, also from one piece of a table to the next."""

    def __init__(self, roles: dict[str, str]) -> None:
        self._roles = roles
        self._last = np.full((3, 1), np.nan)

    def are_new(self, table: Table, times: Times) -> Mask:
        position = [table.loose_numbers(self._roles[role])[0] for role in NEEDED["gps"]]
        fixes = np.hstack([self._last, [times.ns // SECOND, *position]])
        self._last = fixes[:, -1:]
        return np.array((fixes[:, 1:] != fixes[:, :-1]).any(axis=0))


def _add(rows: Rows, file: File, columns: PlainColumns, settings: ReadSettings) -> None:
    roles = columns.roles
    match rows.log.stream:
        case "gps":
            add_fixes(
                rows, roles, speed_unit=settings.plain.speed_unit or columns.settings.speed_unit
            )
        case "wifi":
            add_scans(rows, roles["network"], roles["signal"])
        case "mag":
            add_magnetism(rows, [roles[axis] for axis in AXES["mag"]])
        case "acc":
            _add_acceleration(rows, file, columns)


def _add_acceleration(rows: Rows, file: File, columns: PlainColumns) -> None:
    given = columns.settings
    axes = [columns.roles[axis] for axis in XYZ]
    sign = platform_sign(given.signs)
    if "gravity_x" in columns.roles:
        gravity_axes = [
            columns.roles.get(role, axis) for role, axis in zip(GRAVITY_AXES, XYZ, strict=True)
        ]
        pull = read_axes(rows, gravity_axes)
        total = [a + b for a, b in zip(read_axes(rows, axes), pull, strict=True)]
        store_acceleration(rows, total, scale=sign)
        return
    is_app = isinstance(given, AppSettings)
    add_acceleration(
        rows,
        axes,
        unit=given.unit.replace("2", "²") if given.unit else stated_unit(axes[0]),
        sign=sign,
        # Sensor Logger's own tables have this column, under whatever name they were saved.
        g_is_ios="seconds_elapsed" in rows.table and not is_app,
        may_be_linear=is_app or bool(re.search(_LINEAR, f"{file.stem} {axes[0]}")),
        unit_is_setting=bool(given.unit) and not is_app,
    )


READER = Reader("plain", find, read)
