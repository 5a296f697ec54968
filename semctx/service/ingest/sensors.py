"""The sensors whose readings are kept, under Sensor Logger's names."""

from dataclasses import dataclass
from typing import Any

from annotator.clock import EARLIEST, LATEST
from annotator.errors import InputError

# A row of `readings` without its user: sensor, time, network, and four numbers.
Reading = tuple[Any, ...]

_RANGES = {"latitude": (-90, 90), "longitude": (-180, 180), "level": (-1000, 0)}
_ANY = (-1e6, 1e6)


def check_time(time_ns: int | None) -> int:
    if time_ns is None or not EARLIEST <= time_ns < LATEST:
        raise InputError("time must be nanoseconds of UTC, between 1995 and 2099")
    return time_ns


@dataclass(frozen=True)
class Sensor:
    """`number` stands for it in the database. The first `required` `values` must be there."""

    number: int
    file: str
    values: tuple[str, ...] = ("x", "y", "z")
    required: int = 3

    def reading(self, time_ns: int | None, values: dict[str, Any]) -> Reading:
        check_time(time_ns)
        numbers: list[float | None] = [None] * 4
        for index, name in enumerate(self.values):
            value, (low, high) = values.get(name, ""), _RANGES.get(name, _ANY)
            if type(value) in (int, float) and low <= value <= high:
                numbers[index] = value
            elif index < self.required:
                raise InputError(f"values.{name} must be a number from {low:g} to {high:g}")
        network = values.get("bssid") if self is WIFI else ""
        if not isinstance(network, str) or len(network) > 64 or not network.isprintable():
            raise InputError("values.bssid must be a network's id")
        return self.number, time_ns, network, *numbers


WIFI = Sensor(7, "WiFi", ("level",), 1)
# Acceleration from an uploaded export, which is in m/s² with gravity and Android's signs already.
UPLOADED = Sensor(8, "UploadedAcceleration")
UNCALIBRATED = Sensor(9, "AccelerometerUncalibrated")
PUSHED = {
    sensor.file.lower(): sensor
    for sensor in (
        Sensor(1, "TotalAcceleration"),
        Sensor(2, "Accelerometer"),
        Sensor(3, "Gravity"),
        Sensor(4, "Magnetometer"),
        Sensor(5, "Location", ("latitude", "longitude", "horizontalAccuracy", "speed"), 2),
        Sensor(6, "Microphone", ("dBFS",), 1),
        WIFI,
        UNCALIBRATED,
    )
}
ALL = (*PUSHED.values(), UPLOADED)


def without_spare_acceleration(readings: list[Reading]) -> list[Reading]:
    """The uncalibrated sensor is kept only where a batch has no other acceleration."""
    others = {PUSHED[name].number for name in ("totalacceleration", "accelerometer")}
    if not any(reading[0] in others for reading in readings):
        return readings
    return [reading for reading in readings if reading[0] != UNCALIBRATED.number]
