"""AWARE: SQLite files, or CSV dumps of their tables. Each device is a person.

If each device has its own folder, the folder names the person. Acceleration in g is taken as an
iPhone's, and its signs are flipped. Without WiFi scans, the connected network is used. Visits and
questions without a title are not read.
"""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from annotator.apps.aware.database import JOURNAL_ENDINGS, database_tables, is_database
from annotator.apps.aware.esms import json_object, surveys_in
from annotator.apps.aware.noise import DECIBELS, add_noise
from annotator.errors import InputError, listed
from annotator.files.file import File
from annotator.files.uses import note_unused, note_use
from annotator.readers.gravity import add_acceleration
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import Log, Rows
from annotator.readers.rules import network_ids
from annotator.readers.streams import add_fixes, add_magnetism, add_scans
from annotator.readers.surveys import add_surveys
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table, header_of, read_pieces
from annotator.times import timed

_KNOWN = r"_id|timestamp|device_id|double_\w+|esm_\w+"
_TEXT = "data|device_id|bssid|esm_user_answer|label"
_AXES = [f"double_values_{axis}" for axis in range(3)]
_GPS = {
    "latitude": "double_latitude",
    "longitude": "double_longitude",
    "accuracy": "accuracy",
    "speed": "double_speed",
}
_USED_TABLES = "accelerometer|magnetometer|location|wifi|esm|ambient_?noise"
_SYSTEM_TABLES = "sqlite_|android_metadata|z_"
_NO_FIX = ("disabled", "enabled", "outofbounds")


def _stream_of(name: str, columns: Sequence[str]) -> str | None:
    """The motion sensors share their columns, so there the table's name decides."""
    if _AXES[0] in columns:
        if re.search("linear|gravity|gyro|rotation|barometer|orientation", name):
            return None
        if "magnet" in name:
            return "mag"
        return "acc" if _AXES[2] in columns else None
    if "bssid" in columns and ("rssi" in columns or "wifi" in name):
        return "wifi"
    if "double_arrival" in columns:  # a visit is reported long after it, and is no fix
        return None
    if "double_latitude" in columns:
        return "gps"
    if DECIBELS in columns:
        return "loudness"
    return "labels" if "esm_status" in columns else None


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    by_path = {file.path: file for file in files}
    for file in files:
        if is_database(file):
            journals = ((*file.folder, file.name + ending) for ending in JOURNAL_ENDINGS)
            yield LogFiles(
                file.path, [file, *(by_path[path] for path in journals if path in by_path)]
            )
        elif _is_mysql_dump(file) or _is_dump(file, header_of(file, _KNOWN, settings.encoding)):
            yield LogFiles(file.path, [file])


def _is_mysql_dump(file: File) -> bool:
    return file.suffix == ".sql" and b"device_id" in file.read(2**16)


def _is_dump(file: File, header: Sequence[str]) -> bool:
    """Dumps of AWARE's other tables count too, so that no other reader takes them for its own."""
    shared = {"timestamp", "device_id"} <= set(header)
    return shared and bool("_id" in header or "data" in header or _stream_of(file.stem, header))


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    passed_over: list[str] = []
    for name, pieces in _tables(log_files, settings, passed_over):
        if not (stream := _stream_of(name, list(pieces.sample.names))):
            continue
        note_use(pieces.source, stream)
        for device, own in pieces.split("device_id"):
            builder = RecordingBuilder(device=device or None)
            if stream == "labels":
                add_surveys(builder, surveys_in(own.whole(), settings), settings)
            else:
                for rows in Log(builder, stream, own).each(timed(own, "timestamp", settings)):
                    _add(rows)
            if stream == "wifi" and "rssi" not in own.sample:
                builder.second_choice = True
            yield builder
    if passed_over:
        note_unused(str(log_files.files[0]), f"the tables {listed(passed_over)}")


def _tables(
    log_files: LogFiles, settings: ReadSettings, passed_over: list[str]
) -> Iterator[tuple[str, Pieces]]:
    file = log_files.files[0]

    def is_wanted(name: str, columns: Sequence[str]) -> bool:
        packed = "data" in columns and re.search(_USED_TABLES, name)
        wanted = bool(packed or _stream_of(name, columns))
        if not wanted and not re.match(_SYSTEM_TABLES, name):
            passed_over.append(f"{name} ({listed(columns, 6)})")
        return wanted

    if file.suffix == ".sql":
        raise InputError(
            f"{file} is a MySQL dump, which semctx cannot read. Dump each table as a CSV file."
        )
    if is_database(file):
        for name, pieces in database_tables(log_files.files, is_wanted):
            yield name, _unpacked(pieces)
    elif is_wanted(file.stem, header_of(file, _KNOWN, settings.encoding)):
        pieces = read_pieces(file, _KNOWN, text=_TEXT, encoding=settings.encoding)
        yield file.stem, _unpacked(pieces)


def _unpacked(pieces: Pieces) -> Pieces:
    """AWARE Micro keeps each row as JSON in one column."""
    if "data" not in pieces.sample:
        return pieces

    def unpacked(table: Table) -> Table:
        rows = pd.DataFrame([json_object(text) for text in table.text("data")], dtype=object)
        rows = rows.assign(**{key: table.text(key) for key in ("timestamp", "device_id")})
        return Table.of_frame(table.source, rows, table.rows_before)

    return Pieces(map(unpacked, pieces))


def _add(rows: Rows) -> None:
    stream = rows.log.stream
    table = rows.table
    if stream == "acc":
        add_acceleration(rows, _AXES, g_is_ios=True)
    elif stream == "mag":
        add_magnetism(rows, _AXES)
    elif stream == "loudness":
        add_noise(rows)
    elif stream == "wifi":
        if "label" in table:
            rows.drop((table.text("label").str.lower() == "disabled").to_numpy(), "WiFi was off")
        if "rssi" in table:
            add_scans(rows, "bssid", "rssi")
        else:  # the connected network, which is all that an iPhone tells
            rows.store(network=network_ids(table.text("bssid")))
    else:
        if "label" in table:
            rows.drop(table.text("label").str.lower().isin(_NO_FIX).to_numpy(), "no fix")
        add_fixes(rows, _GPS)


READER = Reader("aware", find, read)
