"""Plain readings: a table for each sensor, with `time` and optionally `user` and `activity`."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from annotator.builder import RecordingBuilder
from annotator.readers.files import File
from annotator.readers.gravity import add_acceleration
from annotator.readers.rows import Log, Rows
from annotator.readers.source import Reader, Source
from annotator.readers.streams import add_fixes, add_magnetism, add_scans
from annotator.readers.tables import Pieces, header_of, key_of, read_pieces
from annotator.readers.times import timed
from annotator.readers.times.names import date_in_name
from annotator.row_labels import RowLabels
from annotator.settings import ReadSettings

_UNIT = r"( ?[(\[].*[)\]])?"
# What each column may be called, as a regular expression.
_SPELLINGS = {
    "time": r"time|timestamp|datetime|date time",
    "user": r"user|user_id|participant|subject",
    "activity": r"activity|label",
    **{axis: rf"((acc|accel|mag)[ _]?)?{axis}" for axis in "xyz"},
    "latitude": r"latitude|lat",
    "longitude": r"longitude|lon|lng|long",
    "accuracy": r"accuracy(_m)?",
    "speed": r"speed(_m_s)?",
    "network": r"bssid|network([ _]id)?|mac",
    "signal": r"dbm|rssi|level|signal",
}
_NEEDED = {
    "motion": ("x", "y", "z"),
    "gps": ("latitude", "longitude"),
    "wifi": ("network", "signal"),
}
_OTHER_SENSORS = r"gyr|gravity|orient|rotat"


def _patterns(settings: ReadSettings) -> dict[str, str]:
    """A column that the config names may stand in for the usual spellings."""
    own: dict[str, str] = {
        role: re.escape(key_of(name)) for role, name in settings.plain.columns.items()
    }
    return {role: f"{own.get(role, role)}|({usual}){_UNIT}" for role, usual in _SPELLINGS.items()}


def _roles(keys: Sequence[str], settings: ReadSettings) -> dict[str, str]:
    """The column that plays each role: the config's, the one named like it, or another spelling."""
    own: dict[str, str] = {role: key_of(name) for role, name in settings.plain.columns.items()}
    roles = {role: key for role, key in own.items() if key in keys}
    for role, pattern in _patterns(settings).items():
        free = [key for key in keys if re.fullmatch(pattern, key) and key not in own.values()]
        if free and role not in roles:
            roles[role] = role if role in free else free[0]
    return roles


def _sensors(file: File, roles: dict[str, str]) -> list[str]:
    """A sensor with only some of its columns counts, so that the error can name the others."""
    found = [
        sensor
        for sensor, needed in _NEEDED.items()
        if sum(role in roles for role in needed) >= (1 if sensor == "gps" else 2)
    ]
    if re.search(_OTHER_SENSORS, file.stem) and "acc" not in file.stem:
        return [sensor for sensor in found if sensor != "motion"]
    return found


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[Source]:
    known = "|".join(_patterns(settings).values())
    for file in files:
        if _sensors(file, _roles(header_of(file, known, settings.encoding), settings)):
            yield Source(file.path, [file])


def read(source: Source, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    [file] = source.files
    patterns = _patterns(settings)
    text = "|".join(patterns[role] for role in ("user", "activity", "network"))
    pieces = read_pieces(file, "|".join(patterns.values()), text=text, encoding=settings.encoding)
    roles = _roles(list(pieces.sample.names), settings)
    for sensor in _sensors(file, roles):
        pieces.sample.require(roles.get(role, role) for role in ("time", *_NEEDED[sensor]))
    for user, own in pieces.split(roles["user"]) if "user" in roles else [(None, pieces)]:
        if user == "":
            own.sample.fail(roles["user"], np.ones(1, bool), "names no user")
        yield _read_person(RecordingBuilder(user), file, own, roles, settings)


def _read_person(
    builder: RecordingBuilder,
    file: File,
    pieces: Pieces,
    roles: dict[str, str],
    settings: ReadSettings,
) -> RecordingBuilder:
    sensors, labels = _sensors(file, roles), RowLabels()
    logs = [Log(builder, _stream_of(sensor, file, roles), pieces) for sensor in sensors]
    near_ns = date_in_name(file.name) or date_in_name("/".join(file.folder))
    for table, times in timed(
        pieces, roles["time"], settings, near_ns=near_ns, elapsed_ok="motion" in sensors
    ):
        for log in logs:
            _add(rows := log.rows(table, times), roles, settings)
        if "activity" in roles:
            labels.add(times.ns[rows.keep], table.text(roles["activity"])[rows.keep])
    if len(spans := labels.spans()):
        builder.add_spans(spans)
    return builder


def _stream_of(sensor: str, file: File, roles: dict[str, str]) -> str:
    if sensor != "motion":
        return sensor
    named = re.search(r"(?<![a-z])mag(n|\b|_)|compass", file.stem)
    return "mag" if named or roles["x"].startswith("mag") else "acc"


def _add(rows: Rows, roles: dict[str, str], settings: ReadSettings) -> None:
    match rows.log.stream:
        case "gps":
            add_fixes(rows, roles)
        case "wifi":
            add_scans(rows, roles["network"], roles["signal"])
        case "mag":
            add_magnetism(rows, [roles[axis] for axis in "xyz"])
        case "acc":
            unit = settings.plain.unit and settings.plain.unit.replace("2", "²")
            sign = -1 if settings.plain.signs == "ios" else 1
            add_acceleration(rows, [roles[axis] for axis in "xyz"], unit=unit, sign=sign)


READER = Reader("plain", find, read)
