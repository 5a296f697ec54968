"""What one push brings, from whichever app, and the checks on each of its readings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from annotator.clock import EARLIEST, LATEST
from annotator.errors import InputError
from semctx.service.store.labels import Mark
from semctx.service.store.readings import Reading
from semctx.service.store.sensors import StoredSensor

_RANGES = {"latitude": (-90, 90), "longitude": (-180, 180), "dbm": (-1000, 0)}
_USUAL_RANGE = (-1e6, 1e6)
_OPTIONAL = ("accuracy_m", "speed_m_s")
LONGEST_NETWORK = 64


@dataclass
class PushedBatch:
    """Marks last to the end of their `recording` at most. `refusals` has each bad entry's fault.

    An app that `is_sparse` falls silent while its owner stays in one place.
    """

    recording: str
    is_sparse: bool = False
    readings: list[Reading] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)


def checked_time(time_ns: int | None) -> int:
    if time_ns is None or not EARLIEST <= time_ns < LATEST:
        raise InputError("time must be nanoseconds of UTC, between 1995 and 2099")
    return time_ns


def checked_reading(
    sensor: StoredSensor, time_ns: int | None, values: Mapping[str, Any], keys: Mapping[str, str]
) -> Reading:
    """`keys` gives the app's key in `values` for each of the sensor's values."""
    time_ns = checked_time(time_ns)
    numbers: list[Any] = []
    for name in sensor.values:
        value = values.get(keys[name], "")
        low, high = _RANGES.get(name, _USUAL_RANGE)
        if type(value) in (int, float) and low <= value <= high:
            numbers.append(value)
        elif name in _OPTIONAL:
            numbers.append(None)
        else:
            raise InputError(f"values.{keys[name]} must be a number from {low:g} to {high:g}")
    network = values.get(keys["network"]) if sensor.stream == "wifi" else ""
    if not isinstance(network, str) or len(network) > LONGEST_NETWORK or not network.isprintable():
        raise InputError(f"values.{keys['network']} must be a network's id")
    return Reading(sensor.number, time_ns, network, *numbers)
