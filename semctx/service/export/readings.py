"""A user's raw readings, as Sensor Logger's files."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from annotator.clock import LATEST, SECOND
from semctx.service.export.tables import Opener
from semctx.service.ingest.sensors import ALL, UPLOADED, WIFI, Sensor
from semctx.service.store.database import Database
from semctx.service.store.users import User, clock_of

# A query that ran for long would keep deleted data on disk, so each is short.
_ROWS_AT_ONCE = 10_000
_WHERE = "FROM readings WHERE user = ? AND sensor = ? AND time >= ? AND time < ?"


def write_readings(database: Database, user: User, opener: Opener) -> None:
    """Each stay in a time zone is a recording of its own."""
    stays = [(since, str(zone)) for since, zone in clock_of(database, user).zones] or [(0, "")]
    ends = [*(since for since, _ in stays[1:]), LATEST]
    for (since, zone), until in zip(stays, ends, strict=True):
        firsts = {
            sensor: database.value(
                f"SELECT min(time) {_WHERE}", user.id, sensor.number, since, until
            )
            for sensor in ALL
        }
        if not (firsts := {sensor: first for sensor, first in firsts.items() if first}):
            continue
        began = datetime.fromtimestamp(min(firsts.values()) // SECOND, UTC)
        folder = f"{began:%Y-%m-%d_%H-%M-%S}/" * (len(stays) > 1)
        about = ["semctx", user.settings.platform, zone]
        header = ["device name", "platform", "recording timezone"]
        _write(opener, f"{folder}Metadata.csv", header, [[about]])
        for sensor, first in firsts.items():
            columns = _columns(sensor, first)
            pieces = _pieces(database, user, sensor, ", ".join(columns.values()), first, until)
            _write(opener, f"{folder}{sensor.file}.csv", list(columns), pieces)


def _columns(sensor: Sensor, first: int) -> dict[str, str]:
    """Each column's name in the file, and its expression in SQL."""
    columns = {"time": "time", **dict(zip(sensor.values, "abcd", strict=False))}
    if sensor is not UPLOADED:  # without this column, it is read as a plain table
        columns["seconds_elapsed"] = f"(time - {first}) / {SECOND}.0"
    if sensor is WIFI:  # behind a quote, if a spreadsheet would run it
        columns["bssid"] = "iif(network GLOB '[=+@-]*', char(39) || network, network)"
    return columns


def _pieces(
    database: Database, user: User, sensor: Sensor, columns: str, since: int, until: int
) -> Iterator[list[Any]]:
    while since < until:
        sql = f"SELECT time + 1 {_WHERE} ORDER BY time LIMIT 1 OFFSET {_ROWS_AT_ONCE}"
        edge = database.value(sql, user.id, sensor.number, since, until) or until
        yield database.rows(f"SELECT {columns} {_WHERE}", user.id, sensor.number, since, edge)
        since = edge


def _write(
    opener: Opener, name: str, header: Sequence[str], pieces: Iterable[Iterable[Sequence[Any]]]
) -> None:
    with io.TextIOWrapper(opener(name), "utf-8", newline="") as text:
        csv.writer(text).writerow(header)
        for rows in pieces:
            csv.writer(text).writerows(rows)
