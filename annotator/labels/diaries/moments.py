"""A diary's columns as dates and times of day, where a cell needs its neighbours to be read."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import DAY, NO_TIME
from annotator.labels.diaries.cells import Moment, moment_of, weekday_of
from annotator.labels.diaries.columns import Diary
from annotator.times.stamps import serial_ns

DAY_S = 86_400
_HALF_DAY_S = DAY_S // 2
_EARLIEST_MORNING_S = 7 * 3600
_SERIAL_DAYS = r"\d{5}([.,]\d+)?|0[.,]\d{3,}"


@dataclass(frozen=True)
class Calendar:
    """The time of a person's readings, which gives a date its year and a weekday its date."""

    first_ns: int
    end_ns: int
    zone: tzinfo | None

    def moment_of(self, cell: str) -> Moment:
        """An empty one if the cell cannot be read."""
        weekday = weekday_of(cell)
        if weekday is not None:
            return Moment(date=self._date_of(weekday))
        return moment_of(cell, pd.Timestamp(self.first_ns).year) or Moment()

    def _date_of(self, weekday: int) -> str:
        """The date of the readings' only such weekday; empty if they have none or several."""
        first, last = (
            pd.Timestamp(ns, tz="UTC").tz_convert(self.zone or "UTC").date()
            for ns in (self.first_ns, self.end_ns - 1)
        )
        two_weeks = pd.date_range(first, last)[:14]
        days = two_weeks[two_weeks.day_of_week == weekday]
        return f"{days[0]:%Y-%m-%d}" if len(days) == 1 else ""


def moments_in(diary: Diary, role: str, calendar: Calendar) -> pd.DataFrame:
    """A row for each cell, with the fields of a Moment."""
    lost_zeros = _has_dotted_minutes(diary)

    def read(cell: str) -> Moment:
        if re.fullmatch(_SERIAL_DAYS, cell):
            return _serial_moment(cell)
        if lost_zeros and re.fullmatch(r"\d\d?[.,]\d", cell):
            return calendar.moment_of(cell + "0")
        return calendar.moment_of(cell)

    cells = diary.cells(role)
    known = {cell: read(cell) for cell in cells.unique()}
    moments = pd.DataFrame([known[cell] for cell in cells], columns=Moment._fields)
    return moments.astype({"date": "str"})


def _has_dotted_minutes(diary: Diary) -> bool:
    """A workbook keeps 9.30 as 9.3. But 9.5 by itself is more likely half past nine."""
    cells = pd.concat([diary.cells("start"), diary.cells("end")])
    like_minutes = cells.str.fullmatch(r"\d\d?[.,]([1-4]|[0-5]\d)").any()
    like_fractions = cells.str.fullmatch(r"\d\d?[.,](75|[6-9]\d?)").any()
    return bool(like_minutes and not like_fractions)


def _serial_moment(cell: str) -> Moment:
    """From a spreadsheet's count of days. Less than one day is a time without a date."""
    [time_ns] = serial_ns(np.array([float(cell.replace(",", "."))]))
    time = pd.Timestamp(time_ns).round("s")
    date = "" if cell.startswith("0") else f"{time:%Y-%m-%d}"
    return Moment(date, (time - time.normalize()).total_seconds())


def in_24_hours(start: pd.DataFrame, end: pd.DataFrame, same_day: Mask) -> tuple[Floats, Floats]:
    """Seconds from midnight. One am or pm serves its whole row: `2:00` to `2:30pm` is 14:00 on."""
    start_s = start["seconds"].to_numpy(float)
    end_s = end["seconds"].to_numpy(float)
    shortest_s = (end_s - start_s) % _HALF_DAY_S
    start_follows = (start["either_half"] & end["has_am_pm"]).to_numpy(bool) & same_day
    end_follows = (end["either_half"] & start["has_am_pm"]).to_numpy(bool) & same_day
    return (
        np.where(start_follows, (end_s - shortest_s) % DAY_S, start_s),
        np.where(end_follows, (start_s + shortest_s) % DAY_S, end_s),
    )


def perhaps_afternoon(
    start: pd.DataFrame, end: pd.DataFrame, dates: pd.Series, same_day: Mask
) -> Mask:
    """In a diary that never uses the 24-hour clock, the rows without am or pm that end before
    they start, or that go back to the small hours after a later row of the same date."""
    times = pd.concat([start, end]).dropna(subset="seconds")
    if not (times["either_half"] | times["has_am_pm"]).all():
        return np.zeros(len(start), bool)
    start_s, end_s = in_24_hours(start, end, same_day)
    latest_s = pd.Series(start_s).groupby(dates.to_numpy()).cummax().to_numpy()
    goes_back = (start_s < latest_s) & (start_s + _HALF_DAY_S >= latest_s)
    backwards = (end_s < start_s) & same_day
    unmarked = (start["either_half"] & ~end["has_am_pm"]).to_numpy(bool)
    return unmarked & (backwards | (goes_back & (start_s < _EARLIEST_MORNING_S)))


def past_midnight(midnight_ns: Ints, seconds: Floats, undated: Mask) -> Ints:
    """Below a date that is given once, a row at 0:30 after one at 23:00 is on the next day."""
    turns = undated & (np.diff(seconds, prepend=np.nan) < -_HALF_DAY_S)
    days = pd.Series(turns).groupby(np.cumsum(~undated)).cumsum().to_numpy(np.int64)
    return np.where(midnight_ns == NO_TIME, NO_TIME, midnight_ns + days * DAY)
