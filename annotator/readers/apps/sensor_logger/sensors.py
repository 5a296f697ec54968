"""Sensor Logger's tables, from CSV or JSON alike, become streams and labels."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from annotator.clock import NO_TIME, SECOND
from annotator.draft import Draft
from annotator.labels import tidy
from annotator.readers.gravity import add_acceleration, add_with_gravity, store_acceleration
from annotator.readers.streams import Rows, add_fixes, add_magnetism, add_scans, read_axes
from annotator.readers.tables import Table
from annotator.readers.times import read_times
from annotator.settings import ReadSettings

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
_STALE_S = -1.0
_SILENCE_DBFS = -100.0


@dataclass
class Export:
    """One recording. `tables` has those sensors that have any rows."""

    draft: Draft
    tables: Mapping[str, Table]
    user_settings: ReadSettings

    def stated(self, key: str) -> str:
        metadata = self.tables.get("metadata")
        return metadata.text(key)[0] if metadata and key in metadata else ""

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
        for table in self.tables.values():
            if "seconds_elapsed" in table:
                time = read_times(table, "time", self.settings).ns
                elapsed = table.loose_numbers("seconds_elapsed")[0]
                if len(rows := np.flatnonzero((time != NO_TIME) & ~np.isnan(elapsed))):
                    return int(time[rows[0]]) - round(elapsed[rows[0]] * SECOND)
        return None

    def rows(self, sensor: str, stream: str, draft: Draft | None = None) -> Rows:
        table = self.tables[sensor]
        rows = Rows(draft or self.draft, stream, table, read_times(table, "time", self.settings))
        if "seconds_elapsed" in table:
            stale = table.loose_numbers("seconds_elapsed")[0] < _STALE_S
            rows.drop(stale, "stale: from before the recording started")
        return rows

    def add_sensors(self, *, loudness: bool) -> None:
        self._add_acceleration()
        if "magnetometer" in self.tables:
            add_magnetism(self.rows("magnetometer", "mag"), "xyz")
        if "location" in self.tables:
            add_fixes(self.rows("location", "gps"), _GPS)
        if "wifi" in self.tables:
            add_scans(self.rows("wifi", "wifi"), "bssid", "level")
        if loudness and "microphone" in self.tables:
            rows = self.rows("microphone", "loudness")
            rows.store(dbfs=np.maximum(rows.numbers("dbfs"), _SILENCE_DBFS))

    def add_marks(self) -> None:
        """A mark says where an activity starts. It lasts until the next, or the recording's end."""
        if "annotation" not in self.tables or (extent := self.draft.extent()) is None:
            return
        rows = self.rows("annotation", "labels", Draft())
        marks = pd.DataFrame({"start_ns": rows.times.ns, "activity": rows.table.text("text")})
        marks = marks[rows.keep].sort_values("start_ns", kind="stable")
        self.draft.add_spans(marks.assign(end_ns=np.append(marks["start_ns"], extent[1])[1:]))
        self.draft.audit.entries += [e for e in rows.draft.audit.entries if e.outcome == "warning"]

    def _add_acceleration(self) -> None:
        has = self.tables.keys()
        if "totalacceleration" in has:
            rows = self.rows("totalacceleration", "acc")
            store_acceleration(rows, read_axes(rows, "xyz"), scale=self._sign(needs_platform=False))
        elif {"accelerometer", "gravity"} <= has:
            gravity = self.rows("gravity", "acc", Draft())
            add_with_gravity(self.rows("accelerometer", "acc"), "xyz", gravity, "xyz", self._sign())
        elif "accelerometeruncalibrated" in has:
            sign = self._sign(needs_platform=False)
            rows = self.rows("accelerometeruncalibrated", "acc")
            unit = ("g" if sign < 0 else "m/s²") if self.platform else None
            add_acceleration(rows, "xyz", unit=unit, g_is_ios=True)
        elif "accelerometer" in has:
            rows = self.rows("accelerometer", "acc")
            store_acceleration(rows, read_axes(rows, "xyz"), scale=self._sign(), has_gravity=False)

    def _sign(self, *, needs_platform: bool = True) -> int:
        if needs_platform and not self.platform:
            self.draft.audit.warn(
                "acc",
                f"{self.tables['accelerometer'].source} comes with no platform, so its signs "
                "are taken as Android's. An iPhone's are the opposite.",
            )
        standardised = self.stated("standardisation").lower() in ("true", "1")
        return -1 if self.platform == "ios" and not standardised else 1
