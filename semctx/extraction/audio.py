"""The measures of the families that read sound. Other processes decode the clips."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from annotator.arrays import Floats, Ints, changes, expand, run_edges
from annotator.files.audio import AUDIO_SUFFIXES
from annotator.files.file import File
from annotator.recording.alignment import Windows
from semctx.config import Config
from semctx.extraction.audio_worker import (
    YAAFE,
    Clip,
    SoundMeasure,
    cached_mel_bank,
    measure_clips,
    warm_up,
)
from semctx.extraction.measured import Measured, shared
from semctx.extraction.sound_events import yaafe_and_events
from semctx.features.audio import events, yaafe
from semctx.parallel.processes import in_processes, start_processes

# The stream of sound files.
CLIPS = "audio"
# A stream of clips whose sound was not kept. Its columns are time_ns, frames, yaafe.NAMES,
# and events.NAMES if those were measured.
MEASURED_AUDIO = "measured_audio"

_WINDOWS_AT_ONCE = 20
# With less sound than this, starting processes would take longer than the work.
_WORTH_PROCESSES_S = 2000
_WORTH_PROCESSES_FILES = 200


def expect_sound(files: Iterable[File]) -> None:
    """Where there are many clips, the workers start up while the tables are being read."""
    if sum(file.suffix in AUDIO_SUFFIXES for file in files) >= _WORTH_PROCESSES_FILES:
        start_processes(warm_up)


def measure_yaafe(windows: Windows, config: Config) -> Measured:
    """From the best that each window has: its clips, their stored features, or its loudness."""
    streams = windows.recording.streams
    if config.features.sound_events and CLIPS in streams:
        both, remarks = _yaafe_and_events(windows)
        values = both[:, : len(yaafe.NAMES)].copy()
    else:
        values, remarks = measure_sound(windows, YAAFE, len(yaafe.NAMES))
    if MEASURED_AUDIO in streams:
        summaries = np.ascontiguousarray(streams[MEASURED_AUDIO][list(yaafe.NAMES)], float)
        frames = streams[MEASURED_AUDIO]["frames"].to_numpy(float)
        for window, rows in _unfilled(values, windows.edges(MEASURED_AUDIO)):
            values[window] = yaafe.pooled(summaries[rows], frames[rows])
    if "loudness" in streams:
        dbfs = streams["loudness"]["dbfs"].to_numpy()
        for window, rows in _unfilled(values, windows.edges("loudness")):
            values[window] = yaafe.summarise([yaafe.measure_loudness(dbfs[rows])])
    return Measured(values, remarks)


def measure_events(windows: Windows, config: Config) -> Measured:
    """From each window's clips, or else from their stored events."""
    streams = windows.recording.streams
    values = np.full((len(windows.start_ns), len(events.NAMES)), np.nan)
    if CLIPS in streams:
        values[:] = _yaafe_and_events(windows).values[:, len(yaafe.NAMES) :]
    if MEASURED_AUDIO in streams:
        stored = streams[MEASURED_AUDIO].reindex(columns=list(events.NAMES)).to_numpy(float)
        frames = streams[MEASURED_AUDIO]["frames"].to_numpy(float)
        for window, rows in _unfilled(values, windows.edges(MEASURED_AUDIO)):
            values[window] = events.pooled(stored[rows], frames[rows])
    return Measured(values)


@shared
def _yaafe_and_events(windows: Windows) -> Measured:
    return measure_sound(windows, yaafe_and_events(), len(yaafe.NAMES) + len(events.NAMES))


def measure_sound(windows: Windows, measure: SoundMeasure, width: int) -> Measured:
    """Decode each window's clips, and give the `width` values that `measure` makes of them."""
    values = np.full((len(windows.start_ns), width), np.nan)
    remarks: list[str] = []
    work = partial(measure_clips, measure=measure)
    batches = _clip_batches(windows)
    if batches:
        cached_mel_bank()  # so that the workers find it on disk
    total_s = sum(clip.duration_s for batch in batches for clip in batch)
    results = in_processes(work, batches) if total_s >= _WORTH_PROCESSES_S else map(work, batches)
    for features, faults in results:
        remarks += faults
        for window, row in features.items():
            values[window] = row
    return Measured(values, remarks)


def _clip_batches(windows: Windows) -> list[list[Clip]]:
    """The clips of a few windows at a time."""
    rows = windows.recording.stream(CLIPS)
    edges = windows.edges(CLIPS)
    window, _ = expand(np.diff(edges))
    clips = [
        Clip(number, row.file, row.start_s, row.duration_s, row.continuous)
        for number, row in zip(window.tolist(), rows.itertuples(), strict=True)
    ]
    # A long recording is decoded from its start, so its pieces stay together.
    opens_file = rows["start_s"].to_numpy()[edges[window]] == 0
    batch = np.maximum.accumulate(np.where(opens_file, window, 0)) // _WINDOWS_AT_ONCE
    return [clips[first:after] for first, after in pairwise(run_edges(changes(batch)))]


def _unfilled(values: Floats, edges: Ints) -> Iterator[tuple[int, slice]]:
    """Each window that has readings of a stream but no values yet, with its rows of that stream."""
    for window in np.flatnonzero(np.isnan(values).all(axis=1) & (np.diff(edges) > 0)).tolist():
        yield window, slice(edges[window], edges[window + 1])
