"""Sound files become the audio stream. A missing or damaged one costs only itself."""

from collections.abc import Sequence

import numpy as np

from annotator.arrays import Ints
from annotator.clock import SECOND
from annotator.errors import InputError
from annotator.files.audio import duration_s
from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.recording.builder import RecordingBuilder


def add_paused_sound(
    builder: RecordingBuilder, start_ns: int, file: File, pauses_ns: Ints, until_ns: int
) -> None:
    """One long sound, which the caller has counted as read, cut where its recorder was paused."""
    try:
        length_s = duration_s(file) if len(pauses_ns) else 0.0
    except InputError:
        length_s = 0.0
    starts_ns = np.append(start_ns, pauses_ns[:, 1])
    heard_s = np.append(0, np.cumsum(pauses_ns[:, 0] - starts_ns[:-1])) / SECOND
    # If the sound lasts as long as the whole recording, then only the loudness had gaps.
    if not 0 < length_s < (until_ns - start_ns - np.diff(pauses_ns).sum() / 2) / SECOND:
        add_clips(builder, starts_ns[:1], [file], continuous=True)
        return
    note_use(str(file), "audio")
    durations_s = np.diff(np.minimum(np.append(heard_s, length_s), length_s))
    builder.audit.read("audio", starts_ns[1:][durations_s[1:] > 0])
    pieces = durations_s > 0
    builder.add(
        "audio",
        starts_ns[pieces],
        duration_s=durations_s[pieces],
        file=file,
        start_s=heard_s[pieces],
        continuous=True,
    )


def add_clips(
    builder: RecordingBuilder, time_ns: Ints, files: Sequence[File], *, continuous: bool = False
) -> None:
    """`time_ns` is when each file starts. The caller has counted them as read."""
    durations = np.zeros(len(files))
    for index, file in enumerate(files):
        note_use(str(file), "audio")
        try:
            durations[index] = duration_s(file)
        except InputError as error:
            builder.audit.skip("audio", error)
    whole = durations > 0
    builder.audit.drop("audio", "the clip is damaged", time_ns[~whole])
    builder.add(
        "audio",
        time_ns[whole],
        duration_s=durations[whole],
        file=np.array(files, dtype=object)[whole],
        continuous=continuous,
    )
