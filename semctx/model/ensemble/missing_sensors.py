"""Which of a classifier's sensors a row lacks.

A set of sensors is named by joining them in alphabetical order, as in `acc+gps`.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from annotator.arrays import Array
from semctx.tables.columns import columns_of, sensor_of

# Loudness alone, say, does not stand for a microphone whose spectrum the classifier learnt from.
_LEAST_MEASURED_SHARE = 0.1
_LEAST_MOTION_SHARE = 0.5


def sensors_in(features: Sequence[str]) -> list[str]:
    return sorted({sensor for sensor in map(sensor_of, features) if sensor})


def lacking_sensors(rows: pd.DataFrame, features: Sequence[str]) -> Array:
    """For each row, the set of sensors that it lacks; empty text if it has them all."""
    lacking = np.full(len(rows), "", object)
    for sensor in sensors_in(features):
        values = rows.reindex(columns=columns_of([sensor], features)).to_numpy(float)
        measured_share = (~np.isnan(values)).mean(axis=1)
        lacking[measured_share < _LEAST_MEASURED_SHARE] += f"+{sensor}"
    return np.array([name.removeprefix("+") for name in lacking], object)


def possible_losses(features: Sequence[str]) -> list[str]:
    """Each set of sensors that a row could lack and still have one."""
    sensors = sensors_in(features)
    return [
        "+".join(lost) for size in range(1, len(sensors)) for lost in combinations(sensors, size)
    ]


def blanked(rows: pd.DataFrame, lacking: str) -> pd.DataFrame:
    """The rows with NaN in every column of these sensors."""
    lost = columns_of(lacking.split("+"), rows.columns)
    return rows.drop(columns=lost).reindex(columns=rows.columns)


def share_lost(lacking: str, features: Sequence[str]) -> float:
    """A guess at how much of the evidence is gone, for when that was not measured in training.

    It is the share of the features, but the accelerometer counts for at least half.
    """
    lost = lacking.split("+")
    share = len(columns_of(lost, features)) / len(columns_of(sensors_in(features), features))
    return max(share, _LEAST_MOTION_SHARE) if "acc" in lost else share
