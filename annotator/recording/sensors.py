"""The table of sensors. A new sensor is one entry here, and a reader that fills its stream."""

from collections.abc import Mapping
from dataclasses import dataclass, field

GRAVITY_M_S2 = 9.80665
XYZ = ("x", "y", "z")


@dataclass(frozen=True)
class SensorKind:
    """What a sensor's stream holds, besides the `time_ns` by which it is sorted.

    Attributes
    ----------
    columns
        The dtype of each column.
    defaults
        The value of a column that a reader leaves out, where that is not NaN.
    counted_in
        The column of minutes.csv that counts its readings, if any does.
    is_motion
        It is sampled steadily, many times a second, so equal readings may share a coarse stamp.
    """

    columns: Mapping[str, str]
    defaults: Mapping[str, object] = field(default_factory=dict)
    counted_in: str | None = None
    is_motion: bool = False


def _floats(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "float64")


SENSORS = {
    "acc": SensorKind(
        _floats(*XYZ) | {"has_gravity": "bool"},
        defaults={"has_gravity": True},
        counted_in="n_acc",
        is_motion=True,
    ),
    "mag": SensorKind(_floats(*XYZ), is_motion=True),
    # A row is a clip, or the piece of a continuous recording that begins `start_s` into `file`.
    "audio": SensorKind(
        {"duration_s": "float64", "file": "object", "start_s": "float64", "continuous": "bool"},
        defaults={"start_s": 0.0, "continuous": False},
        counted_in="n_audio",
    ),
    "loudness": SensorKind(_floats("dbfs"), counted_in="n_audio"),
    "gps": SensorKind(
        _floats("latitude", "longitude", "accuracy_m", "speed_m_s"), counted_in="n_gps"
    ),
    # A scan is the rows that share a time. An empty `network` is a scan that found nothing.
    "wifi": SensorKind({"network": "str", "dbm": "float64"}, counted_in="n_wifi"),
}


def is_motion(stream: str) -> bool:
    return stream in SENSORS and SENSORS[stream].is_motion


def with_defaults(stream: str, values: Mapping[str, object]) -> dict[str, object]:
    """All of a sensor's columns, in order. A stream that is not in the table has those given."""
    if (sensor := SENSORS.get(stream)) is None:
        return dict(values)
    given = {**sensor.defaults, **values}
    return {name: given.get(name, float("nan")) for name in sensor.columns}
