"""Which columns of a table a model learns from."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import get_args

import pandas as pd

from annotator.errors import InputError, listed
from semctx.config import Config, FeatureSettings, MotionSet, with_options
from semctx.features.audio import yaafe
from semctx.features.motion import accelerometer, magnetometer
from semctx.model.everyday.movement import COLUMNS as EVERYDAY_COLUMNS
from semctx.tables.columns import feature_columns, sensor_of
from semctx.tables.times import window_lengths_s

# What semctx adds to the papers' features of the same sensors.
_ADDED_NAMES = frozenset(accelerometer.NAMES + yaafe.NAMES + magnetometer.ADDED_NAMES) - {
    *accelerometer.THESIS_NAMES,
    *yaafe.THESIS_NAMES,
}


def motion_set_of(column: str) -> str | None:
    """The accelerometer's feature set that has this column; None for any other column."""
    if column in accelerometer.NAMES:
        return "standard"
    return next((name for name in get_args(MotionSet) if column.startswith(f"acc.{name}_")), None)


def motion_sets_in(columns: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(motion_set_of, columns))))


def matched(table: pd.DataFrame, config: Config) -> tuple[pd.DataFrame, Config]:
    """The table without what the config leaves out, and the config of what the table really has.

    A model cuts and measures new logs by that config, so it must describe the training rows.
    """
    wanted, present = config.features.accelerometer, motion_sets_in(table.columns)
    sets = [name for name in wanted if name in present] or present or wanted
    kept = [
        name
        for name in table.columns
        if sensor_of(name) in (None, *config.features.sensors)
        and motion_set_of(name) in (None, *sets)
    ]
    window_s = float(window_lengths_s(table).index[0])
    everyday = bool(set(kept) & set(EVERYDAY_COLUMNS))
    config = with_options(config, {"features": {"accelerometer": sets, "everyday": everyday}})
    return table[kept], config.model_copy(update={"window_s": window_s})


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
