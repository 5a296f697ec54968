"""Recordings are cut as the config says, and measured a day's batch at a time."""

import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import changes, run_edges
from annotator.audit import Audit
from annotator.clock import DAY
from annotator.errors import DataWarning, SkippedFileWarning, listed
from annotator.progress import track
from annotator.recording.alignment import Grid, Windows
from annotator.recording.day_batches import DayBatches, LongRecording
from annotator.recording.recording import Recording
from semctx.config import Config, FeatureSettings, MicroSettings
from semctx.extraction import cache
from semctx.extraction.micro import micro_columns
from semctx.extraction.sensors import LOOK_BACK_NS, sensor_columns, table_of
from semctx.features.audio import yaafe
from semctx.parallel import streamed

# More would only wait for each other, and hold more batches. Sound has processes of its own.
_MOST_THREADS = 6
_SOUND_ALONE = {"features": FeatureSettings(sensors=["audio"]), "micro": MicroSettings()}


class _Job(NamedTuple):
    """The windows of one batch, for each shift; or some windows that have only their sound."""

    windows: Sequence[Windows]
    is_sound: bool = False


class _Result(NamedTuple):
    table: pd.DataFrame
    is_sound: bool
    remarks: list[str]


def extract_batches(
    recordings: Sequence[LongRecording], config: Config, use_labels: bool, *, cached: bool = False
) -> Generator[pd.DataFrame, None, None]:
    """The table in parts, by user and time. There is an empty one only if there is no other."""
    people = [person if use_labels else person.without_labels() for person in recordings]
    jobs = (job for person in people for job in _jobs_of(person, config))
    results = streamed(partial(_measure, config=config, cached=cached), jobs, _MOST_THREADS)
    total, any_rows = sum(len(person.batch_starts()) for person in people), False
    with closing(results):
        for table in track(_with_sound(results), "Measuring", total):
            if len(table):
                any_rows = True
                yield table
    if not any_rows:
        yield table


def warn_of_lost_labels(recording: Recording, used: Iterable[str], window_s: float) -> list[str]:
    if not (lost := set(recording.spans["activity"]) - set(used)):
        return []
    remark = (
        f"{recording.user}: {listed(sorted(lost))} never covers half of a {window_s:g} s "
        "window that has readings, so no row has that label. Try a shorter --window."
    )
    warnings.warn(remark, DataWarning, stacklevel=1)
    return [remark]


def _jobs_of(person: LongRecording, config: Config) -> Iterator[_Job]:
    """Sound goes first and apart, because a long recording cannot be decoded from its middle."""
    shifts_s = np.arange(config.steps_per_window) * config.window_s / config.steps_per_window
    grids = [Grid.of(config.window_s, shift_s) for shift_s in shifts_s.tolist()]
    shifted = [DayBatches(person, grid, LOOK_BACK_NS, Audit()) for grid in grids]
    if "audio" in person.streams and "audio" in config.features.sensors:
        for batches in shifted:
            yield from (_Job([day], is_sound=True) for day in _days_of_sound(batches.sound()))
    used: set[str] = set()
    for batch in zip(*shifted, strict=True):
        used.update(batch[0].labels["activity"].dropna())
        yield _Job([_silent(windows) for windows in batch])
    warn_of_lost_labels(person.outline, used, config.window_s)


def _silent(windows: Windows) -> Windows:
    """Without clips, and without what a worker has no use for."""
    recording = windows.recording
    streams = {name: rows for name, rows in recording.streams.items() if name != "audio"}
    return replace(windows, recording=Recording(recording.user, streams, clock=recording.clock))


def _days_of_sound(windows: Windows) -> Iterator[Windows]:
    """Each day of UTC; or several together, if one file runs on through midnight."""
    recording, edges = windows.recording, windows.edges("audio")
    clips = recording.stream("audio")
    # Workers have another working folder.
    clips = clips.assign(file=[replace(file, disk=file.disk.absolute()) for file in clips["file"]])
    begins = changes(windows.start_ns // DAY)
    begins[1:] &= clips["start_s"].to_numpy()[edges[1:-1]] == 0
    for first, after in pairwise(run_edges(begins)):
        own = {"audio": clips[edges[first] : edges[after]].reset_index(drop=True)}
        labels = windows.labels[first:after].reset_index(drop=True)
        day = Recording(recording.user, own, clock=recording.clock)
        yield Windows(day, windows.start_ns[first:after], windows.length_ns, labels)


def _with_sound(results: Iterable[_Result]) -> Iterator[pd.DataFrame]:
    """Each batch, with what was heard in its windows."""
    days: list[pd.DataFrame] = []
    heard, said = None, set()
    for table, is_sound, remarks in results:
        for remark in [remark for remark in dict.fromkeys(remarks) if remark not in said]:
            said.add(remark)
            warnings.warn(remark, SkippedFileWarning, stacklevel=1)
        if is_sound:
            days.append(table.set_index(["user", "time"])[list(yaafe.NAMES)].dropna(how="all"))
            continue
        if days:
            heard, days = pd.concat(days), []
        if heard is not None:
            rows = heard.index.get_indexer(pd.MultiIndex.from_frame(table[["user", "time"]]))
            table.loc[rows >= 0, heard.columns] = heard.to_numpy()[rows[rows >= 0]]
        yield table


def _measure(job: _Job, config: Config, cached: bool) -> _Result:
    config = config.model_copy(update=_SOUND_ALONE) if job.is_sound else config
    found = [_columns(windows, config, cached) for windows in job.windows]
    tables = [table_of(w, columns) for w, (columns, _) in zip(job.windows, found, strict=True)]
    table = pd.concat(tables).sort_values("time", kind="stable", ignore_index=True)
    return _Result(table, job.is_sound, [remark for _, remarks in found for remark in remarks])


def _columns(windows: Windows, config: Config, cached: bool) -> tuple[pd.DataFrame, list[str]]:
    entry = cache.entry_for(windows, config) if cached else None
    if entry and (columns := cache.load(entry)) is not None:
        return columns, []
    columns, remarks = sensor_columns(windows, config.features)
    if config.micro.upper != "none" and len(columns):
        columns = columns.join(micro_columns(windows, config.micro))
    if entry and not remarks:
        cache.store(entry, columns)
    return columns, remarks
