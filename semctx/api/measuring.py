"""A recording becomes a feature table, cut and measured as the config says."""

import warnings

import numpy as np
import pandas as pd

from annotator.alignment import Windows, align
from annotator.errors import DataWarning, listed
from annotator.recording import Recording
from semctx.classify.model_file import read_model_file
from semctx.config import Config, FeatureSettings, MicroSettings
from semctx.features.extract import extract
from semctx.features.micro import codebook_channels, micro_columns, slots_of
from semctx.features.motion import accelerometer_columns
from semctx.resources import STARTER


def measured(recording: Recording, config: Config, use_labels: bool) -> pd.DataFrame:
    steps, tables = config.steps_per_window, []
    for step in range(steps):
        shift_s = config.window_s * step / steps
        windows = windows_of(recording, config.window_s, use_labels, shift_s)
        table = extract(windows, config.features)
        if config.micro.upper != "none" and len(table):
            table = table.join(_micro_columns(windows, config.micro))
        tables.append(table)
    return pd.concat(tables).sort_values("time", kind="stable", ignore_index=True)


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


def _micro_columns(windows: Windows, settings: MicroSettings) -> pd.DataFrame:
    slots = slots_of(windows, settings.window_s)
    if settings.lower == "codebook":
        channels = codebook_channels(accelerometer_columns(slots, FeatureSettings()))
    else:
        starter = read_model_file(STARTER)
        features = accelerometer_columns(slots, starter.config.features)
        chances = starter.part_for("").predict_proba(slots.index().join(features))
        chances[features["acc.motion_std"].isna()] = np.nan
        channels = pd.DataFrame(chances, columns=starter.activities)
    return micro_columns(channels, len(windows.start_ns))
