"""Recordings become a feature table, cut as the config says and measured by the person-day."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from annotator.alignment import Windows, align
from annotator.arrays import changes, run_edges
from annotator.clock import DAY
from annotator.errors import DataWarning, listed
from annotator.recording import Recording
from semctx.api import cache
from semctx.config import Config, FeatureSettings, MicroSettings
from semctx.features.extract import LOOK_BACK_NS, sensor_columns, table_of
from semctx.features.micro import codebook_channels, micro_columns, slots_of
from semctx.features.motion import accelerometer_columns
from semctx.parallel import each
from semctx.resources import STARTER


def measured(
    recordings: Sequence[Recording], config: Config, use_labels: bool, *, cached: bool = False
) -> pd.DataFrame:
    shifts_s = np.arange(config.steps_per_window) * config.window_s / config.steps_per_window
    days = [
        day
        for recording in recordings
        for shift_s in shifts_s.tolist()
        for day in _days_of(windows_of(recording, config.window_s, use_labels, shift_s))
    ]
    results = each(partial(_measure_day, config=config, cached=cached), days, "Measuring")
    for remark in dict.fromkeys(remark for _, remarks in results for remark in remarks):
        warnings.warn(remark, DataWarning, stacklevel=1)
    tables = [table_of(day, columns) for day, (columns, _) in zip(days, results, strict=True)]
    return pd.concat(tables).sort_values(["user", "time"], kind="stable", ignore_index=True)


def windows_of(
    recording: Recording, window_s: float, use_labels: bool = True, shift_s: float = 0.0
) -> Windows:
    windows = align(recording, window_s=window_s, use_labels=use_labels, shift_s=shift_s)
    lost = set(windows.recording.spans["activity"]) - set(windows.labels["activity"])
    if lost and not shift_s:
        remark = (
            f"{recording.user}: {listed(sorted(lost))} never covers half of a {window_s:g} s "
            "window that has readings, so no row has that label. Try a shorter --window."
        )
        windows.recording.audit.warn("labels", remark)
        warnings.warn(remark, DataWarning, stacklevel=1)
    return windows


def _days_of(windows: Windows) -> Iterator[Windows]:
    """Each day of UTC, with the earlier readings that its features look back at."""
    recording = windows.recording
    if not len(windows.start_ns):
        yield windows
    for first, after in pairwise(run_edges(changes(windows.start_ns // DAY))):
        start_ns, streams = windows.start_ns[first:after], {}
        for name, readings in recording.streams.items():
            span = (start_ns[0] - LOOK_BACK_NS.get(name, 0), start_ns[-1] + windows.length_ns)
            rows = slice(*np.searchsorted(readings["time_ns"].to_numpy(), span))
            if len(own := readings.iloc[rows]):
                streams[name] = own.reset_index(drop=True)
        if "audio" in streams:  # workers have another working folder
            files = [replace(file, disk=file.disk.absolute()) for file in streams["audio"]["file"]]
            streams["audio"] = streams["audio"].assign(file=files)
        labels = windows.labels.iloc[first:after].reset_index(drop=True)
        day = Recording(recording.user, streams, clock=recording.clock)
        yield Windows(day, start_ns, windows.length_ns, labels)


def _measure_day(day: Windows, config: Config, cached: bool) -> tuple[pd.DataFrame, list[str]]:
    entry = cache.entry_for(day, config) if cached else None
    if entry and (columns := cache.load(entry)) is not None:
        return columns, []
    columns, remarks = sensor_columns(day, config.features)
    if config.micro.upper != "none" and len(columns):
        columns = columns.join(_micro_columns(day, config.micro))
    if entry and not remarks:
        cache.store(entry, columns)
    return columns, remarks


def _micro_columns(windows: Windows, settings: MicroSettings) -> pd.DataFrame:
    slots = slots_of(windows, settings.window_s)
    if settings.lower == "codebook":
        channels = codebook_channels(accelerometer_columns(slots, FeatureSettings()))
    else:
        from semctx.classify.model_file import read_model_file  # scikit-learn is slow to import

        starter = read_model_file(STARTER)
        features = accelerometer_columns(slots, starter.config.features)
        chances = starter.part_for("").predict_proba(slots.index().join(features))
        chances[features["acc.motion_std"].isna()] = np.nan
        channels = pd.DataFrame(chances, columns=starter.activities)
    return micro_columns(channels, len(windows.start_ns))
