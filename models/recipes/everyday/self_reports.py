"""Which of ExtraSensory's self-reports the sensors bear out.

People report from memory, and leave the phone behind. Most minutes called running show no running.
"""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.everyday.speed import speeds_of

_STATS = "acc.raw_acc_magnitude_stats_"
_RHYTHM = "acc.raw_acc_magnitude_autocorrelation_"
_LIMITS = pd.DataFrame.from_dict(
    {
        "still": (0, 0.15, 0, 3),
        "walking": (0.08, 2, 0, 3.5),
        "running": (0.4, 2, 0, 7),
        "biking": (0.04, 2, 1.5, 14),
        "in a vehicle": (0.004, 0.25, 2, np.inf),
    },
    orient="index",
    columns=["least_std_g", "most_std_g", "least_m_s", "most_m_s"],
)
_RUNNING_STEP_S = (0.275, 0.425)
_RUNNING_STRIDE_S = (0.625, 0.825)


def movement_codes(table: pd.DataFrame) -> Ints:
    """The number of each row's movement, or -1 if it has none."""
    return pd.Index(MOVEMENTS).get_indexer(table["activity"])


def with_sound_units(table: pd.DataFrame) -> pd.DataFrame:
    """Without the people whose phone does not read about 1 g."""
    usual_g = table.groupby("user")[f"{_STATS}mean"].transform("median")
    return table[usual_g.between(0.8, 1.2)].reset_index(drop=True)


def motion_agrees(table: pd.DataFrame) -> Mask:
    """Whether the size and the rhythm of each row's motion suit its label."""
    std_g = table[f"{_STATS}std"].to_numpy()
    regularity = table[f"{_RHYTHM}normalized_ac"].to_numpy()
    period_s = table[f"{_RHYTHM}period"]
    steps = (regularity > 0.5) & (std_g > 0.1)
    quick = period_s.between(*_RUNNING_STEP_S) | period_s.between(*_RUNNING_STRIDE_S)
    runs = quick.to_numpy() & (std_g >= 0.4)
    # In a pocket, pedalling has the rhythm of running but not its force.
    pedals = ~steps | (std_g < 0.5)
    rhythms = {
        "still": ~steps,
        "walking": ~runs,
        "running": runs,
        "biking": pedals,
        "in a vehicle": ~steps,
    }
    labelled_as = [table["activity"] == name for name in rhythms]
    rhythm_suits = np.select(labelled_as, list(rhythms.values()), default=False)
    size_suits = (std_g >= _limit(table, "least_std_g")) & (std_g < _limit(table, "most_std_g"))
    return rhythm_suits & size_suits


def too_fast(table: pd.DataFrame) -> Mask:
    return speeds_of(table).speed_m_s > _limit(table, "most_m_s")


def too_slow(table: pd.DataFrame) -> Mask:
    """That may be a red light, and so it does not contradict the label."""
    return speeds_of(table).speed_m_s < _limit(table, "least_m_s")


def _limit(table: pd.DataFrame, name: str) -> Floats:
    """For each row's movement; NaN if it has none."""
    return _LIMITS[name].reindex(table["activity"]).to_numpy(float)
