"""Raw readings, as phones sent them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from annotator.clock import LATEST
from semctx.service.store.database import Database
from semctx.service.store.sensors import ANY_SENSOR, STORED_SENSORS, StoredSensor

_VALUE_COLUMNS = ("a", "b", "c", "d")
_BETWEEN = "FROM readings WHERE user = ? AND sensor = ? AND time >= ? AND time < ?"
# A query that ran for long would keep deleted data on disk, so each is short.
_ROWS_AT_ONCE = 10_000
# Of two readings with one key, the larger is kept, so that their order of arrival does not matter.
_KEEP_LARGER = """UPDATE readings SET a = ?5, b = ?6, c = ?7, d = ?8
    WHERE user = ?1 AND sensor = ?2 AND time = ?3 AND network = ?4
    AND (a, ifnull(b, 0), ifnull(c, -9), ifnull(d, -9))
        < (?5, ifnull(?6, 0), ifnull(?7, -9), ifnull(?8, -9))"""


class Reading(NamedTuple):
    """`sensor` is a `StoredSensor`'s number, and `a` to `d` are that sensor's values.

    `key` tells apart readings that share a time: it is a WiFi network's id, or a serial number.
    """

    sensor: int
    time_ns: int
    key: str
    a: float | None = None
    b: float | None = None
    c: float | None = None
    d: float | None = None


class ReadingsAdded(NamedTuple):
    new: int
    replaced: int


def add_readings(database: Database, user_id: int, readings: Sequence[Reading]) -> ReadingsAdded:
    with database.writing():
        sql = "INSERT OR IGNORE INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        new = database.write_each(sql, user_id, readings)
        if new:
            _add_to_count(database, user_id, new)
        if new == len(readings):
            return ReadingsAdded(new, replaced=0)
        return ReadingsAdded(new, database.write_each(_KEEP_LARGER, user_id, readings))


def readings_between(
    database: Database, user_id: int, sensor: StoredSensor, start_ns: int, end_ns: int
) -> pd.DataFrame | None:
    """`time_ns`, the sensor's values and a scan's `network`, in order; None if there are none."""
    columns = {"time_ns": "time", **dict(zip(sensor.values, _VALUE_COLUMNS, strict=False))}
    if sensor.stream == "wifi":
        columns["network"] = "network"
    sql = f"SELECT {', '.join(columns.values())} {_BETWEEN} ORDER BY time, network"
    rows = database.rows(sql, user_id, sensor.number, start_ns, end_ns)
    if not rows:
        return None
    return pd.DataFrame(rows, columns=list(columns)).astype(dict.fromkeys(sensor.values, float))


def readings_in_pieces(
    database: Database, user_id: int, sensor: StoredSensor, start_ns: int, end_ns: int
) -> Iterator[pd.DataFrame]:
    """`readings_between`, for a stretch of any length."""
    sql = f"SELECT time + 1 {_BETWEEN} ORDER BY time LIMIT 1 OFFSET {_ROWS_AT_ONCE}"
    while start_ns < end_ns:
        edge_ns = database.value(sql, user_id, sensor.number, start_ns, end_ns) or end_ns
        piece = readings_between(database, user_id, sensor, start_ns, edge_ns)
        if piece is not None:
            yield piece
        start_ns = edge_ns


def first_readings_ns(
    database: Database, user_id: int, start_ns: int = 0, end_ns: int = LATEST
) -> dict[StoredSensor, int]:
    """The time of the first reading of each sensor that has any."""
    sql = f"SELECT min(time) {_BETWEEN}"
    firsts = {
        sensor: database.value(sql, user_id, sensor.number, start_ns, end_ns)
        for sensor in STORED_SENSORS
    }
    return {sensor: time_ns for sensor, time_ns in firsts.items() if time_ns is not None}


def users_with_readings(database: Database) -> list[int]:
    return database.column("SELECT id FROM users WHERE readings > 0")


def delete_readings_before(database: Database, user_id: int, time_ns: int) -> int:
    """Returns how many there were."""
    with database.writing():
        sql = f"DELETE FROM readings WHERE user = ? AND {ANY_SENSOR} AND time < ?"
        count = database.write(sql, user_id, time_ns)
        if count:
            _add_to_count(database, user_id, -count)
    return count


def _add_to_count(database: Database, user_id: int, count: int) -> None:
    database.write("UPDATE users SET readings = readings + ? WHERE id = ?", count, user_id)
