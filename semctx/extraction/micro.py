"""Each window cut into slots of a few seconds, for reading micro activities in their order.

A table holds them as columns `micro.<slot>.<channel>`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annotator.clock import SECOND
from annotator.errors import InputError
from annotator.recording.alignment import Grid, Windows
from semctx.config import Config, FeatureSettings
from semctx.extraction.measured import Measured
from semctx.support.resources import STARTER
from semctx.tables.columns import micro_names

if TYPE_CHECKING:
    from semctx.model.fitted import FittedModel

_SENSOR_NOISE_M_S2 = 0.02
_MOST_SLOTS = 1000
_SIZES = ["acc.motion_std", "acc.jerk"]
_RHYTHM = ["acc.dominant_hz", "acc.periodicity"]


def slot_names(config: Config) -> list[str]:
    if config.micro.lower == "codebook":
        channels = [name.removeprefix("acc.") for name in _SIZES + _RHYTHM]
    else:
        channels = _starter().activities
    return micro_names(range(_slot_count(config)), channels)


def measure_slots(
    windows: Windows, config: Config, motion_features: Callable[[Windows, Config], pd.DataFrame]
) -> Measured:
    """`motion_features` gives the accelerometer's features that a config asks for."""
    count = _slot_count(config)
    if not len(windows.start_ns):
        return Measured(np.empty((0, len(slot_names(config)))))
    slots = _slots_of(windows, count)

    def features_of_slots(settings: FeatureSettings) -> pd.DataFrame:
        slot_s = slots.length_ns / SECOND
        return motion_features(slots, Config(window_s=slot_s, features=settings))

    if config.micro.lower == "codebook":
        channels = _codebook_channels(features_of_slots(FeatureSettings()), count).to_numpy()
    else:
        starter = _starter()
        features = features_of_slots(starter.config.features)
        channels = starter.classifier_for("").predict_proba(slots.index().join(features))
        channels[features["acc.motion_std"].isna()] = np.nan
    return Measured(channels.reshape(len(windows.start_ns), -1))


def _starter() -> "FittedModel":
    from semctx.model.file import read_model_file  # scikit-learn is slow to import

    return read_model_file(STARTER)


def _slot_count(config: Config) -> int:
    window_s = Grid.of(config.window_s).length_ns / SECOND
    count = round(window_s / config.micro.window_s)
    if not 2 <= count <= _MOST_SLOTS:
        raise InputError(
            f"A window of {window_s:g} s must hold from 2 to {_MOST_SLOTS} micro "
            f"windows of {config.micro.window_s:g} s. Change window_s or micro.window_s."
        )
    return count


def _slots_of(windows: Windows, count: int) -> Windows:
    """The same readings in shorter windows, `count` of them to each."""
    length_ns = windows.length_ns // count
    start_ns = (windows.start_ns[:, None] + np.arange(count) * length_ns).ravel()
    return replace(windows, start_ns=start_ns, length_ns=length_ns)


def _codebook_channels(features: pd.DataFrame, slots_per_window: int) -> pd.DataFrame:
    """How hard, how jerkily and how rhythmically the phone moves, however it is turned."""
    sizes = features[_SIZES]
    # A few readings a second are too slow for any rhythm, but still show how hard the phone moves.
    has_rhythm = sizes["acc.motion_std"].notna().to_numpy().reshape(-1, slots_per_window)
    slow = (~has_rhythm.any(axis=1)).repeat(slots_per_window)
    spread = np.sqrt(features[[f"acc.var_{axis}" for axis in "xyz"]].sum(axis=1, min_count=3))
    sizes = sizes.fillna(dict.fromkeys(sizes, spread[slow]))
    # The rhythm of a phone at rest is that of noise, so it counts by how hard the phone moves.
    rhythm = features[_RHYTHM].fillna(0).mul(np.tanh(sizes["acc.motion_std"]), axis=0)
    return np.log(sizes + _SENSOR_NOISE_M_S2).join(rhythm)
