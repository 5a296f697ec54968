"""A table's rows on their way into a stream: checked, and each one accounted for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from annotator.arrays import Floats, Mask
from annotator.audit import AuditEntry, EntryKind
from annotator.clock import EARLIEST, LATEST, NO_TIME, Clock
from annotator.errors import InputError, counted
from annotator.files.uses import note_use
from annotator.readers import rules
from annotator.recording.builder import RecordingBuilder
from annotator.tables import Pieces, Table
from annotator.tables.table import CUT_OFF
from annotator.times import Times

NO_CLOCK = (
    "The readings have no date or time of day, so they are given made-up times that start in 1970."
)

# A crash leaves a bad line or two. More than this is a fault of the whole file.
TOLERATED_SHARE = 0.05


@dataclass
class _Fault:
    """One problem in one column: its first cell, with and without the value, and how many rows."""

    cell: str
    place: str
    count: int = 0
    warning: AuditEntry | None = None


class Log:
    """One table, and the account of it that does not depend on how it is cut into pieces."""

    def __init__(self, builder: RecordingBuilder, stream: str, pieces: Pieces) -> None:
        self.builder = builder
        self.stream = stream
        self.pieces = pieces
        self.origin = object()  # tells the builder which readings are of one file
        self.rows_seen = 0
        self._faults: dict[tuple[str, str], _Fault] = {}
        self._clock_index = len(builder.clocks)
        builder.clocks.append(Clock())
        note_use(pieces.source, stream)
        for reason in pieces.skipped:
            builder.audit.read(stream, np.array([NO_TIME]))
            builder.audit.drop(stream, reason, np.array([NO_TIME]))
            builder.audit.warn(stream, f"{pieces.sample.source}: {reason}, and is left out.")
        for warning in pieces.warnings:
            builder.audit.warn(stream, warning)

    def rows(self, table: Table, times: Times) -> "Rows":
        """The next piece, without the rows that have no usable time."""
        rows = Rows(self, table, times, is_first=not self.rows_seen)
        self.rows_seen += len(table)
        clocks = self.builder.clocks
        clock = Clock.joined([clocks[self._clock_index], times.clock])
        clocks[self._clock_index] = clock.without_repeats()
        audit = self.builder.audit
        audit.read(self.stream, times.ns)
        if times.note:
            audit.note(self.stream, times.note)
        rows.reject(times.column, times.ns == NO_TIME, "is not a time")
        if times.made_up:
            audit.warn(self.stream, NO_CLOCK)
        else:
            absurd = (times.ns < EARLIEST) | (times.ns >= LATEST)
            rows.reject(times.column, absurd, "is an impossible date, outside 1995 to 2099")
        return rows

    def each(self, timed: Iterable[tuple[Table, Times]]) -> Iterator["Rows"]:
        return (self.rows(table, times) for table, times in timed)

    def count_faults(self, table: Table, key: str, rows: Mask, problem: str) -> None:
        """One warning for each kind of fault. A file that has many is refused."""
        fault = self._counted(table, key, rows, problem)
        if fault.count > TOLERATED_SHARE * len(self.pieces):
            all_seen = self.rows_seen == len(self.pieces)
            seen = self.rows_seen if all_seen else f"the first {self.rows_seen}"
            raise InputError(f"{fault.cell} {problem} ({fault.count} of {seen} rows).")
        self._warn(fault, f"{problem}; {counted(fault.count, 'row')} left out")

    def count_unknowns(self, table: Table, key: str, rows: Mask) -> None:
        """One warning for the unreadable cells of a column that a row can do without."""
        problem = "is not a number"
        fault = self._counted(table, key, rows, problem)
        self._warn(fault, f"{problem}; it is taken as unknown in {counted(fault.count, 'row')}")

    def _counted(self, table: Table, key: str, rows: Mask, problem: str) -> _Fault:
        first = _Fault(table.where(key, rows), table.place(key, rows))
        fault = self._faults.setdefault((key, problem), first)
        fault.count += int(np.count_nonzero(rows))
        return fault

    def _warn(self, fault: _Fault, text: str) -> None:
        entries = self.builder.audit.entries
        if fault.warning:
            entries.remove(fault.warning)
        # The audit may be passed around, so it names the cell but not what is in it.
        fault.warning = AuditEntry(self.stream, "warning", f"{fault.place} {text}.")
        entries.append(fault.warning)


@dataclass
class Rows:
    """One piece of a log. `keep` shrinks as checks drop some of its rows."""

    log: Log
    table: Table
    times: Times
    is_first: bool
    keep: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.keep = np.ones(len(self.table), bool)

    @property
    def builder(self) -> RecordingBuilder:
        return self.log.builder

    def drop(self, rows: Mask, reason: str, kind: EntryKind = EntryKind.OTHER) -> None:
        """Leave out rows that are normal for the format, but are no readings."""
        if rows.any():
            self.builder.audit.drop(self.log.stream, reason, self.times.ns[rows & self.keep], kind)
            self.keep &= ~rows

    def drop_stale(self, rows: Mask) -> None:
        self.drop(rows, "stale: from before the recording started", EntryKind.STALE)

    def reject(self, key: str, rows: Mask, problem: str) -> None:
        """Leave out a few faulty rows with a warning; refuse a file that has many."""
        if not (count := int(np.count_nonzero(rows & self.keep))):
            return
        table = self.table
        only_last_cell = count == 1 and rows[-1] and key == list(table.names)[-1]
        if table.ends_abruptly and only_last_cell:
            self.builder.audit.warn(self.log.stream, f"{table.source}: {CUT_OFF}, and is left out.")
            self.drop(rows, CUT_OFF)
            return
        self.log.count_faults(table, key, rows & self.keep, problem)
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
        values, unreadable = self.table.loose_numbers(key)
        if (unreadable := unreadable & self.keep).any():
            self.log.count_unknowns(self.table, key, unreadable)
        return rules.unknown_as_nan(values)

    def store(self, **values: object) -> None:
        rows = slice(None) if self.keep.all() else self.keep
        columns = {k: v[rows] if isinstance(v, np.ndarray) else v for k, v in values.items()}
        self.builder.add(self.log.stream, self.times.ns[rows], self.log.origin, **columns)
