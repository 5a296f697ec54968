"""Sound files become the audio stream. A missing or damaged one costs only itself."""

from collections.abc import Sequence

import numpy as np

from annotator.arrays import Ints
from annotator.builder import RecordingBuilder
from annotator.errors import InputError
from annotator.readers.audio import duration_s
from annotator.readers.files import File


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
    whole = durations > 0
    builder.audit.drop("audio", "the clip is damaged", time_ns[~whole])
    builder.add(
        "audio",
        time_ns[whole],
        duration_s=durations[whole],
        file=np.array(files, dtype=object)[whole],
        continuous=continuous,
    )
