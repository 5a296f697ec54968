"""Sensor Logger's sensors, and how readings that are numbers already become our streams.

export.py applies the same rules to its files, and accounts for each row that it leaves out.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from annotator.readers import rules
from annotator.recording.sensors import XYZ


class LoggedSensor(NamedTuple):
    """`name` is the app's, and `columns` gives its column for each of our stream's."""

    name: str
    stream: str
    columns: Mapping[str, str]

    @property
    def key(self) -> str:
        """Its name as pushes spell it, and as files are compared."""
        return self.name.lower()


_AXES = {axis: axis for axis in XYZ}
TOTAL_ACCELERATION = LoggedSensor("TotalAcceleration", "acc", _AXES)
ACCELEROMETER = LoggedSensor("Accelerometer", "acc", _AXES)  # without gravity
GRAVITY = LoggedSensor("Gravity", "acc", _AXES)
UNCALIBRATED = LoggedSensor("AccelerometerUncalibrated", "acc", _AXES)
MAGNETOMETER = LoggedSensor("Magnetometer", "mag", _AXES)
LOCATION = LoggedSensor(
    "Location",
    "gps",
    {
        "latitude": "latitude",
        "longitude": "longitude",
        "accuracy_m": "horizontalAccuracy",
        "speed_m_s": "speed",
    },
)
MICROPHONE = LoggedSensor("Microphone", "loudness", {"dbfs": "dBFS"})
WIFI = LoggedSensor("WiFi", "wifi", {"network": "bssid", "dbm": "level"})
NETWORK = LoggedSensor("Network", "wifi", {"network": "bssid"})  # the one that is joined
LOGGED_SENSORS = (
    TOTAL_ACCELERATION,
    ACCELEROMETER,
    GRAVITY,
    UNCALIBRATED,
    MAGNETOMETER,
    LOCATION,
    MICROPHONE,
    WIFI,
    NETWORK,
)


def uncalibrated_unit(platform: str | None) -> str | None:
    """The uncalibrated accelerometer is the only one that the app leaves in the system's unit."""
    if platform is None:
        return None
    return "g" if platform == "ios" else "m/s²"


def as_stream(
    sensor: LoggedSensor,
    readings: pd.DataFrame,
    platform: str | None,
    gravity: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The usable readings, in our units and signs.

    `readings` has `time_ns` and the sensor's columns under our names, with the values as the
    app gave them. So has `gravity`, in order, which serves only the ACCELEROMETER.
    """
    match sensor.stream:
        case "acc":
            return _acceleration(sensor, readings, platform, gravity)
        case "gps":
            return _fixes(readings)
        case "wifi":
            return _joined(readings) if sensor is NETWORK else _scans(readings)
        case "loudness":
            return readings.assign(dbfs=rules.floored_loudness(readings["dbfs"].to_numpy()))
    return readings


def _acceleration(
    sensor: LoggedSensor, readings: pd.DataFrame, platform: str | None, gravity: pd.DataFrame | None
) -> pd.DataFrame:
    xyz = [readings[axis].to_numpy() for axis in XYZ]
    scale: float = rules.platform_sign(platform)
    has_gravity: object = sensor is not ACCELEROMETER
    if sensor is UNCALIBRATED:
        unit = rules.unit_by_gravity(xyz) or uncalibrated_unit(platform)
        scale = rules.platform_sign(rules.platform_of_unit(unit)) * rules.m_s2_per(unit)
    elif sensor is ACCELEROMETER and gravity is not None:
        xyz, has_gravity = rules.plus_gravity(readings["time_ns"].to_numpy(), xyz, gravity)
    x, y, z = (axis * scale for axis in xyz)
    return readings.assign(x=x, y=y, z=z, has_gravity=has_gravity)


def _fixes(fixes: pd.DataFrame) -> pd.DataFrame:
    accuracy_m = fixes["accuracy_m"].to_numpy()
    no_fix = rules.is_no_fix(fixes["latitude"].to_numpy(), fixes["longitude"].to_numpy())
    fixes = fixes.assign(
        accuracy_m=rules.unknown_as_nan(accuracy_m),
        speed_m_s=rules.unknown_as_nan(fixes["speed_m_s"].to_numpy()),
    )
    return fixes[~no_fix & ~rules.is_invalid_fix(accuracy_m)]


def _scans(scans: pd.DataFrame) -> pd.DataFrame:
    network = rules.network_ids(scans["network"].astype("str").str.strip())
    dbm = scans["dbm"].to_numpy()
    unusable = rules.is_withheld(network, dbm) | rules.is_half_a_sighting(network, dbm)
    return scans.assign(network=network)[~unusable]


def _joined(readings: pd.DataFrame) -> pd.DataFrame:
    network = rules.joined_networks(readings["network"])
    return readings.assign(network=network, dbm=float("nan"))[network != ""]
