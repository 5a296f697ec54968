"""A user's raw readings, as Sensor Logger's files."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

import pandas as pd

from annotator.apps.sensor_logger.sensors import ACCELEROMETER, LoggedSensor
from annotator.clock import LATEST, SECOND
from semctx.service.export.files import Opener
from semctx.service.live.recordings import CONVENTIONS
from semctx.service.store.database import Database
from semctx.service.store.readings import first_readings_ns, readings_in_pieces
from semctx.service.store.sensors import UPLOADED_WITH_GRAVITY, UPLOADED_WITHOUT_GRAVITY
from semctx.service.store.users import User, clock_of

# Files whose names share this prefix are read as a recording of their own.
_WITHOUT_GRAVITY = "UploadedWeightless"
_FORMULA_STARTS = ("=", "+", "@", "-")


def write_readings(database: Database, user: User, opener: Opener) -> None:
    """Each stay in a time zone is a recording of its own."""
    zones = {since_ns: str(zone) for since_ns, zone in clock_of(database, user).zones} or {0: ""}
    ends_ns = [*list(zones)[1:], LATEST]
    for (since_ns, zone), until_ns in zip(zones.items(), ends_ns, strict=True):
        firsts_ns = first_readings_ns(database, user.id, since_ns, until_ns)
        if not firsts_ns:
            continue
        began = datetime.fromtimestamp(min(firsts_ns.values()) // SECOND, UTC)
        folder = f"{began:%Y-%m-%d_%H-%M-%S}/" if len(zones) > 1 else ""
        _write_metadata(opener, folder, user.settings.platform, zone)
        for sensor, first_ns in firsts_ns.items():
            pieces = readings_in_pieces(database, user.id, sensor, first_ns, until_ns)
            if sensor is UPLOADED_WITH_GRAVITY:
                # Without `seconds_elapsed` it is read as a plain table, in Android's signs.
                plain = (piece.rename(columns={"time_ns": "time"}) for piece in pieces)
                _write(opener, f"{folder}UploadedAcceleration.csv", plain)
            elif sensor is UPLOADED_WITHOUT_GRAVITY:
                # Apart from the phone's own files, it gets neither their gravity nor their signs.
                prefix = folder + _WITHOUT_GRAVITY
                _write_metadata(opener, prefix, "android", zone)
                _write_sensor(opener, prefix, ACCELEROMETER, pieces, first_ns)
            else:
                _write_sensor(opener, folder, CONVENTIONS[sensor], pieces, first_ns)


def _write_metadata(opener: Opener, prefix: str, platform: str, zone: str) -> None:
    about = {"device name": "semctx", "platform": platform, "recording timezone": zone}
    _write(opener, f"{prefix}Metadata.csv", [pd.DataFrame([about])])


def _write_sensor(
    opener: Opener, prefix: str, sensor: LoggedSensor, pieces: Iterator[pd.DataFrame], first_ns: int
) -> None:
    tables = (_as_logged(piece, sensor, first_ns) for piece in pieces)
    _write(opener, f"{prefix}{sensor.name}.csv", tables)


def _as_logged(readings: pd.DataFrame, sensor: LoggedSensor, first_ns: int) -> pd.DataFrame:
    table = readings.assign(seconds_elapsed=(readings["time_ns"] - first_ns) / SECOND)
    if "network" in table:  # behind a quote, if a spreadsheet would run it
        network = table.pop("network")
        table["network"] = network.mask(network.str.startswith(_FORMULA_STARTS), "'" + network)
    return table.rename(columns={"time_ns": "time", **sensor.columns})


def _write(opener: Opener, name: str, tables: Iterable[pd.DataFrame]) -> None:
    """The csv module is quicker at this than pandas."""
    with io.TextIOWrapper(opener(name), "utf-8", newline="") as text:
        writer = csv.writer(text)
        for number, table in enumerate(tables):
            if number == 0:
                writer.writerow(table.columns)
            writer.writerows(zip(*(_cells(table[name]) for name in table), strict=True))


def _cells(column: pd.Series) -> list[object]:
    """None is written as an empty cell."""
    if column.hasnans:
        column = column.astype(object).where(column.notna(), None)
    return column.tolist()
