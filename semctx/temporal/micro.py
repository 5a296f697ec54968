"""The lower layer: each slot of a few seconds becomes the number of a micro activity."""

import math
from typing import Self

import numpy as np
import pandas as pd
import scipy

from annotator.arrays import Floats, Ints
from annotator.errors import InputError
from semctx.config import MicroSettings
from semctx.support.stored import Stored, StoredArray
from semctx.tables.columns import micro_layout, micro_names

_MOST_SLOTS_TO_LEARN = 20_000
_FEWEST_CODES = 3
_MOST_CODES = 48


class Codebook(Stored):
    """A slot gets the nearest of the `centres`, after its channels are divided by `scale`."""

    slots: list[int]
    channels: list[str]
    scale: StoredArray
    centres: StoredArray

    @classmethod
    def fit(cls, table: pd.DataFrame, settings: MicroSettings) -> Self:
        """Needs no labels. The starter model's channels are probabilities: the largest wins."""
        from semctx.support.fitting import KMeans

        slots, channels = micro_layout(table.columns)
        values = _values(table, slots, channels)
        values = values[~np.isnan(values).any(axis=1)]
        scale = np.ones(len(channels))
        centres = np.eye(len(channels))
        if settings.lower == "codebook" and len(values):
            values = values[:: len(values) // _MOST_SLOTS_TO_LEARN + 1]
            scale = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1)
            codes = min(_codebook_size(settings, len(values)), len(np.unique(values, axis=0)))
            centres = KMeans(codes, n_init=3, random_state=0).fit(values / scale).cluster_centers_
        return cls(slots=slots, channels=channels, scale=scale, centres=centres)

    def sequences(self, table: pd.DataFrame) -> Ints:
        """Shape (rows, slots). Slots without readings are skipped, and rows end in -1 instead."""
        values = _values(table, self.slots, self.channels) / self.scale
        nearest = scipy.spatial.distance.cdist(values, self.centres).argmin(axis=1)
        codes = np.where(np.isnan(values).any(axis=1), -1, nearest)
        codes = codes.reshape(len(table), len(self.slots))
        return np.take_along_axis(codes, np.argsort(codes < 0, axis=1, kind="stable"), axis=1)


def _codebook_size(settings: MicroSettings, slots: int) -> int:
    """By the usual rule for k-means, √(n / 2).

    With `upper = "features"`, each pair of codes takes a column, so the rule gives the number of
    pairs instead.
    """
    if settings.codes != "auto":
        return settings.codes
    size = min(math.sqrt(slots / 2), _MOST_CODES)
    if settings.upper == "features":
        size = math.sqrt(size)
    return max(round(size), _FEWEST_CODES)


def _values(table: pd.DataFrame, slots: list[int], channels: list[str]) -> Floats:
    names = micro_names(slots, channels)
    if missing := [name for name in names if name not in table]:
        raise InputError(f"The table lacks {missing[0]}. Every slot needs the same channels.")
    return table[names].to_numpy(float).reshape(-1, len(channels))
