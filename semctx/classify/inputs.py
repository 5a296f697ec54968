"""Which columns of a table a model learns from, and the features that it derives itself."""

from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.clock import DAY, local_ns, to_ns
from annotator.errors import InputError, listed
from semctx.config import FeatureSettings
from semctx.features.extract import ADDED_NAMES
from semctx.table import feature_columns, local_days


def usable_features(table: pd.DataFrame, settings: FeatureSettings) -> list[str]:
    """The features that the config asks for and that were measured at least once."""
    offered = feature_columns(table)
    names = [
        name
        for name in offered
        if name.partition(".")[0] in settings.sensors
        and (settings.extended or name not in ADDED_NAMES)
        and not any(fnmatchcase(name, pattern) for pattern in settings.exclude)
        and table[name].notna().any()
    ]
    if not names:
        found = {name.partition(".")[0] for name in offered if table[name].notna().any()}
        raise InputError(
            f"The labelled rows have no features of {listed(settings.sensors)}, which the config "
            f"uses. They have {listed(sorted(found)) or 'none at all'}."
        )
    return names


def time_of_day(table: pd.DataFrame) -> Floats:
    """The local time as a point on a circle, shape (rows, 2); NaN where it is unknown."""
    offset_s = table["utc_offset_s"].to_numpy()
    share = local_ns(to_ns(table["time"]), offset_s) % DAY / DAY
    angle = np.where(np.isnan(offset_s), np.nan, 2 * np.pi * share)
    return np.column_stack([np.sin(angle), np.cos(angle)])


def weekend(table: pd.DataFrame) -> Floats:
    """1 on Saturday and Sunday, shape (rows, 1); NaN where the local time is unknown."""
    since_monday = (local_days(table) + 3) % 7  # 1970 began on a Thursday
    return np.where(table["utc_offset_s"].isna(), np.nan, since_monday >= 5)[:, None]
