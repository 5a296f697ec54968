"""Each sensor's checks and conversions, whatever app logged it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import SECOND
from annotator.errors import InputError
from annotator.readers import rules
from annotator.readers.rows import Rows

# If nearly all of so many readings share their stamps, the stamps are very coarse.
_CROWD = 300
_STALE_S = -1.0
_SPEED_UNITS_M_S = {"km[/_ ]?h|kph": 1 / 3.6, "mph": 0.44704, "knots?|kn": 0.514444}
_LEAST_LEGS = 20


def read_axes(rows: Rows, axes: Sequence[str]) -> list[Floats]:
    """x, y and z of a motion sensor."""
    rows.table.require(axes)
    xyz = [rows.numbers(axis) for axis in axes]
    time = rows.times.ns
    crowded = len(time) > _CROWD and np.mean(np.diff(time[:_CROWD]) == 0) > 0.9
    if rows.is_first and crowded and not (time[rows.keep] % (10 * SECOND)).any():
        rows.table.fail(
            rows.times.column,
            rows.keep,
            "has lost its seconds, as when a spreadsheet saves a log. Use the original file",
        )
    return xyz


def add_magnetism(rows: Rows, axes: Sequence[str]) -> None:
    x, y, z = read_axes(rows, axes)
    rows.store(x=x, y=y, z=z)


def drop_stale(rows: Rows) -> None:
    """Sensor Logger begins a table with the sensor's last reading, however old."""
    if "seconds_elapsed" in rows.table:
        elapsed_s, _ = rows.table.loose_numbers("seconds_elapsed")
        rows.drop_stale(elapsed_s < _STALE_S)


def add_fixes(
    rows: Rows, columns: Mapping[str, str | None], *, speed_unit: str | None = None
) -> None:
    """`columns` names the table's latitude and longitude, and its accuracy and speed if any."""
    latitude_key, longitude_key = str(columns["latitude"]), str(columns["longitude"])
    latitude, longitude = rows.numbers(latitude_key), rows.numbers(longitude_key)
    rows.drop(rules.is_no_fix(latitude, longitude), "no fix")
    beyond_pole = np.abs(latitude) > 90
    swapped = beyond_pole.any() and not (np.abs(longitude) > 90).any()
    hint = ", so latitude and longitude seem swapped" if swapped else ""
    rows.reject(latitude_key, beyond_pole, f"is out of range for a latitude{hint}")
    rows.reject(longitude_key, np.abs(longitude) > 180, "is out of range for a longitude")
    speed_key = columns.get("speed")
    speed_m_s = _m_s_per(speed_unit or speed_key or "") * rows.optional_numbers(speed_key)
    keep = rows.keep
    if rows.is_first and _outruns_positions(
        rows.times.ns[keep], latitude[keep], longitude[keep], speed_m_s[keep]
    ):
        rows.builder.audit.warn(
            "gps",
            f"The speeds in {rows.table.source} are about 3.6 times those of its positions, as if "
            'they were km/h. If so, set speed_unit = "km/h" under [logs.plain] in the config.',
        )
    rows.store(
        latitude=latitude,
        longitude=longitude,
        accuracy_m=rows.optional_numbers(columns.get("accuracy")),
        speed_m_s=speed_m_s,
    )


def _m_s_per(text: str) -> float:
    """The size of the unit of speed that the text mentions, as in `speed (km/h)`."""
    for unit, size in _SPEED_UNITS_M_S.items():
        if re.search(rf"(?<![a-z])({unit})\b", text):
            return size
    return 1


def _outruns_positions(time_ns: Ints, latitude: Floats, longitude: Floats, speed: Floats) -> bool:
    """Whether the speeds seem to be km/h. Only short legs tell, since a long one cuts corners."""
    east = np.diff(longitude) * np.cos(np.radians(latitude[1:]))
    metres = rules.METRES_PER_DEGREE * np.hypot(np.diff(latitude), east)
    seconds = np.diff(time_ns) / SECOND
    legs = (seconds > 0.5) & (seconds <= 30) & (metres > 0) & (speed[1:] > 2)
    ratios = speed[1:][legs] * seconds[legs] / metres[legs]
    return bool(len(ratios) >= _LEAST_LEGS and 3 < np.median(ratios) < 4.3)


def add_scans(rows: Rows, network_key: str, signal_key: str) -> None:
    network = rules.network_ids(rows.table.text(network_key))
    dbm, unreadable = rows.table.loose_numbers(signal_key)
    rows.reject(signal_key, unreadable, "is not a number")
    rows.drop(rules.is_withheld(network, dbm), "Android withheld the network")
    rows.drop(rules.is_half_a_sighting(network, dbm), "a value is missing")
    if rows.is_first and (dbm[rows.keep] > 0).sum() > rows.keep.sum() / 2:
        raise InputError(
            f"{rows.table.where(signal_key, dbm > 0)} is not a signal strength in dBm, which "
            "would be negative."
        )
    rows.store(network=network, dbm=dbm)
