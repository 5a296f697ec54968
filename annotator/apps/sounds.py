"""A folder of sound clips. A clip starts at the time in its name, or else on a made-up clock."""

from collections.abc import Iterator, Sequence

import numpy as np

from annotator.arrays import Ints
from annotator.clock import NO_TIME, Clock
from annotator.errors import InputError, MissingSettingError
from annotator.files.audio import AUDIO_SUFFIXES
from annotator.files.file import File
from annotator.readers.clips import add_clips
from annotator.readers.reader import LogFiles, Reader
from annotator.readers.rows import NO_CLOCK
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.times.local import localise
from annotator.times.names import wall_times


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[LogFiles]:
    for file in files:
        if file.suffix in AUDIO_SUFFIXES:
            # Beside real logs, a sound with no time is somebody's voice memo.
            yield LogFiles(file.path, [file], last_resort=wall_times([file.name])[0] == NO_TIME)


def read(log_files: LogFiles, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    [file] = log_files.files
    builder = RecordingBuilder()
    if log_files.last_resort:
        start = np.zeros(1, np.int64)
        builder.audit.warn("audio", NO_CLOCK)
        builder.audit.note("audio", "/".join(file.path), first_ns=0, last_ns=0)
    else:
        start = _named_start(file, settings)
    builder.audit.read("audio", start)
    builder.clocks.append(Clock.in_zone(settings.zone, start))
    add_clips(builder, start, [file], continuous=log_files.last_resort)
    yield builder


def _named_start(file: File, settings: ReadSettings) -> Ints:
    if settings.zone is None:
        raise MissingSettingError(
            f"{file} is named by a local time with no time zone. Give --timezone."
        )
    start, _ = localise(wall_times([file.name]), settings.zone)
    if start[0] == NO_TIME:
        raise InputError(f"{file} is named by a time that never happened in {settings.zone}.")
    return start


READER = Reader("sounds", find, read)
