"""The kinds of reading that are stored, whichever app sent them."""

from typing import NamedTuple

_XYZ = ("x", "y", "z")


class StoredSensor(NamedTuple):
    """`number` stands for the sensor in the database, so a released one never changes.

    Its readings end up in a recording's `stream`. `values` names the up to four numbers of each,
    as that stream does.
    """

    number: int
    stream: str
    values: tuple[str, ...] = _XYZ


# These three are in m/s², with the signs of the user's platform.
TOTAL_ACCELERATION = StoredSensor(1, "acc")
LINEAR_ACCELERATION = StoredSensor(2, "acc")
GRAVITY = StoredSensor(3, "acc")
MAGNETISM = StoredSensor(4, "mag")
FIXES = StoredSensor(5, "gps", ("latitude", "longitude", "accuracy_m", "speed_m_s"))
LOUDNESS = StoredSensor(6, "loudness", ("dbfs",))
SCANS = StoredSensor(7, "wifi", ("dbm",))
JOINED_NETWORK = StoredSensor(11, "wifi", ())
# With gravity, in the unit and signs of the user's platform.
UNCALIBRATED_ACCELERATION = StoredSensor(9, "acc")
# A reader has converted these two to m/s² and Android's signs, whatever the platform.
UPLOADED_WITH_GRAVITY = StoredSensor(8, "acc")
UPLOADED_WITHOUT_GRAVITY = StoredSensor(10, "acc")

STORED_SENSORS = (
    TOTAL_ACCELERATION,
    LINEAR_ACCELERATION,
    GRAVITY,
    MAGNETISM,
    FIXES,
    LOUDNESS,
    SCANS,
    JOINED_NETWORK,
    UNCALIBRATED_ACCELERATION,
    UPLOADED_WITH_GRAVITY,
    UPLOADED_WITHOUT_GRAVITY,
)
# For SQL. Naming every sensor lets a query for a stretch of time use the table's key.
ANY_SENSOR = f"sensor IN {tuple(sensor.number for sensor in STORED_SENSORS)}"
