"""Sensor Logger's tables, from CSV or JSON alike, become streams and labels."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.clock import NO_TIME, SECOND
from annotator.readers.gravity import (
    add_acceleration,
    add_with_gravity,
    gravity_stream,
    store_acceleration,
)
from annotator.readers.rows import Log, Rows
from annotator.readers.streams import add_fixes, add_magnetism, add_scans, drop_stale, read_axes
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.spelling import tidy
from annotator.tables import Pieces
from annotator.times import read_times, timed

SENSORS = (
    *("totalacceleration", "accelerometer", "gravity", "accelerometeruncalibrated"),
    *("magnetometer", "location", "microphone", "wifi", "annotation", "metadata"),
)
_GPS = {
    "latitude": "latitude",
    "longitude": "longitude",
    "accuracy": "horizontalaccuracy",
    "speed": "speed",
}
_PAUSE_NS = 5 * SECOND
_SILENCE_DBFS = -100.0


@dataclass
class Export:
    """One recording. `tables` has those sensors that have any rows."""

    builder: RecordingBuilder
    tables: Mapping[str, Pieces]
    user_settings: ReadSettings

    def stated(self, key: str) -> str:
        metadata = self.tables.get("metadata")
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
                elapsed = table.loose_numbers("seconds_elapsed")[0]
                if len(rows := np.flatnonzero((time != NO_TIME) & ~np.isnan(elapsed))):
                    return int(time[rows[0]]) - round(elapsed[rows[0]] * SECOND)
        return None

    def pauses_ns(self) -> tuple[Ints, int]:
        """The gaps in the logged loudness, in shape (gaps, 2), and when it ends."""
        pieces = self.tables.get("microphone")
        found = [
            np.empty(0, np.int64),
            *(t.ns for _, t in (timed(pieces, "time", self.settings) if pieces else ())),
        ]
        time_ns = np.unique(np.concatenate(found))
        time_ns = time_ns[time_ns >= (self.start_ns() or 0)]
        steps = np.diff(time_ns)
        usual = int(np.median(steps)) if len(steps) else 0
        before = np.flatnonzero(steps > max(_PAUSE_NS, 3 * usual))
        return np.column_stack([time_ns[before] + usual, time_ns[before + 1]]), int(
            time_ns.max(initial=0)
        )

    def rows(
        self, sensor: str, stream: str, builder: RecordingBuilder | None = None
    ) -> Iterator[Rows]:
        """None at all if the sensor is missing."""
        if (pieces := self.tables.get(sensor)) is None:
            return
        log = Log(builder or self.builder, stream, pieces)
        for rows in log.each(timed(pieces, "time", self.settings)):
            drop_stale(rows)
            yield rows

    def add_sensors(self, *, loudness: bool) -> None:
        self._add_acceleration()
        for rows in self.rows("magnetometer", "mag"):
            add_magnetism(rows, "xyz")
        for rows in self.rows("location", "gps"):
            if _GPS["accuracy"] in rows.table:
                invalid = rows.table.loose_numbers(_GPS["accuracy"])[0] < 0
                rows.drop(invalid, "the phone marked the fix as invalid")
            add_fixes(rows, _GPS)
        for rows in self.rows("wifi", "wifi"):
            add_scans(rows, "bssid", "level")
        for rows in self.rows("microphone", "loudness") if loudness else ():
            rows.store(dbfs=np.maximum(rows.numbers("dbfs"), _SILENCE_DBFS))

    def add_marks(self) -> None:
        """A mark says where an activity starts. It lasts until the next, or the recording's end."""
        if "annotation" not in self.tables or (extent := self.builder.extent()) is None:
            return
        apart = RecordingBuilder()
        marks = pd.concat(
            pd.DataFrame({"start_ns": rows.times.ns, "activity": rows.table.text("text")})[
                rows.keep
            ]
            for rows in self.rows("annotation", "labels", apart)
        ).sort_values("start_ns", kind="stable", ignore_index=True)
        self.builder.add_spans(marks.assign(end_ns=np.append(marks["start_ns"], extent[1])[1:]))
        self.builder.audit.entries += [e for e in apart.audit.entries if e.outcome == "warning"]

    def _add_acceleration(self) -> None:
        has = self.tables.keys()
        if "totalacceleration" in has:
            sign = self._sign(needs_platform=False)
            for rows in self.rows("totalacceleration", "acc"):
                store_acceleration(rows, read_axes(rows, "xyz"), scale=sign)
        elif "accelerometeruncalibrated" in has and not {"accelerometer", "gravity"} <= has:
            sign = self._sign(needs_platform=False)
            unit = ("g" if sign < 0 else "m/s²") if self.platform else None
            for rows in self.rows("accelerometeruncalibrated", "acc"):
                add_acceleration(rows, "xyz", unit=unit, g_is_ios=True)
        elif "accelerometer" in has:
            gravity, sign = (
                gravity_stream(self.rows("gravity", "acc", RecordingBuilder()), "xyz"),
                self._sign(),
            )
            for rows in self.rows("accelerometer", "acc"):
                add_with_gravity(rows, "xyz", gravity, sign)

    def _sign(self, *, needs_platform: bool = True) -> int:
        if needs_platform and not self.platform:
            self.builder.audit.warn(
                "acc",
                f"{self.tables['accelerometer'].sample.source} does not say which kind of phone "
                "recorded it, so it is read as from Android. An iPhone's axes have the opposite "
                "signs.",
            )
        standardised = self.stated("standardisation").lower() in ("true", "1")
        return -1 if self.platform == "ios" and not standardised else 1
