"""What a person's readings tell a diary: its year, the date of a weekday, and its time zone.

A missing year is the one nearest to the readings. If the readings are never in the given time zone,
the diary is taken to be in that zone all the same.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import DAY, LATEST, NO_TIME, SECOND, Clock, local_ns, zone_offsets_s
from annotator.labels.diaries.cells import Moment, moment_of, weekday_of
from annotator.settings import ReadSettings
from annotator.times.local import localise


@dataclass(frozen=True)
class Calendar:
    """The readings run from `first_ns` to `end_ns`. `meets` says which spans have any."""

    first_ns: int
    end_ns: int
    settings: ReadSettings
    clock: Clock
    meets: Callable[[Ints, Ints], Mask]

    @property
    def zone(self) -> tzinfo | None:
        return self.settings.zone

    @property
    def has_zone(self) -> bool:
        return self.zone is not None or self.follows_readings

    @property
    def year(self) -> int:
        return int(self._days[0].year)

    @cached_property
    def follows_readings(self) -> bool:
        """People write the time of where they are. But a --timezone that the readings never have
        can only have been given for the diary, and readings in UTC say nothing of the place."""
        if not self.clock.zones or self.settings.diary.zone == "timezone":
            return False
        if self.settings.diary.zone == "readings":
            return True
        since_ns = np.array([since for since, _ in self.clock.zones])
        if self.zone is None:
            return bool(np.nan_to_num(self.clock.offsets_s(since_ns)).any())
        return not self.is_away(since_ns).all()

    def is_away(self, time_ns: Ints) -> Mask:
        """Whether the readings are then in another zone than --timezone."""
        if self.zone is None:
            return np.ones(len(time_ns), bool)
        away = np.zeros(len(time_ns), bool)
        for since, until, zone in self._stays:
            if zone is not self.zone:
                away |= (since <= time_ns) & (time_ns < until)
        return away

    def instants(self, wall_ns: Ints) -> tuple[Ints, Ints]:
        """The first and last instant with each wall-clock time; NO_TIME if it was skipped."""
        if not self.follows_readings:
            return localise(wall_ns, self.zone or UTC)
        early = np.full(len(wall_ns), NO_TIME)
        late = early.copy()
        for since, until, zone in self._stays:
            first, last = localise(wall_ns, zone)
            # A time that a flight to the east skipped is read by the clock at its destination.
            is_new = (early == NO_TIME) & (first != NO_TIME) & (first < until)
            early = np.where(is_new, first, early)
            late = np.where(is_new | ((since <= last) & (last < until)), last, late)
        return early, late

    def has_readings(self, midnight_ns: Ints, start_s: Floats, end_s: Floats) -> Mask:
        """For rows by the wall clock. One without an end is given an hour."""
        if not len(midnight_ns):
            return np.zeros(0, bool)
        length_s = np.nan_to_num((end_s - start_s) % (DAY / SECOND), nan=3600)
        start_ns, _ = self.instants(midnight_ns + (start_s * SECOND).astype(np.int64))
        return self.meets(start_ns, start_ns + (length_s * SECOND).astype(np.int64))

    def moment_of(self, cell: str) -> Moment:
        """An empty one if the cell cannot be read."""
        weekday = weekday_of(cell)
        if weekday is not None:
            return Moment(date=self._date_of(weekday))
        return moment_of(cell) or Moment()

    def in_nearest_years(self, midnight_ns: int) -> list[int]:
        """That day and month in the year nearest to the readings, or in each that they cover."""
        first, last = self._days
        day = pd.Timestamp(midnight_ns)
        years = range(first.year - 1, last.year + 2)
        dates = [day + pd.DateOffset(years=year - day.year) for year in years]
        away = {
            date.value: max(first.value - date.value, date.value - last.value, 0)
            for date in dates
            if date.day == day.day
        }
        return [date for date in away if away[date] == min(away.values())]

    @cached_property
    def _stays(self) -> list[tuple[int, int, tzinfo]]:
        """From when until when the readings are in each zone. --timezone stands in for an offset
        that it has too, since it also knows when the clocks change."""
        zones = []
        for since, zone in self.clock.zones:
            at = np.array([since])
            is_home = self.zone and zone_offsets_s(at, zone) == zone_offsets_s(at, self.zone)
            zones.append((since, self.zone if self.zone and is_home else zone))
        changes = Clock(tuple(zones)).without_repeats().zones
        edges = [0, *(since for since, _ in changes[1:]), LATEST]
        return [(edges[n], edges[n + 1], zone) for n, (_, zone) in enumerate(changes)]

    @cached_property
    def _days(self) -> pd.DatetimeIndex:
        """The local dates of the first reading and the last."""
        time_ns = np.array([self.first_ns, self.end_ns - 1])
        clock = self.clock if self.follows_readings else Clock.in_zone(self.zone, time_ns)
        return pd.to_datetime(local_ns(time_ns, clock.offsets_s(time_ns))).normalize()

    def _date_of(self, weekday: int) -> str:
        """The date of the readings' only such weekday; empty if they have none or several."""
        two_weeks = pd.date_range(*self._days)[:14]
        days = two_weeks[two_weeks.day_of_week == weekday]
        return f"{days[0]:%Y-%m-%d}" if len(days) == 1 else ""
