"""Which columns of a table a model learns from."""

from fnmatch import fnmatchcase

import pandas as pd

from annotator.errors import InputError, listed
from semctx.config import FeatureSettings
from semctx.features.audio import yaafe
from semctx.features.motion import accelerometer, magnetometer
from semctx.tables.columns import feature_columns

# What semctx adds to the papers' features of the same sensors.
_ADDED_NAMES = frozenset(accelerometer.NAMES + yaafe.NAMES + magnetometer.ADDED_NAMES) - {
    *accelerometer.THESIS_NAMES,
    *yaafe.THESIS_NAMES,
}


def usable_features(table: pd.DataFrame, settings: FeatureSettings) -> list[str]:
    """The features that the config asks for and that were measured at least once."""
    offered = feature_columns(table)
    names = [
        name
        for name in offered
        if name.partition(".")[0] in settings.sensors
        and (settings.extended or name not in _ADDED_NAMES)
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
