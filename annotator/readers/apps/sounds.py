"""A folder of sound clips. A clip starts at the time in its name, or else on a made-up clock."""

from collections.abc import Iterator, Sequence

import numpy as np

from annotator.builder import RecordingBuilder
from annotator.clock import NO_TIME, Clock
from annotator.errors import InputError, MissingSettingError
from annotator.readers.audio import AUDIO_SUFFIXES
from annotator.readers.clips import add_clips
from annotator.readers.files import File
from annotator.readers.rows import NO_CLOCK
from annotator.readers.source import Reader, Source
from annotator.readers.times.local import localise
from annotator.readers.times.names import wall_times
from annotator.settings import ReadSettings


def find(files: Sequence[File], settings: ReadSettings) -> Iterator[Source]:
    for file in files:
        if file.suffix in AUDIO_SUFFIXES:
            # Beside real logs, a sound with no time is somebody's voice memo.
            yield Source(file.path, [file], last_resort=wall_times([file.name])[0] == NO_TIME)


def read(source: Source, settings: ReadSettings) -> Iterator[RecordingBuilder]:
    builder, [file] = RecordingBuilder(), source.files
    if source.last_resort:
        start = np.zeros(1, np.int64)
        builder.audit.warn("audio", NO_CLOCK)
        builder.audit.note("audio", "/".join(file.path), 0, 0)
    elif settings.zone is None:
        raise MissingSettingError(
            f"{file} is named by a local time with no time zone. Give --timezone."
        )
    elif (start := localise(wall_times([file.name]), settings.zone)[0])[0] == NO_TIME:
        raise InputError(f"{file} is named by a time that never happened in {settings.zone}.")
    builder.audit.read("audio", start)
    builder.clocks.append(Clock.in_zone(settings.zone, start))
    add_clips(builder, start, [file], continuous=source.last_resort)
    yield builder


READER = Reader("sounds", find, read)
