"""Each window cut into slots of a few seconds, for reading micro activities in their order.

A table holds them as columns `micro.<slot>.<channel>`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.clock import SECOND
from annotator.errors import InputError
from annotator.recording.alignment import Windows
from semctx.config import FeatureSettings, MicroSettings
from semctx.extraction.motion import accelerometer_columns
from semctx.support.resources import STARTER
from semctx.tables.columns import micro_names

_SENSOR_NOISE_M_S2 = 0.02
_MOST_SLOTS = 1000


def micro_columns(windows: Windows, settings: MicroSettings) -> pd.DataFrame:
    slots, count = _slots_of(windows, settings.window_s), len(windows.start_ns)
    if settings.lower == "codebook":
        channels = _codebook_channels(accelerometer_columns(slots, FeatureSettings()), count)
    else:
        from semctx.model.file import read_model_file  # scikit-learn is slow to import

        starter = read_model_file(STARTER)
        features = accelerometer_columns(slots, starter.config.features)
        probabilities = starter.classifier_for("").predict_proba(slots.index().join(features))
        probabilities[features["acc.motion_std"].isna()] = np.nan
        channels = pd.DataFrame(probabilities, columns=starter.activities)
    names = micro_names(range(len(channels) // count), list(channels))
    return pd.DataFrame(channels.to_numpy().reshape(count, -1), columns=names)


def _slots_of(windows: Windows, slot_s: float) -> Windows:
    """The same readings in shorter windows, a whole number of them to each."""
    count = round(windows.length_ns / SECOND / slot_s)
    if not 2 <= count <= _MOST_SLOTS:
        raise InputError(
            f"A window of {windows.length_ns / SECOND:g} s must hold from 2 to {_MOST_SLOTS} micro "
            f"windows of {slot_s:g} s. Change window_s or micro.window_s."
        )
    length_ns = windows.length_ns // count
    start_ns = (windows.start_ns[:, None] + np.arange(count) * length_ns).ravel()
    return replace(windows, start_ns=start_ns, length_ns=length_ns)


def _codebook_channels(features: pd.DataFrame, windows: int) -> pd.DataFrame:
    """How hard, how jerkily and how rhythmically the phone moves, however it is turned."""
    sizes = features[["acc.motion_std", "acc.jerk"]]
    # A few readings a second are too slow for any rhythm, but still show how hard the phone moves.
    framed = sizes["acc.motion_std"].notna().to_numpy().reshape(windows, -1)
    slow = (~framed.any(axis=1)).repeat(framed.shape[1])
    spread = np.sqrt(features[[f"acc.var_{axis}" for axis in "xyz"]].sum(axis=1, min_count=3))
    sizes = sizes.fillna(dict.fromkeys(sizes, spread[slow]))
    # The rhythm of a phone at rest is that of noise.
    rhythm = features[["acc.dominant_hz", "acc.periodicity"]].fillna(0)
    rhythm = rhythm.mul(np.tanh(sizes["acc.motion_std"]), axis=0)
    channels = np.log(sizes + _SENSOR_NOISE_M_S2).join(rhythm)
    return channels.rename(columns=lambda name: name.removeprefix("acc."))
