"""Sensor Logger's tables, from CSV or JSON alike, become streams and labels.

Acceleration is TotalAcceleration if that is there, or else Accelerometer plus Gravity, and as a
last resort AccelerometerUncalibrated. An iPhone's signs are flipped, unless the app has
standardised them. Rows from over a second before the recording started are stale, and are dropped,
as are positions with a negative accuracy. Without WiFi scans, the joined network in Network.csv is
used, without a signal strength.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from annotator.apps.sensor_logger.sensors import (
    ACCELEROMETER,
    GRAVITY,
    LOCATION,
    MAGNETOMETER,
    MICROPHONE,
    NETWORK,
    TOTAL_ACCELERATION,
    UNCALIBRATED,
    WIFI,
    LoggedSensor,
    uncalibrated_unit,
)
from annotator.arrays import Ints
from annotator.audit import EntryKind
from annotator.clock import NO_TIME, SECOND
from annotator.readers import rules
from annotator.readers.gravity import (
    add_acceleration,
    add_with_gravity,
    gravity_stream,
    store_acceleration,
)
from annotator.readers.rows import Log, Rows
from annotator.readers.streams import add_fixes, add_magnetism, add_scans, drop_stale, read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.recording.sensors import XYZ
from annotator.settings import ReadSettings
from annotator.spelling import tidy
from annotator.tables import Pieces, key_of
from annotator.times import read_times, timed

ANNOTATION = LoggedSensor("Annotation", "labels", {"activity": "text"})
METADATA = "metadata"
_PAUSE_NS = 5 * SECOND


@dataclass
class SensorLoggerExport:
    """One recording. `tables` has those sensors that have any rows."""

    builder: RecordingBuilder
    tables: Mapping[str, Pieces]
    user_settings: ReadSettings

    def stated(self, key: str) -> str:
        metadata = self.tables.get(METADATA)
        return metadata.sample.text(key)[0] if metadata and key in metadata.sample else ""

    @cached_property
    def settings(self) -> ReadSettings:
        zone = self.stated("recording timezone")
        if zone not in available_timezones():
            return self.user_settings
        return self.user_settings.model_copy(update={"timezone": zone})

    @cached_property
    def platform(self) -> str | None:
        stated = tidy(self.stated("platform"))
        return next((name for name in ("ios", "android") if name in stated), None)

    def start_ns(self) -> int | None:
        """When the recording was started: any row's time, less its seconds elapsed."""
        for table in (pieces.sample for pieces in self.tables.values()):
            if "seconds_elapsed" in table:
                time = read_times(table, "time", self.settings).ns
                elapsed, _ = table.loose_numbers("seconds_elapsed")
                if len(rows := np.flatnonzero((time != NO_TIME) & ~np.isnan(elapsed))):
                    return int(time[rows[0]]) - round(elapsed[rows[0]] * SECOND)
        return None

    def loudness_times_ns(self) -> Ints:
        """When loudness was logged, in order. Its gaps show where the recording was paused."""
        found = [np.empty(0, np.int64)]
        if pieces := self.tables.get(MICROPHONE.key):
            found += [times.ns for _, times in timed(pieces, "time", self.settings)]
        time_ns = np.unique(np.concatenate(found))
        return time_ns[time_ns >= (self.start_ns() or 0)]

    def add_sensors(self, *, loudness: bool) -> None:
        self._add_acceleration()
        for rows in self._rows(MAGNETOMETER):
            add_magnetism(rows, XYZ)
        for rows in self._rows(LOCATION):
            _add_fixes(rows, _keys(LOCATION))
        for rows in self._rows(WIFI):
            add_scans(rows, _keys(WIFI)["network"], _keys(WIFI)["dbm"])
        # Among scans, the one joined network would look like all the others coming and going.
        if "wifi" not in self.builder.parts:
            for rows in self._rows(NETWORK):
                _add_joined_network(rows, _keys(NETWORK)["network"])
        if loudness:
            for rows in self._rows(MICROPHONE):
                rows.store(dbfs=rules.floored_loudness(rows.numbers(_keys(MICROPHONE)["dbfs"])))

    def add_marks(self) -> None:
        """A mark says where an activity starts. It lasts until the next, or the recording's end."""
        if ANNOTATION.key not in self.tables or (extent := self.builder.extent()) is None:
            return
        # Adding the spans counts them as read, so of the rows' own audit only warnings are wanted.
        apart = RecordingBuilder()
        marks = pd.concat(map(_marks_in, self._rows(ANNOTATION, apart)))
        marks = marks.sort_values("start_ns", kind="stable", ignore_index=True)
        _, end_ns = extent
        spans = marks.assign(end_ns=np.append(marks["start_ns"], end_ns)[1:])
        self.builder.add_spans(spans, stretched=True)
        self.builder.audit.entries += apart.audit.with_outcome("warning")

    def _rows(
        self, sensor: LoggedSensor, builder: RecordingBuilder | None = None
    ) -> Iterator[Rows]:
        """None at all if the sensor is missing."""
        if (pieces := self.tables.get(sensor.key)) is None:
            return
        log = Log(builder or self.builder, sensor.stream, pieces)
        for rows in log.each(timed(pieces, "time", self.settings)):
            drop_stale(rows)
            yield rows

    def _add_acceleration(self) -> None:
        has = self.tables.keys()
        sign = rules.platform_sign(self._convention)
        if TOTAL_ACCELERATION.key in has:
            for rows in self._rows(TOTAL_ACCELERATION):
                store_acceleration(rows, read_axes(rows, XYZ), scale=sign)
        elif UNCALIBRATED.key in has and not {ACCELEROMETER.key, GRAVITY.key} <= has:
            for rows in self._rows(UNCALIBRATED):
                add_acceleration(rows, XYZ, unit=uncalibrated_unit(self._convention), g_is_ios=True)
        elif ACCELEROMETER.key in has:
            gravity = gravity_stream(self._rows(GRAVITY, RecordingBuilder()), XYZ)
            if not self.platform:
                self.builder.audit.warn(
                    "acc",
                    f"{self.tables[ACCELEROMETER.key].sample.source} does not say which kind of "
                    "phone recorded it, so it is read as from Android. An iPhone's axes have the "
                    "opposite signs.",
                )
            for rows in self._rows(ACCELEROMETER):
                add_with_gravity(rows, XYZ, gravity, sign)

    @cached_property
    def _convention(self) -> str | None:
        """Whose units and signs the values have. The app can give an iPhone's as Android's."""
        standardised = self.stated("standardisation").lower() in ("true", "1")
        return "android" if self.platform and standardised else self.platform


def pauses_in(time_ns: Ints) -> Ints:
    """The start and end of each gap in steady readings, in shape (gaps, 2)."""
    steps = np.diff(time_ns)
    usual = int(np.median(steps)) if len(steps) else 0
    before = np.flatnonzero(steps > max(_PAUSE_NS, 3 * usual))
    return np.column_stack([time_ns[before] + usual, time_ns[before + 1]])


def _keys(sensor: LoggedSensor) -> dict[str, str]:
    return {ours: key_of(theirs) for ours, theirs in sensor.columns.items()}


def _add_fixes(rows: Rows, keys: Mapping[str, str]) -> None:
    if keys["accuracy_m"] in rows.table:
        accuracy_m, _ = rows.table.loose_numbers(keys["accuracy_m"])
        rows.drop(rules.is_invalid_fix(accuracy_m), "the phone marked the fix as invalid")
    add_fixes(rows, {**keys, "accuracy": keys["accuracy_m"], "speed": keys["speed_m_s"]})


def _add_joined_network(rows: Rows, key: str) -> None:
    """Its `strength` is a percentage, which says nothing certain of dBm."""
    bssids = rows.table.text(key) if key in rows.table else pd.Series([""] * len(rows.table))
    network = rules.joined_networks(bssids)
    rows.drop(network == "", "no WiFi network was joined", EntryKind.NO_READING)
    rows.store(network=network)


def _marks_in(rows: Rows) -> pd.DataFrame:
    activity = rows.table.text(ANNOTATION.columns["activity"])
    return pd.DataFrame({"start_ns": rows.times.ns, "activity": activity})[rows.keep]
