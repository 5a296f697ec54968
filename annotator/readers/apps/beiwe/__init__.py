"""Beiwe: `<participant>/<stream>/<UTC hour>.csv`, with surveys one folder deeper."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from annotator.clock import NO_TIME, Clock
from annotator.draft import Draft
from annotator.errors import InputError
from annotator.readers.apps.beiwe.surveys import prompt_of, touches_of
from annotator.readers.files import File
from annotator.readers.gravity import add_acceleration
from annotator.readers.people import name_of
from annotator.readers.prompts import add_prompts
from annotator.readers.source import Reader, Source
from annotator.readers.streams import Rows, add_fixes, add_magnetism, add_scans
from annotator.readers.tables import Table, header_of, read_table
from annotator.readers.times import Times, read_times
from annotator.readers.times.names import wall_times
from annotator.settings import ReadSettings

_KNOWN = "timestamp|utc time|latitude|longitude|[xyz]|hashed mac|rssi|question .*|answer"
_TEXT = "hashed mac|question .*|answer"
_FILE_NAME = r"\d{4}-\d\d-\d\d[ _]\d\d[_:]\d\d[_:]\d\d([+ ]00[_:]00)?( .*)?"
_SURVEY_FOLDERS = ("survey_answers", "survey_timings")


def _participant(file: File) -> tuple[str, ...] | None:
    """The folder above the stream's, for a file that is named and placed as Beiwe does it."""
    if not re.fullmatch(_FILE_NAME, file.stem) or not file.folder:
        return None
    deeper = len(file.folder) > 1 and file.folder[-2].lower() in (
        *_SURVEY_FOLDERS,
        "audio_recordings",
    )
    return file.folder[: -2 if deeper else -1]


def _is_its_table(file: File, settings: ReadSettings) -> bool:
    header = set(header_of(file, _KNOWN, settings.encoding))
    return {"timestamp", "utc time"} <= header or bool(
        {"hashed mac", "question answer options"} & header
    )


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[Source]:
    participants: dict[tuple[str, ...], list[File]] = {}
    for file in files:
        if (folder := _participant(file)) is not None:
            participants.setdefault(folder, []).append(file)
        elif _is_its_table(file, settings):
            yield Source(file.path, [file])
    for folder, found in participants.items():
        if any(_is_its_table(file, settings) for file in found):
            yield Source((*folder, "beiwe"), found)


def read(source: Source, settings: ReadSettings) -> Iterator[Draft]:
    participant = _participant(source.files[0])
    draft = Draft(name_of(participant, "") if participant else None)
    surveys, touches = [], [np.empty(0, np.int64)]
    # Voice memos and the streams that semctx has no use for are passed over.
    for file in source.files:
        header = header_of(file, _KNOWN, settings.encoding)
        name = file.folder[-1].lower() if participant is not None else file.stem
        is_motion = "x" in header and not re.search("gyro|devicemotion", name)
        if not is_motion and not {"latitude", "hashed mac", "question id"} & set(header):
            continue
        table = read_table(file, _KNOWN, text=_TEXT, encoding=settings.encoding)
        if "question id" not in table:
            _add_readings(draft, table, _times(file, table, settings), name)
        elif "timestamp" in table:
            touches.append(touches_of(table, settings))
        else:
            surveys.append((_named_time(file), table))
    touched = np.sort(np.concatenate(touches))
    submitted = sorted({time for time, _ in surveys})
    previous = dict(zip(submitted, [0, *submitted], strict=False))
    add_prompts(
        draft, [prompt_of(table, at, touched, previous[at]) for at, table in surveys], settings
    )
    yield draft


def _named_time(file: File) -> int:
    if (time := int(wall_times([file.name])[0])) == NO_TIME:
        raise InputError(f"{file} has no time but the one in its name. Give it its name back.")
    return time


def _times(file: File, table: Table, settings: ReadSettings) -> Times:
    if "timestamp" in table:  # old files print `UTC time` wrongly
        return read_times(table, "timestamp", settings)
    time_ns = np.full(len(table), _named_time(file))
    return Times("timestamp", time_ns, Clock.in_zone(settings.zone, time_ns))


def _add_readings(draft: Draft, table: Table, times: Times, name: str) -> None:
    if "latitude" in table:
        add_fixes(Rows(draft, "gps", table, times), {key: key for key in table.names})
    elif "hashed mac" in table:
        add_scans(Rows(draft, "wifi", table, times), "hashed mac", "rssi")
    elif "magnet" in name:
        add_magnetism(Rows(draft, "mag", table, times), "xyz")
    else:
        add_acceleration(Rows(draft, "acc", table, times), "xyz", g_is_ios=True)


READER = Reader("beiwe", find, read)
