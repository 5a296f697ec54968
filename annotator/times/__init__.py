"""A column of times, however it is written, becomes UTC and a clock."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import NO_TIME, Clock
from annotator.settings import ReadSettings
from annotator.tables import Pieces, Table
from annotator.tables.pieces import joined
from annotator.times.local import both_meanings, is_doubtful, settle
from annotator.times.stamps import Stamps, parse_stamps


@dataclass(frozen=True)
class Times:
    """`ns` is NO_TIME where the cell is empty or no time."""

    column: str
    ns: Ints
    clock: Clock
    note: str = ""
    stated_offset_s: Floats | None = None
    made_up: bool = False

    def offsets_s(self) -> Floats:
        """Row by row, since the people in one table can be in different zones at once."""
        stated = self.stated_offset_s
        return self.clock.offsets_s(self.ns) if stated is None else stated


def read_times(
    table: Table, column: str, settings: ReadSettings, *, near_ns: int | None = None
) -> Times:
    """The file's own offsets hold. The user's zone serves local times, and times given as UTC.

    `near_ns` is a date close to these times, which settles 6/2 against 2/6.
    """
    [(_, times)] = timed(Pieces([table]), column, settings, near_ns=near_ns)
    return times


def timed(
    pieces: Pieces,
    column: str,
    settings: ReadSettings,
    *,
    near_ns: int | None = None,
    after_ns: int | None = None,
    elapsed_ok: bool = False,
    unit: str | None = None,
) -> Iterator[tuple[Table, Times]]:
    """Each piece with its times, which are those of the whole table.

    `after_ns` is an instant just before the first row, such as the start of the app.
    With `elapsed_ok`, numbers that count up from zero get a made-up clock.
    """

    def stamps_of(table: Table, like: Stamps | None = None) -> Stamps:
        return parse_stamps(table, column, settings.date_order, near_ns, elapsed_ok, like, unit)

    def times_of(table: Table, stamps: Stamps) -> Times:
        early, late = both_meanings(table, column, stamps, settings.zone)
        return _times(column, settle(early, late, after_ns), stamps, like, settings)

    like = stamps_of(pieces.sample) if pieces.is_long else None
    tables = iter(pieces)
    held = next(tables, None)
    if held is None:
        return
    held_stamps = stamps_of(held, like)
    for table in tables:
        stamps = stamps_of(table, like)
        # A repeated hour can be settled only as a whole, and with its neighbours.
        if is_doubtful(held_stamps, stamps, settings.zone):
            held = joined([held, table])
            held_stamps = stamps_of(held, like)
        else:
            yield held, times_of(held, held_stamps)
            held = table
            held_stamps = stamps
    yield held, times_of(held, held_stamps)


def _times(
    column: str, time_ns: Ints, stamps: Stamps, like: Stamps | None, settings: ReadSettings
) -> Times:
    if stamps.elapsed:
        return Times(column, time_ns, Clock(), stamps.note, made_up=True)
    offset_s = stamps.offset_s
    all_utc = stamps.is_utc and (like is None or like.is_utc)
    if offset_s is None or (settings.zone and all_utc):
        return Times(column, time_ns, Clock.in_zone(settings.zone, time_ns), stamps.note)
    if np.ndim(offset_s) == 0:
        clock = Clock.from_offsets(time_ns.min(keepdims=True), np.atleast_1d(offset_s))
        return Times(column, time_ns, clock, stamps.note)
    if settings.zone:
        in_zone = Clock.in_zone(settings.zone, time_ns).offsets_s(time_ns)
        offset_s = np.where(np.isnan(offset_s), in_zone, offset_s)
    return Times(column, time_ns, Clock.from_offsets(time_ns, offset_s), stamps.note, offset_s)


def require_times(table: Table, times: Times) -> Ints:
    """For tables in which no row may be lost."""
    if (missing := times.ns == NO_TIME).any():
        table.fail(times.column, missing, "is not a time. Write it like 2024-03-31T14:05:00+02:00")
    return times.ns
