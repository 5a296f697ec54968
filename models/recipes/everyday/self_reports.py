"""Which of ExtraSensory's self-reports the sensors bear out.

People report from memory, and leave the phone behind. Most minutes called running show no running.
"""

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.everyday.speed import speeds_of

_STATS, _RHYTHM = "acc.raw_acc_magnitude_stats_", "acc.raw_acc_magnitude_autocorrelation_"
# The least and the most for each movement, in the order of MOVEMENTS.
_STD_G = np.array([(0, 0.15), (0.08, 2), (0.4, 2), (0.04, 2), (0.004, 0.25)])
_SPEED_M_S = np.array([(0, 3), (0, 3.5), (0, 7), (1.5, 14), (2, np.inf)])
_RUNNING_STEP_S, _RUNNING_STRIDE_S = (0.275, 0.425), (0.625, 0.825)


def movement_codes(table: pd.DataFrame) -> Ints:
    """The number of each row's movement, or -1 if it has none."""
    return pd.Index(MOVEMENTS).get_indexer(table["activity"])


def with_sound_units(table: pd.DataFrame) -> pd.DataFrame:
    """Without the people whose phone does not read about 1 g."""
    usual_g = table.groupby("user")[f"{_STATS}mean"].transform("median")
    return table[usual_g.between(0.8, 1.2)].reset_index(drop=True)


def motion_agrees(table: pd.DataFrame) -> Mask:
    std_g, period_s = table[f"{_STATS}std"].to_numpy(), table[f"{_RHYTHM}period"]
    regularity, y = table[f"{_RHYTHM}normalized_ac"].to_numpy(), movement_codes(table)
    steps = (regularity > 0.5) & (std_g > 0.1)
    quick = period_s.between(*_RUNNING_STEP_S) | period_s.between(*_RUNNING_STRIDE_S)
    runs = quick.to_numpy() & (std_g >= 0.4)
    pedals = ~steps | (
        std_g < 0.5
    )  # in a pocket, they have the rhythm of running but not its force
    rhythm = np.choose(y, [~steps, ~runs, runs, pedals, ~steps], mode="clip")
    return (y >= 0) & rhythm & (std_g >= _STD_G[y, 0]) & (std_g < _STD_G[y, 1])


def too_fast(table: pd.DataFrame) -> Mask:
    return speeds_of(table).speed_m_s > _SPEED_M_S[movement_codes(table), 1]


def too_slow(table: pd.DataFrame) -> Mask:
    """That may be a red light, and so it does not contradict the label."""
    return speeds_of(table).speed_m_s < _SPEED_M_S[movement_codes(table), 0]
