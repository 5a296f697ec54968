"""What the order of a diary's rows says: morning or afternoon, and this day or the next."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask, changes
from annotator.clock import DAY, NO_TIME, SECOND

DAY_S = 86_400
_HOUR_S = 3600
_HALF_DAY_S = 12 * _HOUR_S
_DAWN_S = 5 * _HOUR_S  # hardly anyone begins a day's diary earlier
_MORNING_S = 7 * _HOUR_S
_LONGEST_NIGHT_S = 16 * _HOUR_S


@dataclass(frozen=True)
class DayRows:
    """`start` and `end` have the fields of a Moment. An `undated` row has the `midnight_ns` of the
    row above it, and `same_day` marks the ends that have no date of their own."""

    start: pd.DataFrame
    end: pd.DataFrame
    midnight_ns: Ints
    undated: Mask
    same_day: Mask

    def as_written(self) -> tuple[Floats, Floats]:
        """Seconds from midnight. One am or pm serves its row: `2:00` to `2:30pm` is 14:00 on."""
        start_s = self.start["seconds"].to_numpy(float)
        end_s = self.end["seconds"].to_numpy(float)
        shortest_s = (end_s - start_s) % _HALF_DAY_S
        start_follows = (self.start["either_half"] & self.end["has_am_pm"]).to_numpy(bool)
        end_follows = (self.end["either_half"] & self.start["has_am_pm"]).to_numpy(bool)
        return (
            np.where(start_follows & self.same_day, (end_s - shortest_s) % DAY_S, start_s),
            np.where(end_follows & self.same_day, (start_s + shortest_s) % DAY_S, end_s),
        )

    def in_order(self) -> tuple[Floats, Floats]:
        """By a 12-hour clock: each start is the first such time since the start above it."""
        start_s, end_s = self.as_written()
        unmarked = self._unmarked
        new_date = changes(self.midnight_ns)
        since_s: float = _DAWN_S
        for row in range(len(start_s)):
            if new_date[row]:
                since_s = _DAWN_S
            if unmarked[row]:
                start_s[row] = (since_s + (start_s[row] - since_s) % _HALF_DAY_S) % DAY_S
            if not np.isnan(start_s[row]):
                since_s = start_s[row]
        length_s = _HALF_DAY_S - (start_s - end_s) % _HALF_DAY_S
        follows = _fits_12_hours(self.end) & self.same_day
        return start_s, np.where(follows, (start_s + length_s) % DAY_S, end_s)

    def perhaps_afternoon(self) -> Mask:
        """If nothing shows a 24-hour clock, the rows without am or pm that make better sense
        twelve hours later, and those that follow them on that date."""
        times = pd.concat([self.start, self.end]).dropna(subset="seconds")
        if not (_fits_12_hours(times) | times["has_am_pm"]).all():
            return np.zeros(len(self.start), bool)
        start_s, end_s = self.as_written()
        # A time that comes with its date is usually an app's, whose rows can be in any order.
        typed = (self.start["either_half"] & (self.start["date"] == "")).to_numpy(bool)
        goes_back = self._goes_back(start_s) & typed & ~self._is_newest_first(start_s)
        before_dawn = typed & (start_s < _DAWN_S) & ~self._follows_evening(start_s)
        backwards = (end_s < start_s) & self.same_day
        backwards &= self.start["either_half"].to_numpy(bool) | (end_s < _DAWN_S)
        odd = self._unmarked & (goes_back | before_dawn | backwards | self.back_to_small_hours())
        after_odd = pd.Series(odd).groupby(self.midnight_ns).cummax().to_numpy(bool)
        return (odd | (after_odd & typed & self._unmarked)) & (self.midnight_ns != NO_TIME)

    def back_to_small_hours(self) -> Mask:
        """The rows like 2:00 after 12:00, unless the whole diary runs backwards."""
        start_s, _ = self.as_written()
        small_hours = self._unmarked & (start_s < _MORNING_S) & self._goes_back(start_s)
        is_typed = (self.start["either_half"] | (self.start["date"] == "")).to_numpy(bool)
        return small_hours & is_typed & ~self._is_newest_first(start_s)

    def days(self, start_s: Floats, end_s: Floats) -> tuple[Ints, Mask]:
        """Each row's midnight, and the rows that go back in time without surely passing one."""
        timed = ~np.isnan(start_s)
        above_start_s = _above(start_s, timed)
        above_end_s = _above(end_s, timed)
        # A date can stand in a row of its own, so rows are counted from each stated date.
        date_number = np.cumsum(~self.undated)
        same_date = _above(date_number.astype(float), timed) == date_number
        back_s = above_start_s - start_s
        goes_back = same_date & (back_s > 0) & ~self._is_newest_first(start_s)
        after_night = (above_end_s < above_start_s) | (above_end_s == DAY_S)
        night_without_end = np.isnan(above_end_s) & (DAY_S - back_s <= _LONGEST_NIGHT_S)
        turns = goes_back & (after_night | night_without_end | (back_s > _HALF_DAY_S))
        days = pd.Series(turns).groupby(date_number).cumsum().to_numpy(np.int64)
        midnight_ns = np.where(self.midnight_ns == NO_TIME, NO_TIME, self.midnight_ns + days * DAY)
        repeats_date = ~self.undated & ~changes(self.midnight_ns)
        wakes_on_same_date = repeats_date & after_night & (start_s == above_end_s)
        return midnight_ns, (goes_back & ~turns) | wakes_on_same_date

    @property
    def _unmarked(self) -> Mask:
        return _fits_12_hours(self.start) & ~self.end["has_am_pm"].to_numpy(bool)

    def _latest_s(self, start_s: Floats) -> Floats:
        return pd.Series(start_s).groupby(self.midnight_ns).cummax().to_numpy()

    def _goes_back(self, start_s: Floats) -> Mask:
        """Before an earlier row of its date, which twelve more hours would mend."""
        latest_s = self._latest_s(start_s)
        return (start_s < latest_s) & (start_s + _HALF_DAY_S >= latest_s)

    def _follows_evening(self, start_s: Floats) -> Mask:
        return self._latest_s(start_s) > start_s + _HALF_DAY_S

    def _is_newest_first(self, start_s: Floats) -> np.bool_:
        known = (self.midnight_ns != NO_TIME) & ~np.isnan(start_s)
        steps_s = np.diff(self.midnight_ns[known] / SECOND + start_s[known])
        return np.bool_(len(steps_s) >= 2 and (steps_s < 0).all())


def _fits_12_hours(moments: pd.DataFrame) -> Mask:
    """From 1:00 to 12:59, with no am or pm. A leading zero says little: spreadsheets add it."""
    in_range = moments["seconds"].between(_HOUR_S, 13 * _HOUR_S, inclusive="left")
    is_exact = (moments["zone"] != "") & ~moments["either_half"]
    return (in_range & ~moments["has_am_pm"] & ~is_exact).to_numpy(bool)


def _above(values: Floats, timed: Mask) -> Floats:
    """The value of the nearest row above that has a time."""
    above = np.full(len(values), np.nan)
    rows = np.flatnonzero(timed)
    above[rows[1:]] = values[rows[:-1]]
    return above
