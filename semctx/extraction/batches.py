"""Recordings are cut as the config says, and measured a batch at a time."""

import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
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
from semctx.config import Config
from semctx.extraction import cache
from semctx.extraction.audio import CLIPS
from semctx.extraction.families import Family, families_for, look_back_ns, measure_families
from semctx.extraction.sensors import table_of
from semctx.extraction.sound_network import network_file, preferring
from semctx.parallel import streamed
from semctx.tables.columns import INDEX_COLUMNS, REPORT_COLUMNS

# More would only wait for each other, and hold more batches. Sound has processes of its own.
_MOST_THREADS = 6


class _Job(NamedTuple):
    """The windows of one batch, for each shift; or a day's windows with only their clips."""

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
    measure = partial(_measure, config=config, cached=cached, network=_network_for(people, config))
    results = streamed(measure, jobs, _MOST_THREADS)
    total = sum(len(person.batch_starts()) for person in people)
    any_rows = False
    with closing(results):
        for table in track(_with_sound(results), "Measuring", total):
            if len(table):
                any_rows = True
                yield table
    if not any_rows:
        yield table


def warn_of_lost_labels(recording: Recording, used: Iterable[str], window_s: float) -> list[str]:
    """Warn of activities that were reported but label no window, and return the remark."""
    lost = set(recording.spans["activity"].dropna()) - set(used)
    if not lost:
        return []
    remark = (
        f"{recording.user}: {listed(sorted(lost))} never covers half of a {window_s:g} s "
        "window that has readings, so no row has that label. Try a shorter --window."
    )
    warnings.warn(remark, DataWarning, stacklevel=1)
    return [remark]


def _network_for(people: Sequence[LongRecording], config: Config) -> Path | None:
    """It is fetched and checked before any work starts, and only if there are clips to hear."""
    has_clips = any(CLIPS in person.streams for person in people)
    is_needed = has_clips and config.features.sound_events and _sound_families(config)
    return network_file() if is_needed else None


def _jobs_of(person: LongRecording, config: Config) -> Iterator[_Job]:
    """Sound goes first and apart, because a long recording cannot be decoded from its middle."""
    shifts_s = np.arange(config.steps_per_window) * config.window_s / config.steps_per_window
    grids = [Grid.of(config.window_s, shift_s) for shift_s in shifts_s.tolist()]
    shifted = [DayBatches(person, grid, look_back_ns(), Audit()) for grid in grids]
    if CLIPS in person.streams and _sound_families(config):
        for batches in shifted:
            yield from (_Job([day], is_sound=True) for day in _days_of_sound(batches.sound()))
    used: set[str] = set()
    for batch in zip(*shifted, strict=True):
        unshifted = batch[0]
        used.update(unshifted.labels["activity"].dropna())
        yield _Job([_silent(windows) for windows in batch])
    warn_of_lost_labels(person.outline, used, config.window_s)


def _sound_families(config: Config) -> list[Family]:
    return [family for family in families_for(config) if CLIPS in family.streams]


def _silent(windows: Windows) -> Windows:
    """Without clips, and without what a worker has no use for."""
    recording = windows.recording
    streams = {name: rows for name, rows in recording.streams.items() if name != CLIPS}
    return replace(windows, recording=Recording(recording.user, streams, clock=recording.clock))


def _days_of_sound(windows: Windows) -> Iterator[Windows]:
    """Each day of UTC; or several together, if one file runs on through midnight."""
    recording = windows.recording
    edges = windows.edges(CLIPS)
    clips = recording.stream(CLIPS)
    # Workers have another working folder.
    clips = clips.assign(file=[replace(file, disk=file.disk.absolute()) for file in clips["file"]])
    begins = changes(windows.start_ns // DAY)
    begins[1:] &= clips["start_s"].to_numpy()[edges[1:-1]] == 0
    for first, after in pairwise(run_edges(begins)):
        own = {CLIPS: clips[edges[first] : edges[after]].reset_index(drop=True)}
        labels = windows.labels[first:after].reset_index(drop=True)
        day = Recording(recording.user, own, clock=recording.clock)
        yield Windows(day, windows.start_ns[first:after], windows.length_ns, labels)


def _with_sound(results: Iterable[_Result]) -> Iterator[pd.DataFrame]:
    """Each batch, with what was heard in its windows. A person's sound precedes their batches."""
    days: list[pd.DataFrame] = []
    heard = None
    said: set[str] = set()
    for result in results:
        for remark in result.remarks:
            if remark not in said:
                said.add(remark)
                warnings.warn(remark, SkippedFileWarning, stacklevel=1)
        if result.is_sound:
            days.append(_heard_in(result.table))
            continue
        if days:
            heard = pd.concat(days)
            days = []
        if heard is not None:
            _fill_in(result.table, heard)
        yield result.table


def _heard_in(table: pd.DataFrame) -> pd.DataFrame:
    """The measured columns by user and time, of the windows whose clips could be decoded."""
    measured = table.drop(columns=[*INDEX_COLUMNS, *REPORT_COLUMNS])
    return measured.set_axis(_keys_of(table)).dropna(how="all")


def _fill_in(table: pd.DataFrame, heard: pd.DataFrame) -> None:
    rows = heard.index.get_indexer(_keys_of(table))
    found = rows >= 0
    table.loc[found, heard.columns] = heard.to_numpy()[rows[found]]


def _keys_of(table: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(table[["user", "time"]])


def _measure(job: _Job, config: Config, cached: bool, network: Path | None) -> _Result:
    families = _sound_families(config) if job.is_sound else families_for(config)
    measure = _measure_through_cache if cached else measure_families
    tables = []
    remarks = []
    for windows in job.windows:
        with preferring(network):
            columns, faults = measure(families, windows, config)
        tables.append(table_of(windows, columns))
        remarks += faults
    table = pd.concat(tables).sort_values("time", kind="stable", ignore_index=True)
    return _Result(table, job.is_sound, remarks)


def _measure_through_cache(
    families: Sequence[Family], windows: Windows, config: Config
) -> tuple[pd.DataFrame, list[str]]:
    entry = cache.entry_for(families, windows, config)
    columns = cache.load(entry)
    if columns is not None:
        return columns, []
    columns, remarks = measure_families(families, windows, config)
    if not remarks:  # a damaged file must be reported on every run
        cache.store(entry, columns)
    return columns, remarks
