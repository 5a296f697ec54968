"""Which columns of a table a model learns from.

A table may come from elsewhere, and its features may be called anything after the sensor's prefix.
So a column counts as one of ours only by its exact name.
"""

from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import NamedTuple, get_args

import pandas as pd

from annotator.errors import InputError, listed
from semctx.config import Config, FeatureSettings, MotionSet, with_options
from semctx.extraction.families import FAMILIES, Family, Role, Switch
from semctx.features.audio.yaafe import LOUDNESS_NAMES
from semctx.tables.columns import feature_columns, sensor_of
from semctx.tables.times import window_lengths_s


class FoundFamily(NamedTuple):
    """The columns of a table that have a family's names, and whether none of those is missing."""

    family: Family
    columns: list[str]
    is_whole: bool


def families_in(table: pd.DataFrame, config: Config) -> list[FoundFamily]:
    """The families of features that the table has any column of, in the table's order."""
    config = _with_window_of(table, config)
    columns = list(table.columns)
    found = []
    for family in FAMILIES:
        if family.role is Role.FEATURES:
            names = family.columns(config)
            own = [name for name in columns if name in names]
            if own:
                found.append(FoundFamily(family, own, is_whole=len(own) == len(names)))
    return sorted(found, key=lambda each: columns.index(each.columns[0]))


def motion_sets_in(table: pd.DataFrame, config: Config) -> dict[str, FoundFamily]:
    found = {each.family.name: each for each in families_in(table, config)}
    return {name: each for name, each in found.items() if name in get_args(MotionSet)}


def unwanted_sets(present: dict[str, FoundFamily], settings: FeatureSettings) -> list[str]:
    """The accelerometer's sets that are left out in favour of those that the config lists.

    A set must be whole: a few of its names may well be someone else's features.
    """
    wanted = settings.accelerometer
    if not any(name in present for name in wanted):
        return []
    return [name for name, found in present.items() if found.is_whole and name not in wanted]


def matched(table: pd.DataFrame, config: Config) -> tuple[pd.DataFrame, Config]:
    """The table without what the config leaves out, and the config of what the table really has.

    A model cuts and measures new logs by that config, so it must describe the training rows.
    """
    settings = config.features
    present = motion_sets_in(table, config)
    unwanted = unwanted_sets(present, settings)
    left_out = {column for name in unwanted for column in present[name].columns}
    left_out |= {name for name in table if sensor_of(name) not in (None, *settings.sensors)}
    kept = table[[name for name in table if name not in left_out]]

    listed_first = dict.fromkeys([*settings.accelerometer, *present])
    sets = [name for name in listed_first if name in present and name not in unwanted]
    changes = {"accelerometer": sets or settings.accelerometer, **_switches_for(kept, config)}
    return kept, _with_window_of(table, with_options(config, {"features": changes}))


def usable_features(table: pd.DataFrame, settings: FeatureSettings) -> list[str]:
    """The features that the config asks for and that were measured at least once."""
    measured = measured_features(table)
    names = wanted_features(measured, settings)
    if not names:
        found = sorted({str(sensor_of(name)) for name in measured})
        raise InputError(
            f"The labelled rows have no features of {listed(settings.sensors)}, which the config "
            f"uses. They have {listed(found) or 'none at all'}."
        )
    return names


def measured_features(table: pd.DataFrame) -> list[str]:
    features = table[feature_columns(table)]
    return list(features.columns[features.notna().any()])


def wanted_features(features: Collection[str], settings: FeatureSettings) -> list[str]:
    """Those that the config's `sensors`, `extended`, `loudness_only` and `exclude` leave in."""
    extended = {name for family in FAMILIES for name in family.extended}
    if settings.loudness_only:
        extended -= set(LOUDNESS_NAMES)
    return [
        name
        for name in features
        if sensor_of(name) in settings.sensors
        and (settings.extended or name not in extended)
        and not is_excluded(name, settings)
    ]


def is_excluded(feature: str, settings: FeatureSettings) -> bool:
    if settings.loudness_only and sensor_of(feature) == "audio" and feature not in LOUDNESS_NAMES:
        return True
    return any(fnmatchcase(feature, pattern) for pattern in settings.exclude)


def _switches_for(table: pd.DataFrame, config: Config) -> dict[str, bool]:
    """Each key that switches features on, and whether the table has any of them."""
    found = [each.family.when for each in families_in(table, config)]
    return {
        family.when.key: family.when in found
        for family in FAMILIES
        if family.role is Role.FEATURES and isinstance(family.when, Switch)
    }


def _with_window_of(table: pd.DataFrame, config: Config) -> Config:
    commonest_s = float(window_lengths_s(table).index[0])
    return config.model_copy(update={"window_s": commonest_s})
