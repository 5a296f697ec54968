"""The feature families: every column that semctx measures, and all that is known about it.

A new family is one entry in FAMILIES. The table, the cache, training, the service and its export
read the list whenever they need it.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

from annotator.recording.alignment import Windows
from semctx.config import Config, MotionSet, Sensor
from semctx.extraction import audio, location, micro, motion, networks, sound_network
from semctx.extraction.measured import Measured
from semctx.features import wifi
from semctx.features.audio import events, yaafe
from semctx.features.location import gps, travel
from semctx.features.motion import (
    accelerometer,
    extrasensory,
    gait,
    lockhart,
    magnetometer,
    siirtola,
)
from semctx.tables.columns import (
    ACCURACY_COLUMN,
    FINGERPRINT_COLUMN,
    POSITION_COLUMNS,
    TRACK_COLUMN,
)

Names = Sequence[str] | Callable[[Config], Sequence[str]]
Measure = Callable[[Windows, Config], Measured]


class Role(IntEnum):
    """What a family's columns are for. A table has them in this order."""

    FEATURES = 1
    PLACES = 2
    MICRO = 3


@dataclass(frozen=True)
class Switch:
    """The family is asked for by this true-or-false key of the config's [features]."""

    key: str

    def __call__(self, config: Config) -> bool:
        return bool(getattr(config.features, self.key))


@dataclass(frozen=True, kw_only=True)
class Family:
    """Columns that are measured together.

    Attributes
    ----------
    name : str
        For one of the accelerometer's sets, this is its name in `features.accelerometer`.
    sensor : str
        The entry of `features.sensors` that it belongs to. A feature's name starts with it.
    streams : tuple of str
        The streams of a recording that `measure` reads.
    names : sequence of str, or a function of the config that gives one
        The exact names of its columns.
    measure : function of the windows and the config
        Its values for each window; NaN where there are no readings. The cache notices a change
        to the config's [features] and [micro], so it may read no other section.
    look_back_ns : int
        How far before a window the readings lie that it can depend on. Clips have none.
    when : function of the config
        Whether a config that uses the sensor asks for it. With a Switch, a model that is trained
        on a table has that key set to whether the table has the family.
    extended : collection of str
        Those of its names that go beyond the papers' features. They are always measured, and
        are learnt from only with `features.extended`.
    identity : str
        What else its values depend on, such as a network. It is part of the cache's key.
    role, dtype
        What its columns are for, and their type.
    """

    name: str
    sensor: Sensor
    streams: tuple[str, ...]
    names: Names
    measure: Measure
    look_back_ns: int = 0
    when: Callable[[Config], bool] = lambda _: True
    extended: Collection[str] = ()
    identity: str = ""
    role: Role = Role.FEATURES
    dtype: str = "float64"

    def columns(self, config: Config) -> Sequence[str]:
        return self.names(config) if callable(self.names) else self.names

    def is_asked_for(self, config: Config) -> bool:
        # Micro activities have a section of their own, which features.sensors does not govern.
        sensor_is_used = self.sensor in config.features.sensors or self.role is Role.MICRO
        return sensor_is_used and self.when(config)


def _motion_set(
    name: MotionSet, names: Names, measure: Measure, extended: Collection[str] = ()
) -> Family:
    return Family(
        name=name,
        sensor="acc",
        streams=("acc",),
        names=names,
        measure=measure,
        when=lambda config: name in config.features.accelerometer,
        extended=extended,
    )


def _prefixed(prefix: str, names: Iterable[str]) -> list[str]:
    return [prefix + name for name in names]


FAMILIES: list[Family] = [
    _motion_set(
        "standard",
        accelerometer.NAMES,
        motion.measure_standard,
        extended=set(accelerometer.NAMES) - set(accelerometer.THESIS_NAMES),
    ),
    _motion_set("gait", _prefixed("acc.gait_", gait.NAMES), motion.measure_gait),
    _motion_set("lockhart", _prefixed("acc.lockhart_", lockhart.NAMES), motion.measure_lockhart),
    _motion_set("siirtola", _prefixed("acc.siirtola_", siirtola.NAMES), motion.measure_siirtola),
    _motion_set("fft", motion.FftNames, motion.measure_fft),
    Family(
        name="extrasensory",
        sensor="acc",
        streams=("acc",),
        names=extrasensory.NAMES,
        measure=motion.measure_extrasensory,
        when=Switch("everyday"),
    ),
    Family(
        name="magnetometer",
        sensor="mag",
        streams=("mag",),
        names=magnetometer.NAMES,
        measure=motion.measure_magnetometer,
        extended=magnetometer.ADDED_NAMES,
    ),
    Family(
        name="yaafe",
        sensor="audio",
        streams=(audio.CLIPS, audio.MEASURED_AUDIO, "loudness"),
        names=yaafe.NAMES,
        measure=audio.measure_yaafe,
        extended=set(yaafe.NAMES) - set(yaafe.THESIS_NAMES),
    ),
    Family(
        name="sound events",
        sensor="audio",
        streams=(audio.CLIPS, audio.MEASURED_AUDIO),
        names=events.NAMES,
        measure=audio.measure_events,
        when=Switch("sound_events"),
        identity=sound_network.SHA256,
    ),
    Family(
        name="gps",
        sensor="gps",
        streams=("gps",),
        names=gps.NAMES,
        measure=location.measure_gps,
        look_back_ns=location.LOOK_BACK_NS,
    ),
    Family(
        name="travel",
        sensor="gps",
        streams=("gps",),
        names=travel.NAMES,
        measure=location.measure_travel,
        look_back_ns=location.LOOK_BACK_NS,
        when=Switch("everyday"),
    ),
    Family(
        name="wifi",
        sensor="wifi",
        streams=("wifi",),
        names=wifi.NAMES,
        measure=networks.measure_wifi,
        look_back_ns=networks.LOOK_BACK_NS,
    ),
    Family(
        name="position",
        sensor="gps",
        streams=("gps",),
        names=POSITION_COLUMNS,
        measure=location.measure_position,
        when=Switch("places"),
        role=Role.PLACES,
    ),
    Family(
        name="accuracy",
        sensor="gps",
        streams=("gps",),
        names=[ACCURACY_COLUMN],
        measure=location.measure_accuracy,
        when=Switch("places"),
        role=Role.PLACES,
    ),
    Family(
        name="access points",
        sensor="wifi",
        streams=("wifi",),
        names=[FINGERPRINT_COLUMN],
        measure=networks.measure_fingerprint,
        when=Switch("places"),
        role=Role.PLACES,
        dtype="str",
    ),
    Family(
        name="track",
        sensor="gps",
        streams=("gps",),
        names=[TRACK_COLUMN],
        measure=location.measure_track,
        when=lambda config: config.features.everyday and config.features.places,
        role=Role.PLACES,
        dtype="str",
    ),
    Family(
        name="micro",
        sensor="acc",
        streams=("acc",),
        names=micro.slot_names,
        measure=lambda windows, config: micro.measure_slots(windows, config, _motion_features),
        when=lambda config: config.micro.upper != "none",
        role=Role.MICRO,
    ),
]


def families_for(config: Config) -> list[Family]:
    """The families that a config asks for, in the order of the table's columns.

    That is by role, then as the config lists its sensors and its accelerometer's sets, then as
    in FAMILIES.
    """
    sensors = config.features.sensors
    sets = config.features.accelerometer
    asked = [family for family in FAMILIES if family.is_asked_for(config)]
    return sorted(asked, key=lambda f: (f.role, _rank(f.sensor, sensors), _rank(f.name, sets)))


def columns_for(config: Config) -> list[str]:
    """The names of the features and the place columns that a config asks for, in order."""
    families = [family for family in families_for(config) if family.role is not Role.MICRO]
    return [name for family in families for name in family.columns(config)]


def look_back_ns() -> dict[str, int]:
    """For each stream that is read, how far before a window any family can look into it."""
    longest: dict[str, int] = {}
    for family in FAMILIES:
        for stream in family.streams:
            longest[stream] = max(longest.get(stream, 0), family.look_back_ns)
    return longest


def measure_families(
    families: Iterable[Family], windows: Windows, config: Config
) -> tuple[pd.DataFrame, list[str]]:
    """Their columns with a row for each window, and remarks on damaged files."""
    tables = []
    remarks: list[str] = []
    for family in families:
        measured = family.measure(windows, config)
        names = list(family.columns(config))
        tables.append(pd.DataFrame(measured.values, columns=names, dtype=family.dtype))
        remarks += measured.remarks
    return pd.concat(tables, axis=1), remarks


def _motion_features(windows: Windows, config: Config) -> pd.DataFrame:
    families = [family for family in families_for(config) if family.sensor == "acc"]
    columns, _ = measure_families(families, windows, config)
    return columns


def _rank(name: str, order: Sequence[str]) -> int:
    return order.index(name) if name in order else len(order)
