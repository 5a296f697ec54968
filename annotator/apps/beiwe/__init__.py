"""Beiwe: `<participant>/<stream>/<UTC hour>.csv`, with surveys one folder deeper.

Acceleration in g is taken as an iPhone's, and its signs are flipped.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from annotator.apps.beiwe.surveys import BeiweSurveys
from annotator.clock import NO_TIME, SECOND, Clock
from annotator.errors import InputError
from annotator.files.audio import AUDIO_SUFFIXES, duration_s
from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.readers.clips import add_measured_clips
from annotator.readers.gravity import add_acceleration
from annotator.readers.people import name_of
from annotator.readers.reader import LogFiles, Reader, on_its_own
from annotator.readers.rows import Log
from annotator.readers.streams import add_fixes, add_magnetism, add_scans
from annotator.readers.surveys import add_surveys
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table, header_of, read_pieces
from annotator.times import Times, timed
from annotator.times.names import wall_times

_KNOWN = "timestamp|utc time|latitude|longitude|[xyz]|hashed mac|rssi|question .*|answer"
_TEXT = "hashed mac|question .*|answer"
_FILE_NAME = r"\d{4}-\d\d-\d\d[ _]\d\d[_:]\d\d[_:]\d\d([+ ]00[_:]00)?(_\d+| .*)?"
# These have a folder for each survey.
_DEEPER_STREAMS = ("survey_answers", "survey_timings", "audio_recordings")
_STREAM_BY_COLUMN = {"question id": "labels", "latitude": "gps", "hashed mac": "wifi"}


def _participant(file: File) -> tuple[str, ...] | None:
    """The folder above the stream's, for a file that is named and placed as Beiwe does it."""
    if not re.fullmatch(_FILE_NAME, file.stem) or not file.folder:
        return None
    if len(file.folder) > 1 and file.folder[-2].lower() in _DEEPER_STREAMS:
        return file.folder[:-2]
    return file.folder[:-1]


def _is_its_table(file: File, settings: ReadSettings) -> bool:
    header = set(header_of(file, _KNOWN, settings.encoding))
    has_its_times = {"timestamp", "utc time"} <= header
    return has_its_times or "hashed mac" in header or "question answer options" in header


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    participants: dict[tuple[str, ...], list[File]] = {}
    for file in files:
        if (folder := _participant(file)) is not None:
            participants.setdefault(folder, []).append(file)
        elif _is_its_table(file, settings):
            yield LogFiles(file.path, [file])
    for folder, found in participants.items():
        if any(_is_its_table(file, settings) for file in found):
            yield LogFiles((*folder, "beiwe"), found)


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    participant = _participant(log_files.files[0])
    builder = RecordingBuilder(name_of(participant, "") if participant else None)
    surveys = BeiweSurveys(settings)
    for file in log_files.files:
        name = file.stem if participant is None else file.folder[-1].lower()
        with on_its_own(builder) as own:
            if name == "ambient_audio" and file.suffix in AUDIO_SUFFIXES:
                _add_ambient_clip(own, file, settings)
            else:
                _add_table(own, surveys, file, name, settings)
    add_surveys(builder, surveys.filled(), settings)
    yield builder


def _add_table(
    builder: RecordingBuilder, surveys: BeiweSurveys, file: File, name: str, settings: ReadSettings
) -> None:
    """`name` is Beiwe's for the file's stream."""
    header = header_of(file, _KNOWN, settings.encoding)
    if not (stream := _stream_of(name, header)):
        return
    note_use(str(file), stream)
    if stream == "labels" and "timestamp" not in header:
        surveys.add_answers(file, submitted_ns=_named_time(file))
        return
    pieces = read_pieces(file, _KNOWN, text=_TEXT, encoding=settings.encoding)
    if stream == "labels":
        surveys.add_timings(pieces.whole())
    else:
        _add_readings(Log(builder, stream, pieces), _timed(file, pieces, settings))


def _add_ambient_clip(builder: RecordingBuilder, file: File, settings: ReadSettings) -> None:
    """It is named by the second in which it ended."""
    end_ns = _named_time(file)
    length_s = duration_s(file)
    start_ns = np.array([end_ns - round(length_s) * SECOND])
    builder.audit.read("audio", start_ns)
    builder.clocks.append(Clock.in_zone(settings.zone, start_ns))
    add_measured_clips(builder, start_ns, [file], np.array([length_s]), continuous=True)


def _named_time(file: File) -> int:
    if (time := int(wall_times([file.name])[0])) == NO_TIME:
        raise InputError(
            f"{file} has no time in its name, which is where Beiwe keeps it. Restore the file's "
            "original name."
        )
    return time


def _stream_of(name: str, header: Sequence[str]) -> str | None:
    """None for voice memos, and for the streams that semctx has no use for."""
    # A Bluetooth scan has the columns of a WiFi scan, but for the frequency.
    like_bluetooth = "hashed mac" in header and "frequency" not in header and "wifi" not in name
    if "bluetooth" in name or like_bluetooth:
        return None
    for column, stream in _STREAM_BY_COLUMN.items():
        if column in header:
            return stream
    if "x" not in header or re.search("gyro|devicemotion", name):
        return None
    return "mag" if "magnet" in name else "acc"


def _timed(file: File, pieces: Pieces, settings: ReadSettings) -> Iterator[tuple[Table, Times]]:
    if "timestamp" in pieces.sample:  # old files print `UTC time` wrongly
        yield from timed(pieces, "timestamp", settings)
        return
    named_ns = _named_time(file)
    for table in pieces:
        time_ns = np.full(len(table), named_ns)
        yield table, Times("timestamp", time_ns, Clock.in_zone(settings.zone, time_ns))


def _add_readings(log: Log, pieces: Iterator[tuple[Table, Times]]) -> None:
    for rows in log.each(pieces):
        match log.stream:
            case "gps":
                add_fixes(rows, {key: key for key in rows.table.names})
            case "wifi":
                add_scans(rows, "hashed mac", "rssi")
            case "mag":
                add_magnetism(rows, "xyz")
            case "acc":
                add_acceleration(rows, "xyz", g_is_ios=True)


READER = Reader("beiwe", find, read)
