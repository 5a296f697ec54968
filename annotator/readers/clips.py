"""Sound files become the audio stream. A missing or damaged one costs only itself."""

from collections.abc import Sequence

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import SECOND
from annotator.errors import InputError
from annotator.files.audio import duration_s
from annotator.files.file import File
from annotator.files.uses import note_use
from annotator.recording.builder import RecordingBuilder


def add_paused_sound(
    builder: RecordingBuilder, start_ns: int, file: File, pauses_ns: Ints, until_ns: int
) -> None:
    """One long sound, which the caller has counted as read, cut where its recorder was paused.

    `pauses_ns` has the start and end of each gap in the logged loudness, which ends at `until_ns`.
    """
    try:
        length_s = duration_s(file) if len(pauses_ns) else 0.0
    except InputError:
        length_s = 0.0
    paused_ns, resumed_ns = pauses_ns.T
    starts_ns = np.append(start_ns, resumed_ns)
    heard_s = np.append(0, np.cumsum(paused_ns - starts_ns[:-1])) / SECOND
    # A sound that is nearer in length to the whole recording than to its unpaused parts was never
    # paused: only the loudness had gaps.
    halfway_s = (until_ns - start_ns - (resumed_ns - paused_ns).sum() / 2) / SECOND
    if not 0 < length_s < halfway_s:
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
        try:
            durations[index] = duration_s(file)
        except InputError as error:
            builder.audit.skip("audio", error)
    add_measured_clips(builder, time_ns, files, durations, continuous=continuous)


def add_measured_clips(
    builder: RecordingBuilder,
    time_ns: Ints,
    files: Sequence[File],
    durations_s: Floats,
    *,
    continuous: bool,
) -> None:
    """The same, where the caller knows how long they are. A damaged one has no length."""
    for file in files:
        note_use(str(file), "audio")
    whole = durations_s > 0
    builder.audit.drop("audio", "the clip is damaged", time_ns[~whole])
    builder.add(
        "audio",
        time_ns[whole],
        duration_s=durations_s[whole],
        file=np.array(files, dtype=object)[whole],
        continuous=continuous,
    )
