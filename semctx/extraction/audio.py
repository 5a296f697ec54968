"""The audio columns of a person's windows, measured in other processes in the meantime."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from annotator.arrays import changes, expand, run_edges
from annotator.files.audio import AUDIO_SUFFIXES
from annotator.files.file import File
from annotator.recording.alignment import Windows
from semctx.extraction.audio_worker import Clip, cached_mel_bank, measure_clips, warm_up
from semctx.features.audio import yaafe
from semctx.parallel.processes import in_processes, start_processes

_WINDOWS_AT_ONCE = 20
# With less sound than this, starting processes would take longer than the work.
_WORTH_PROCESSES_S = 2000
_WORTH_PROCESSES_FILES = 200


def expect_sound(files: Iterable[File]) -> None:
    """Where there are many clips, the workers start up while the tables are being read."""
    if sum(file.suffix in AUDIO_SUFFIXES for file in files) >= _WORTH_PROCESSES_FILES:
        start_processes(warm_up)


def start_audio_columns(windows: Windows) -> Callable[[], tuple[pd.DataFrame, list[str]]]:
    """Call the result for the columns, and for remarks on damaged files."""
    rows = windows.recording.stream("audio")
    columns, edges = (rows[name].tolist() for name in Clip._fields[1:]), windows.edges("audio")
    window = expand(np.diff(edges))[0]
    clips = list(map(Clip, window.tolist(), *columns))
    # A long recording is decoded from its start, so its pieces stay together.
    opens = rows["start_s"].to_numpy()[edges[window]] == 0
    batch = np.maximum.accumulate(np.where(opens, window, 0)) // _WINDOWS_AT_ONCE
    batches = [clips[first:after] for first, after in pairwise(run_edges(changes(batch)))]
    if clips:
        cached_mel_bank()  # so that the workers find it on disk
    much = rows["duration_s"].sum() >= _WORTH_PROCESSES_S
    heard = in_processes(measure_clips, batches) if much else map(measure_clips, batches)

    def finish() -> tuple[pd.DataFrame, list[str]]:
        values, remarks = np.full((len(windows.start_ns), len(yaafe.NAMES)), np.nan), []
        for features, faults in heard:
            remarks += faults
            for window, row in features.items():
                values[window] = row
        dbfs, edges = (
            windows.recording.stream("loudness")["dbfs"].to_numpy(),
            windows.edges("loudness"),
        )
        for window in np.flatnonzero(np.isnan(values).all(axis=1) & (np.diff(edges) > 0)).tolist():
            values[window] = yaafe.summarise(
                [yaafe.measure_loudness(dbfs[edges[window] : edges[window + 1]])]
            )
        return pd.DataFrame(values, columns=yaafe.NAMES), remarks

    return finish
