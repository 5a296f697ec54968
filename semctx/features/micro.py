"""Each window cut into slots of a few seconds, for reading micro activities in their order.

A table holds them as columns `micro.<slot>.<channel>`.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.alignment import Windows
from annotator.clock import SECOND
from annotator.errors import InputError

PREFIX = "micro."
_NAME = re.compile(r"micro\.(\d+)\.(.+)")
_SENSOR_NOISE_M_S2 = 0.02
_MOST_SLOTS = 1000


def slots_of(windows: Windows, slot_s: float) -> Windows:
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


def codebook_channels(features: pd.DataFrame) -> pd.DataFrame:
    """How hard, how jerkily and how rhythmically the phone moves, however it is turned."""
    sizes = np.log(features[["acc.motion_std", "acc.jerk"]] + _SENSOR_NOISE_M_S2)
    # The rhythm of a phone at rest is that of noise.
    rhythm = features[["acc.dominant_hz", "acc.periodicity"]].fillna(0)
    rhythm = rhythm.mul(np.tanh(features["acc.motion_std"]), axis=0)
    return sizes.join(rhythm).rename(columns=lambda name: name.removeprefix("acc."))


def micro_columns(channels: pd.DataFrame, windows: int) -> pd.DataFrame:
    """From a row for each slot to a row for each window."""
    names = micro_names(range(len(channels) // windows), list(channels))
    return pd.DataFrame(channels.to_numpy().reshape(windows, -1), columns=names)


def micro_names(slots: Iterable[int], channels: Sequence[str]) -> list[str]:
    return [f"{PREFIX}{slot}.{channel}" for slot in slots for channel in channels]


def micro_layout(columns: Iterable[str]) -> tuple[list[int], list[str]]:
    """The slots and channels that a table has."""
    found = [match for name in columns if (match := _NAME.fullmatch(name))]
    if not found:
        raise InputError(
            "The table has no micro.* columns, which [micro] in the config needs. Make it with "
            "the same config, or give the logs themselves."
        )
    return sorted({int(match[1]) for match in found}), sorted({match[2] for match in found})
