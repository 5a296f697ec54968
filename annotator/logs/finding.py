"""Which files are whose app's recordings, and which cannot even be told."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from annotator.apps import READERS
from annotator.errors import InputError, listed
from annotator.files.audio import AUDIO_SUFFIXES
from annotator.files.file import File
from annotator.readers.reader import LogFiles, Reader
from annotator.settings import ReadSettings
from annotator.tables import header_of
from annotator.tables.encoding import head_text
from annotator.tables.layout import HEAD_BYTES

_MOST_TRIED = 20
_PLAIN_NEEDS = "A plain table needs the columns time, x, y, z, or time, latitude, longitude."


class Found(NamedTuple):
    recordings: list[tuple[Reader, LogFiles]]
    unclaimed: Sequence[File]
    faulty: list[File]


def find_recordings(logs: object, files: Sequence[File], settings: ReadSettings) -> Found:
    """It is an error if there are none."""
    if not files:
        raise InputError(f"{logs} is empty. Give the folder or zip that holds the logs.")
    if settings.format and settings.format not in READERS:
        raise InputError(f"Unknown format {settings.format!r}. Choose from {', '.join(READERS)}.")
    try:
        found = _offered(files, settings)
    except InputError:  # rare, so only then is each file tried alone
        found = _offered([_tried(file, settings) for file in files], settings)
    if found.recordings:
        return found if settings.format else _with_garbled(found, settings)
    if found.faulty:
        raise InputError(found.faulty[0].fault)
    raise InputError(
        f"{logs} holds no logs in {_formats(settings)}: {listed(f.name for f in files)}. "
        f"{columns_advice(files, settings) or _PLAIN_NEEDS}"
    )


def columns_advice(files: Sequence[File], settings: ReadSettings) -> str | None:
    """How a config would map the columns of the first table among the files, if there is one."""
    for file in files[:_MOST_TRIED]:
        if not file.fault and (keys := header_of(file, r".*[^\W\d].*", settings.encoding)):
            pairs = zip(("time", "x", "y", "z"), map(json.dumps, keys), strict=False)
            example = ", ".join(f"{role} = {key}" for role, key in pairs)
            return (
                f"{_PLAIN_NEEDS} {file.name} has {listed(keys, 12)}. If those are readings, map "
                f"them in the config, as in: [logs.plain] columns = {{ {example} }}"
            )
    return None


def _offered(files: Sequence[File], settings: ReadSettings) -> Found:
    """Each reader is offered the files that those before it left."""
    unclaimed = [file for file in files if not file.fault]
    recordings: list[tuple[Reader, LogFiles]] = []
    readers = [READERS[settings.format]] if settings.format else READERS.values()
    for reader in readers:
        own = list(reader.find(unclaimed, settings))
        if recordings or not all(log_files.last_resort for log_files in own):
            own = [log_files for log_files in own if not log_files.last_resort]
        claimed = {file for log_files in own for file in log_files.files}
        unclaimed = [file for file in unclaimed if file not in claimed]
        recordings += [(reader, log_files) for log_files in own]
    return Found(recordings, unclaimed, faulty=[file for file in files if file.fault])


def _tried(file: File, settings: ReadSettings) -> File:
    """The file, with a fault if its beginning cannot be read."""
    if file.fault or file.suffix in AUDIO_SUFFIXES:
        return file
    try:
        file.read(HEAD_BYTES)
        header_of(file, "time", settings.encoding)
    except InputError as fault:
        return replace(file, fault=str(fault))
    return file


def _with_garbled(found: Found, settings: ReadSettings) -> Found:
    """A table that no reader wants may be no log. But if it is not even text, it is damaged."""
    others = []
    faulty = list(found.faulty)
    for file in found.unclaimed:
        is_table = file.suffix in (".csv", ".tsv")
        if is_table and "\0" in head_text(file.read(HEAD_BYTES), settings.encoding):
            faulty.append(replace(file, fault=f"{file} is damaged: it is not text."))
        else:
            others.append(file)
    return Found(found.recordings, others, faulty)


def _formats(settings: ReadSettings) -> str:
    if settings.format:
        return f"the {settings.format} format"
    return f"a known format ({', '.join(READERS)})"
