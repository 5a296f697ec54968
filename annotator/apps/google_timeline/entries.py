"""What the entries of an export say of time and position, in either phone's spelling."""

import math
import re
from array import array
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annotator.clock import MINUTE
from annotator.errors import InputError
from annotator.readers.messages import (
    checked_position,
    checked_time_ns,
    number_in,
    optional_number_in,
)

# An iPhone's export is one list without a name, and `locations` is that of Records.json.
LISTS = ("", "semanticSegments", "rawSignals", "locations")

_DEGREES = r"\s*([+-]?\d{1,3}(?:\.\d+)?(?:[eE]-\d+)?)\s*°?\s*"
_POSITION = re.compile(rf"(?:geo:)?{_DEGREES},{_DEGREES}(?:[,;].*)?")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_MOST_OFFSET_MIN = 18 * 60


class Columns:
    """Rows of a time and some numbers, at eight bytes a value."""

    def __init__(self, *names: str) -> None:
        self._names = names
        self._times = array("q")
        self._values = array("d")

    def __len__(self) -> int:
        return len(self._times)

    def add(self, time_ns: int, *values: float) -> None:
        self._times.append(time_ns)
        self._values.extend(values)

    def table(self) -> pd.DataFrame:
        values = np.array(self._values).reshape(-1, len(self._names))
        table = pd.DataFrame(values, columns=self._names, copy=False)
        table.insert(0, "time_ns", np.array(self._times, np.int64))
        return table


class _Stamp(NamedTuple):
    time_ns: int
    offset_s: float


class Timeline:
    """Google's names for places and activities are guesses, and are not kept.

    Offsets from UTC are `stated` in fields of their own, or else are those in the times of visits
    and activities, or of other entries.
    """

    def __init__(self) -> None:
        self.measured = Columns("latitude", "longitude", "accuracy_m", "speed_m_s")
        self.path_points = Columns("latitude", "longitude")
        self.activity_ends = Columns("latitude", "longitude")
        self.visits = Columns("latitude", "longitude", "length_ms")
        self.sightings = Columns("mac", "dbm")
        self.stated_offsets = Columns("offset_s")
        self.segment_offsets = Columns("offset_s")
        self.other_offsets = Columns("offset_s")
        self.devices: set[str] = set()

    def size(self) -> int:
        derived = len(self.path_points) + len(self.activity_ends) + len(self.visits)
        return len(self.measured) + len(self.sightings) + derived

    def add(self, list_name: str, entry: object) -> None:
        """A faulty entry is an InputError, and adds no readings."""
        if not isinstance(entry, dict):
            raise InputError("it is not an object")
        if list_name == "locations":
            self._add_record(entry)
        if "position" in entry:
            self._add_position(entry["position"])
        if "wifiScan" in entry:
            self._add_scan(entry["wifiScan"])
        if list_name != "locations" and ("visit" in entry or "activity" in entry):
            self._add_segment(entry)
        if "timelinePath" in entry:
            self._add_path(entry)

    def _add_segment(self, segment: dict[str, Any]) -> None:
        start = _stamp(segment, "startTime")
        end = _stamp(segment, "endTime")
        if end.time_ns < start.time_ns:
            raise InputError("`endTime` is before `startTime`")
        place = _position(_at(segment, "visit", "topCandidate", "placeLocation"), "placeLocation")
        origin = _position(_at(segment, "activity", "start"), "start")
        destination = _position(_at(segment, "activity", "end"), "end")
        for stamp, key in ((start, "startTime"), (end, "endTime")):
            self.segment_offsets.add(*stamp)
            if (name := f"{key}TimezoneUtcOffsetMinutes") in segment:
                self.stated_offsets.add(stamp.time_ns, _offset_s(segment[name], name))
        if place:
            self.visits.add(start.time_ns, *place, (end.time_ns - start.time_ns) // 10**6)
        if origin:
            self.activity_ends.add(start.time_ns, *origin)
        if destination:
            self.activity_ends.add(end.time_ns, *destination)

    def _add_path(self, segment: dict[str, Any]) -> None:
        start = _stamp(segment, "startTime")
        points = [
            (_point_time_ns(point, start.time_ns), _position(_at(point, "point"), "point"))
            for point in _list(segment, "timelinePath")
        ]
        self.other_offsets.add(*start)
        for time_ns, position in points:
            if position:
                self.path_points.add(time_ns, *position)

    def _add_position(self, signal: object) -> None:
        stamp = _stamp(signal, "timestamp")
        if position := _position(_at(signal, "LatLng") or _at(signal, "latLng"), "LatLng"):
            accuracy_m = optional_number_in(_at(signal, "accuracyMeters"), "accuracyMeters")
            speed = optional_number_in(_at(signal, "speedMetersPerSecond"), "speedMetersPerSecond")
            self.measured.add(stamp.time_ns, *position, accuracy_m, speed)
            self.other_offsets.add(*stamp)

    def _add_scan(self, scan: object) -> None:
        stamp = _stamp(scan, "deliveryTime")
        seen = [
            (_mac(_at(device, "mac")), number_in(_at(device, "rawRssi"), "rawRssi"))
            for device in _list(scan, "devicesRecords")
        ]
        self.other_offsets.add(*stamp)
        for mac, dbm in seen or [(math.nan, math.nan)]:
            self.sightings.add(stamp.time_ns, mac, dbm)

    def _add_record(self, record: dict[str, Any]) -> None:
        if "timestampMs" in record:
            time_ms = round(number_in(record["timestampMs"], "timestampMs"))
            time_ns = checked_time_ns(time_ms * 10**6, "timestampMs")
        else:
            time_ns = _stamp(record, "timestamp").time_ns
        latitude = number_in(record.get("latitudeE7"), "latitudeE7") / 1e7
        longitude = number_in(record.get("longitudeE7"), "longitudeE7") / 1e7
        accuracy_m = optional_number_in(record.get("accuracy"), "accuracy")
        if latitude or longitude:
            self.measured.add(time_ns, *checked_position(latitude, longitude), accuracy_m, math.nan)
        if "deviceTag" in record:
            self.devices.add(str(record["deviceTag"]))


def _at(value: object, *keys: str) -> object:
    """What lies under these keys, one within the other; None if any is missing."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _list(holder: object, key: str) -> list[object]:
    value = _at(holder, key) or []
    if not isinstance(value, list):
        raise InputError(f"`{key}` is not a list")
    return value


def _stamp(holder: object, key: str) -> _Stamp:
    try:
        moment = datetime.fromisoformat(str(_at(holder, key)))
    except ValueError:
        raise InputError(f"`{key}` is not a time") from None
    if (offset := moment.utcoffset()) is None:
        raise InputError(f"`{key}` has no offset from UTC")
    time_ns = (moment - _EPOCH) // _MICROSECOND * 1000
    return _Stamp(checked_time_ns(time_ns, key), offset.total_seconds())


def _offset_s(value: object, name: str) -> float:
    minutes = number_in(value, name)
    if abs(minutes) > _MOST_OFFSET_MIN:
        raise InputError(f"`{name}` is not an offset from UTC")
    return 60 * minutes


def _point_time_ns(point: object, start_ns: int) -> int:
    key = "durationMinutesOffsetFromStartTime"
    if (minutes := _at(point, key)) is None:
        return _stamp(point, "time").time_ns
    return checked_time_ns(start_ns + round(number_in(minutes, key)) * MINUTE, key)


def _position(value: object, name: str) -> tuple[float, float] | None:
    """From `50.1°, 8.7°` or `geo:50.1,8.7`, perhaps under `latLng`. None if there is none."""
    text = _at(value, "latLng") if isinstance(value, dict) else value
    if not text:
        return None
    if not isinstance(text, str) or not (found := _POSITION.fullmatch(text)):
        raise InputError(f"`{name}` is not a position")
    position = checked_position(float(found[1]), float(found[2]))
    return position if any(position) else None


def _mac(value: object) -> float:
    """An address has 48 bits, which a float holds exactly."""
    mac = number_in(value, "mac")
    if not 0 <= mac < 2**48:
        raise InputError("`mac` is not a network's address")
    return mac
