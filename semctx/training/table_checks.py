"""Remarks on settings that cannot take effect on a table, and on features that go unused."""

from collections.abc import Collection, Iterator
from fnmatch import filter as matching
from functools import cache

import pandas as pd

from annotator.errors import listed
from semctx.config import Config, FeatureSettings, load_config
from semctx.config.files import preset_names
from semctx.config.idle import changed_settings
from semctx.extraction.families import FAMILIES
from semctx.features.audio import events, yaafe
from semctx.tables.columns import MICRO_PREFIX, columns_of, feature_columns, micro_layout, sensor_of
from semctx.tables.times import window_lengths_s
from semctx.training.columns import (
    families_in,
    is_excluded,
    measured_features,
    motion_sets_in,
    unwanted_sets,
    wanted_features,
)

# A table does not record these, so nothing can check that it was made with them.
_FOR_RAW_READINGS = (
    "logs.policy",
    "logs.questions.",
    "logs.durations.",
    "logs.plain.",
    "logs.apps.",
    "logs.diary.",
    "logs.calibration.",
)
_REMEDY = "Give the logs themselves, or make the table with the same config."


def unmatched_settings(
    table: pd.DataFrame, config: Config, streams: Collection[str] = ()
) -> Iterator[str]:
    """Remarks on settings that name something which the labelled rows do not have.

    `streams` names those of the logs, if the table was measured from logs.
    """
    changed = changed_settings(config, load_config())
    for pattern in config.features.exclude:
        if not matching(feature_columns(table), pattern):
            yield f'The pattern "{pattern}" in features.exclude matches no feature.'
    labelled = table[table["activity"].notna()]
    measured = labelled.columns[labelled.notna().any()]
    sensors = list(dict.fromkeys(config.features.sensors))
    absent = []
    if "features.sensors" in changed:
        absent = [sensor for sensor in sensors if not columns_of([sensor], measured)]
    if absent:
        yield f"features.sensors has {listed(absent)}, but no labelled row has such features."
    for sensor in sensors:
        if len(labelled) and sensor not in absent and _has_readings(sensor, table, streams):
            yield from _if_unusable(sensor, table, labelled, config.features)
    if config.features.sound_events and "audio" in sensors and events.NAMES[0] not in measured:
        yield (
            "features.sound_events is true, but no labelled row has sound events. They come from "
            "sound files, and a table must have been made with that setting."
        )
    unlabelled = [name for name in config.classifier.also if name not in measured]
    if unlabelled and "classifier.also" in changed:
        yield f"classifier.also has {listed(unlabelled)}, but no row has such a label."


def _has_readings(sensor: str, table: pd.DataFrame, streams: Collection[str]) -> bool:
    read = {stream for family in FAMILIES if family.sensor == sensor for stream in family.streams}
    has_values = table[columns_of([sensor], table.columns)].notna().any(axis=None)
    return bool(has_values or read.intersection(streams))


def _if_unusable(
    sensor: str, table: pd.DataFrame, labelled: pd.DataFrame, settings: FeatureSettings
) -> Iterator[str]:
    """A remark, if the model would learn from none of the sensor's features."""
    own = columns_of([sensor], feature_columns(table))
    measured = measured_features(labelled[own])
    is_meant = all(is_excluded(name, settings) for name in own)
    if is_meant or wanted_features(measured, settings):
        return
    if measured:
        cause = (
            f"They give only {listed(measured, 3)}, which the config leaves out. To learn from "
            "those, set features.extended = true and keep them out of features.exclude."
        )
    elif measured_features(table[own]):
        cause = "They give features only where there is no label. Label some of that time."
    else:
        cause = "They are too sparse, or of the wrong kind, for the features in docs/features.md."
    yield f"There are {sensor} readings, but the model has no {sensor} feature. {cause}"


def needs_sound_files(features: Collection[str]) -> Iterator[str]:
    """A remark, if a model with these features would fail on logged loudness."""
    if set(features) & {*yaafe.SPECTRAL_NAMES, *events.NAMES}:
        yield (
            "The model learnt from sound files, but live data from Sensor Logger has only "
            "loudness. For use on that, train with features.loudness_only = true."
        )


def mixed_windows(table: pd.DataFrame) -> Iterator[str]:
    lengths_s = window_lengths_s(table)
    if len(lengths_s) > 1:
        counts = (f"{count:,} of {length:g} s" for length, count in lengths_s.items())
        yield (
            f"The table's windows differ in length: {listed(counts, 3)}. Features depend on the "
            f"length, and the model will cut logs into windows of {lengths_s.index[0]:g} s."
        )


def settings_for_logs(table: pd.DataFrame, config: Config, *, window_given: bool) -> Iterator[str]:
    """Remarks on settings for measuring logs, when the source is a table."""
    changed = changed_settings(config, load_config())
    window_s = window_lengths_s(table).index[0]
    if window_s != config.window_s and (window_given or "window_s" in changed):
        yield (
            f"The table's windows of {window_s:g} s are used, and not {config.window_s:g} s, "
            f"because a table is never cut again. {_REMEDY}"
        )
    if "acc" in config.features.sensors:
        yield from _other_motion_sets(table, config, changed)
    yield from _left_out_columns(table, config, changed)
    unchecked = _unchecked_settings(table, config, changed)
    if unchecked:
        yield (
            f"A table's features are already measured, so {listed(unchecked)} cannot be applied "
            "to it. Make sure that it was made with the same config."
        )


def _other_motion_sets(table: pd.DataFrame, config: Config, changed: list[str]) -> Iterator[str]:
    present = motion_sets_in(table, config)
    lacking = [name for name in config.features.accelerometer if name not in present]
    if lacking and (present or "features.accelerometer" in changed):
        yield (
            f"The table lacks the {listed(lacking)} accelerometer features, so the model "
            f"learns from those that it has. {_REMEDY}"
        )
    unwanted = unwanted_sets(present, config.features)
    if unwanted:
        yield (
            f"The table's {listed(unwanted)} accelerometer features are left out. To learn from "
            "them, list them in features.accelerometer."
        )


def _left_out_columns(table: pd.DataFrame, config: Config, changed: list[str]) -> Iterator[str]:
    """Columns that may be the user's own, and that they cannot have meant to leave out."""
    settings = config.features
    measured = [name for name in measured_features(table) if not is_excluded(name, settings)]
    of_other_sensors = [name for name in measured if sensor_of(name) not in settings.sensors]
    if of_other_sensors and "features.sensors" not in changed:
        yield (
            f"The model does not learn from {listed(of_other_sensors, 3)}, because "
            f"features.sensors has only {listed(settings.sensors)}. Add the sensor there."
        )
    unwanted = set(measured) - {*wanted_features(measured, settings), *of_other_sensors}
    namesakes = [
        name
        for found in families_in(table, config)
        if not found.is_whole
        for name in found.columns
        if name in unwanted
    ]
    if namesakes:
        yield (
            f"The model does not learn from {listed(namesakes, 3)}, because semctx has features "
            "of those names, which features.extended = false leaves out. If they are your own, "
            "rename them."
        )


def _unchecked_settings(table: pd.DataFrame, config: Config, changed: list[str]) -> list[str]:
    """The changed settings that the table shows no sign of having been made with."""
    settings = config.features
    window_s = window_lengths_s(table).index[0]
    unchecked = [name for name in changed if name.startswith(_FOR_RAW_READINGS)]
    sets_and_rate = (tuple(settings.accelerometer), settings.rate_hz)
    if "features.rate_hz" in changed and sets_and_rate not in _preset_rates():
        unchecked.append("features.rate_hz")
    step_s = table.sort_values("time").groupby("user")["time"].diff().dt.total_seconds().median()
    if config.steps_per_window > 1 and abs(step_s * config.steps_per_window / window_s - 1) > 0.01:
        unchecked.append("steps_per_window")
    if config.micro.upper != "none" and any(name.startswith(MICRO_PREFIX) for name in table):
        slots, _ = micro_layout(table.columns)
        if len(slots) != round(window_s / config.micro.window_s):
            unchecked.append("micro.window_s")
    return unchecked


@cache
def _preset_rates() -> set[tuple[tuple[str, ...], float]]:
    """A table that has a preset's features was most likely made at that preset's rate."""
    presets = (load_config(name).features for name in preset_names())
    return {(tuple(features.accelerometer), features.rate_hz) for features in presets}
