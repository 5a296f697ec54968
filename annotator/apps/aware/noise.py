"""The ambient noise plugin. Its `double_decibels` has three scales, depending on who wrote it.

Android's plugin writes dBFS plus 96, and its early versions wrote dBFS without the sign. The
iPhone's writes 1 plus a hundredth of dBFS.
"""

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.readers.rows import Rows
from annotator.readers.rules import floored_loudness
from annotator.tables import Table

DECIBELS = "double_decibels"
_RMS = "double_rms"
_ANDROID_FULL_SCALE_DB = 96
_FEWEST_TO_COMPARE = 10


def add_noise(rows: Rows) -> None:
    decibels = rows.numbers(DECIBELS)
    rows.drop(decibels == 0, "the microphone gave nothing")
    rows.store(dbfs=floored_loudness(_dbfs(decibels, rows.log.pieces.sample)))


def _dbfs(decibels: Floats, sample: Table) -> Floats:
    """The sample decides, so that all of one phone's rows have one scale."""
    logged, _ = sample.loose_numbers(DECIBELS)
    usable = np.isfinite(logged) & (logged > 0)
    if usable.any() and logged[usable].max() <= 1:
        return 100 * (decibels - 1)
    if _RMS in sample and _falls_as_it_gets_louder(
        logged[usable], sample.loose_numbers(_RMS)[0][usable]
    ):
        return -decibels
    return decibels - _ANDROID_FULL_SCALE_DB


def _falls_as_it_gets_louder(decibels: Floats, rms: Floats) -> bool:
    pairs = pd.DataFrame({"decibels": decibels, "rms": rms})
    return bool(pairs.corr("spearman", min_periods=_FEWEST_TO_COMPARE).iloc[0, 1] < -0.5)
