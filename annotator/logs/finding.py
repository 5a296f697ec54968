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
        f"{columns_advice(files, settings)}"
    )


def columns_advice(files: Sequence[File], settings: ReadSettings) -> str:
    """The columns of the first table among the files, and how a config would map them."""
    needs = "A plain table needs the columns time, x, y, z, or time, latitude, longitude."
    for file in files[:_MOST_TRIED]:
        if not file.fault and (keys := header_of(file, r".*[^\W\d].*", settings.encoding)):
            pairs = zip(("time", "x", "y", "z"), map(json.dumps, keys), strict=False)
            example = ", ".join(f"{role} = {key}" for role, key in pairs)
            return (
                f"{needs} {file.name} has {listed(keys, 12)}. If those are readings, map them in "
                f"the config, as in: [logs.plain] columns = {{ {example} }}"
            )
    return needs


def _offered(files: Sequence[File], settings: ReadSettings) -> Found:
    faulty, files = [f for f in files if f.fault], [f for f in files if not f.fault]
    found: list[tuple[Reader, LogFiles]] = []
    for reader in [READERS[settings.format]] if settings.format else READERS.values():
        sources = list(reader.find(files, settings))
        if found or not all(source.last_resort for source in sources):
            sources = [source for source in sources if not source.last_resort]
        claimed = {file for source in sources for file in source.files}
        files = [file for file in files if file not in claimed]
        found += [(reader, source) for source in sources]
    return Found(found, files, faulty)


def _tried(file: File, settings: ReadSettings) -> File:
    """With its fault, if its beginning cannot be read."""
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
    others, faulty = [], list(found.faulty)
    for file in found.unclaimed:
        is_table = file.suffix in (".csv", ".tsv")
        if is_table and "\0" in head_text(file.read(HEAD_BYTES), settings.encoding):
            faulty.append(replace(file, fault=f"{file} is damaged: it is not text."))
        else:
            others.append(file)
    return Found(found.recordings, others, faulty)


def _formats(settings: ReadSettings) -> str:
    return (
        f"the {settings.format} format"
        if settings.format
        else f"a known format ({', '.join(READERS)})"
    )
