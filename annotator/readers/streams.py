"""A table's rows become a stream's readings: checked, converted, and each one accounted for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from annotator.arrays import Floats, Mask
from annotator.clock import EARLIEST, LATEST, NO_TIME, SECOND
from annotator.draft import Draft
from annotator.errors import InputError, counted
from annotator.readers.tables.table import CUT_OFF, Table
from annotator.readers.times import Times

NO_CLOCK = "There is no clock time, so times are made up, from 1970 on."

# A crash leaves a bad line or two. More than this is a fault of the whole file.
_TOLERATED_SHARE = 0.05
_ANDROID_NO_ID, _ANDROID_NO_SIGNAL = "02:00:00:00:00:00", -127
_CROWD = 300


@dataclass
class Rows:
    """The rows of one table on their way into a stream. `keep` shrinks as checks drop some."""

    draft: Draft
    stream: str
    table: Table
    times: Times
    keep: Mask = field(init=False)

    def __post_init__(self) -> None:
        audit, time = self.draft.audit, self.times.ns
        self.keep = np.ones(len(time), bool)
        self.draft.clocks.append(self.times.clock)
        audit.read(self.stream, time)
        for reason in self.table.skipped:
            audit.read(self.stream, np.array([NO_TIME]))
            audit.drop(self.stream, reason, np.array([NO_TIME]))
            audit.warn(self.stream, f"{self.table.source}: {reason}, and is left out.")
        for warning in self.table.warnings:
            audit.warn(self.stream, warning)
        if self.times.note:
            audit.note(self.stream, self.times.note)
        self.reject(self.times.column, time == NO_TIME, "is not a time")
        if self.times.made_up:
            audit.warn(self.stream, NO_CLOCK)
        else:
            self.reject(
                self.times.column, (time < EARLIEST) | (time >= LATEST), "is an absurd date"
            )

    def drop(self, rows: Mask, reason: str) -> None:
        """Leave out rows that are normal for the format, but are no readings."""
        if rows.any():
            self.draft.audit.drop(self.stream, reason, self.times.ns[rows & self.keep])
            self.keep &= ~rows

    def reject(self, key: str, rows: Mask, problem: str) -> None:
        """Leave out a few faulty rows with a warning; refuse a file that has many."""
        if not (count := int(np.count_nonzero(rows & self.keep))):
            return
        if (
            self.table.ends_abruptly
            and key == list(self.table.names)[-1]
            and count == rows[-1] == 1
        ):
            self.draft.audit.warn(self.stream, f"{self.table.source}: {CUT_OFF}, and is left out.")
            self.drop(rows, CUT_OFF)
            return
        if count > _TOLERATED_SHARE * len(rows):
            self.table.fail(key, rows & self.keep, f"{problem} ({count} of {len(rows)} rows)")
        # The audit may be passed around, so it names the cell but not what is in it.
        place = self.table.where(key, rows & self.keep).rpartition(": ")[0]
        self.draft.audit.warn(self.stream, f"{place} {problem}; {counted(count, 'row')} left out.")
        self.drop(rows, f"a cell {problem}")

    def numbers(self, key: str) -> Floats:
        values, unreadable = self.table.loose_numbers(key)
        self.reject(key, unreadable, "is not a number")
        self.drop(~np.isfinite(values), "a value is missing")
        return values

    def optional_numbers(self, key: str | None) -> Floats:
        """NaN where unknown, which apps also write as a negative number."""
        if key is None or key not in self.table:
            return np.full(len(self.table), np.nan)
        values = self.table.loose_numbers(key)[0]
        return np.where(np.isfinite(values) & (values >= 0), values, np.nan)

    def store(self, **values: object) -> None:
        rows = slice(None) if self.keep.all() else self.keep
        columns = {k: v[rows] if isinstance(v, np.ndarray) else v for k, v in values.items()}
        self.draft.add(self.stream, self.times.ns[rows], **columns)


def read_axes(rows: Rows, axes: Sequence[str]) -> list[Floats]:
    """x, y and z of a motion sensor."""
    rows.table.require(axes)
    xyz = [rows.numbers(axis) for axis in axes]
    time = rows.times.ns
    crowded = len(time) > _CROWD and np.mean(np.diff(time[:_CROWD]) == 0) > 0.9
    if crowded and not (time[rows.keep] % (10 * SECOND)).any():
        rows.table.fail(
            rows.times.column,
            rows.keep,
            "has lost its seconds, as when a spreadsheet saves a log. Use the original file",
        )
    return xyz


def add_magnetism(rows: Rows, axes: Sequence[str]) -> None:
    x, y, z = read_axes(rows, axes)
    rows.store(x=x, y=y, z=z)


def add_fixes(rows: Rows, columns: Mapping[str, str | None]) -> None:
    """`columns` names the table's latitude and longitude, and its accuracy and speed if any."""
    north, east = str(columns["latitude"]), str(columns["longitude"])
    latitude, longitude = rows.numbers(north), rows.numbers(east)
    rows.drop((latitude == 0) & (longitude == 0), "no fix")
    beyond_pole = np.abs(latitude) > 90
    swapped = beyond_pole.any() and not (np.abs(longitude) > 90).any()
    hint = ", so latitude and longitude seem swapped" if swapped else ""
    rows.reject(north, beyond_pole, f"is out of range for a latitude{hint}")
    rows.reject(east, np.abs(longitude) > 180, "is out of range for a longitude")
    rows.store(
        latitude=latitude,
        longitude=longitude,
        accuracy_m=rows.optional_numbers(columns.get("accuracy")),
        speed_m_s=rows.optional_numbers(columns.get("speed")),
    )


def add_scans(rows: Rows, network_key: str, signal_key: str) -> None:
    network = rows.table.text(network_key).str.lower().to_numpy()
    dbm, unreadable = rows.table.loose_numbers(signal_key)
    rows.reject(signal_key, unreadable, "is not a number")
    hidden = (network == _ANDROID_NO_ID) | (dbm <= _ANDROID_NO_SIGNAL)
    rows.drop(hidden, "Android withheld the network")
    rows.drop((network == "") != np.isnan(dbm), "a value is missing")
    if (dbm[rows.keep] > 0).sum() > rows.keep.sum() / 2:
        raise InputError(f"{rows.table.where(signal_key, dbm > 0)} is not dBm, which are negative.")
    rows.store(network=network, dbm=dbm)
