"""When each row of a diary starts and ends."""

import re
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import DAY, EARLIEST, HOUR, NO_TIME, SECOND
from annotator.errors import InputError
from annotator.labels.diaries.calendar import Calendar
from annotator.labels.diaries.cells import NO_YEAR, NUMBER, length_s, plain
from annotator.labels.diaries.columns import Diary
from annotator.labels.diaries.faults import RowFault
from annotator.labels.diaries.hours import DAY_S, DayRows
from annotator.labels.diaries.lengths import bare_unit
from annotator.labels.diaries.moments import moments_in
from annotator.settings import ReadSettings
from annotator.times import read_times
from annotator.times.dates import offset_of, parse_dates
from annotator.times.local import both_meanings, settle
from annotator.times.stamps import SERIAL_DAYS, Stamps, scaled_ns, stated_unit_ns

# How times are written: by the clock, as Unix times, or from the start of the recording.
Notation: TypeAlias = Literal["clock", "unix", "elapsed"]

LONGEST_NIGHT_NS = 16 * HOUR
_LEAST_UNIX_TIME = 7e8
_NO_SUCH_DATE = "is a date that does not exist"


@dataclass
class DiaryTimes:
    """`sheet_day` is the name of the diary's sheet, if that is a date or a weekday.

    `spans` gathers the `faults` of the rows that it cannot read, `doubts` about rows that it
    can, and `notes` on how it read them.
    """

    diary: Diary
    settings: ReadSettings
    calendar: Calendar
    sheet_day: str = ""
    faults: list[RowFault] = field(default_factory=list)
    doubts: list[RowFault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def spans(self) -> tuple[Ints, Ints]:
        """Starts and ends, with NO_TIME in the rows that have a fault."""
        notation = self._notation()
        if notation == "clock":
            start, end = self._on_the_clock()
        else:
            if notation == "elapsed":
                self.notes.append("its times count from the start of the recording")
            start, end = (self._counted(role, notation) for role in ("start", "end"))
        if self.diary.prompts:
            return start, end if "end" in self.diary.roles else start
        if "length" in self.diary.roles:
            open_ended = self._is_empty("end") & (start != NO_TIME)
            end = np.where(open_ended, self._after_lengths(start, open_ended, notation), end)
        elif self.stretches:
            self.notes.append("each row lasts until the next")
            end = self._next_starts(start)
        return start, end

    @property
    def stretches(self) -> bool:
        """Whether each row is taken to last until the next."""
        return not self.diary.prompts and not {"end", "length"} & self.diary.roles.keys()

    def _notation(self) -> Notation:
        roles = self.diary.roles
        cells = pd.concat([self.diary.cells("start"), self.diary.cells("end")]).map(plain)
        cells = cells[cells != ""]
        numbers = pd.to_numeric(cells[cells.str.fullmatch(NUMBER)].str.replace(",", "."))
        numeric = 2 * len(numbers) > len(cells)
        if numeric and numbers.median() > _LEAST_UNIX_TIME:
            return "unix"
        # A column that is called just `Hours` gives the time of day.
        has_unit = stated_unit_ns(roles["start"]) and roles["start"] not in ("hour", "hours")
        if has_unit or self._has_made_up_clock:
            return "elapsed"
        if not numeric or "date" in roles or self.sheet_day or numbers.between(*SERIAL_DAYS).all():
            return "clock"
        like_0930 = cells.str.fullmatch(r"0\d{3}").any()
        like_9_30 = cells.str.fullmatch(r"([01]?\d|2[0-4])\.[0-5]\d").all()
        return "clock" if like_0930 or like_9_30 else "elapsed"

    @property
    def _has_made_up_clock(self) -> bool:
        return self.calendar.first_ns < EARLIEST

    def _key(self, role: str) -> str:
        """The column that a message names. A date may stand in the column of the starts."""
        return self.diary.roles.get(role, self.diary.roles["start"])

    def _is_empty(self, role: str) -> Mask:
        return (self.diary.cells(role) == "").to_numpy()

    def _fault(self, role: str, rows: Mask, cause: str, repair: str = "") -> None:
        if rows.any():
            self.faults.append(RowFault(self._key(role), rows, cause, repair))

    def _doubt(self, role: str, rows: Mask, cause: str, repair: str = "") -> None:
        if rows.any():
            self.doubts.append(RowFault(self._key(role), rows, cause, repair))

    def _unreadable(self, role: str, rows: Mask, cause: str, repair: str = "") -> None:
        """A fault of the starts or the ends. An end may be left empty where there is a length."""
        if role == "end" and "length" in self.diary.roles:
            rows = rows & ~self._is_empty(role)
        if role in self.diary.roles:
            self._fault(role, rows, cause, repair)

    def _counted(self, role: str, notation: Notation) -> Ints:
        if role not in self.diary.roles:
            return np.full(len(self.diary.table), NO_TIME)
        if notation == "unix":
            filled = ~self._is_empty(role)
            stamps = self.diary.table.take(filled)
            time_ns = np.full(len(filled), NO_TIME)
            time_ns[filled] = read_times(stamps, self.diary.roles[role], self.settings).ns
        else:
            time_ns = self._elapsed(role)
        cause = "is not a number of seconds, though the other times are"
        self._unreadable(role, time_ns == NO_TIME, cause)
        return time_ns

    def _elapsed(self, role: str) -> Ints:
        origin_ns = 0 if self._has_made_up_clock else self.calendar.first_ns
        unit_s = (stated_unit_ns(self.diary.roles[role]) or SECOND) / SECOND
        # 1:30 could be minutes or hours, so only a number or all of 0:01:30 will do.
        seconds = [
            np.nan if cell.count(":") == 1 else length_s(cell, unit_s)
            for cell in self.diary.cells(role)
        ]
        elapsed = scaled_ns(np.array(seconds, float), SECOND)
        return np.where(elapsed == NO_TIME, NO_TIME, elapsed + origin_ns)

    def _on_the_clock(self) -> tuple[Ints, Ints]:
        start = moments_in(self.diary, "start", self.calendar)
        end = moments_in(self.diary, "end", self.calendar)
        stated_dates = self._stated_dates(start, "date")
        end_dates = self._stated_dates(end, "end_date")
        dates = self._filled_down(stated_dates, timed=start["seconds"].notna().to_numpy())
        same_day = (end_dates == "").to_numpy()

        first_day, last_day = np.split(self._midnights(pd.concat([dates, end_dates])), 2)
        self._fault("date", (first_day == NO_TIME) & (dates != "").to_numpy(), _NO_SUCH_DATE)
        self._fault("end", (last_day == NO_TIME) & ~same_day, _NO_SUCH_DATE)

        undated = (stated_dates == "").to_numpy()
        if self.diary.has_ranges and "length" not in self.diary.roles:
            lone = self._is_empty("end") & start["seconds"].notna().to_numpy()
            self._fault("start", lone, "has no end", "Write it like 9:00-10:30")
        if "end" in self.diary.roles:
            self._fault_strays(undated, same_day)
        rows = DayRows(start, end, first_day, undated, same_day)
        start_s, end_s = self._hours(rows)
        for role, seconds in (("start", start_s), ("end", end_s)):
            repair = "Write it like 9:30, 2:30pm or 2024-03-31 14:05"
            self._unreadable(role, np.isnan(seconds), "is not a time", repair)

        first_day = self._days(rows, start_s, end_s)
        overnight = (end_s < start_s) & (end_s + DAY_S - start_s <= LONGEST_NIGHT_NS / SECOND)
        implied_day = np.where(overnight, first_day + DAY, first_day)
        last_day = np.where(same_day & (first_day != NO_TIME), implied_day, last_day)
        start_ns = self._in_utc("start", first_day, start_s, start["zone"])
        end_ns = self._in_utc("end", last_day, end_s, end["zone"])
        return start_ns, end_ns

    def _fault_strays(self, undated: Mask, same_day: Mask) -> None:
        """Where the rows give both their times in full, a lone number below them is no start."""
        in_full = ~undated & ~same_day
        lone = undated & self._is_empty("end") & ~self._is_empty("start")
        if in_full.any() and in_full[~undated].all():
            self._fault("start", lone, "has no date and no end, unlike the other rows")

    def _hours(self, rows: DayRows) -> tuple[Floats, Floats]:
        """Seconds from midnight, by the clock that the diary uses."""
        clock = self.settings.diary.clock
        written = rows.as_written()
        if clock:
            self.notes.append(f"its clock has {clock[:2]} hours, because the config says so")
            return rows.in_order() if clock == "12-hour" else written
        unclear = rows.perhaps_afternoon()
        if not unclear.any():
            repair = "If it is in the afternoon, add pm"
            self._doubt("start", rows.back_to_small_hours(), "is read as early morning", repair)
            return written
        ordered = rows.in_order()
        moved = unclear & (ordered[0] != written[0])
        has_morning, has_afternoon = (
            self.calendar.has_readings(rows.midnight_ns[moved], start_s[moved], end_s[moved])
            for start_s, end_s in (written, ordered)
        )
        setting = '`clock` under [logs.diary] in the config to "12-hour" or "24-hour"'
        if moved.any() and has_afternoon.all() and not has_morning.any():
            cause = "is read as after noon, since only then are there readings"
            self._doubt("start", moved, cause, f"To be sure, set {setting}")
            return ordered
        cause = "could be in the morning or the afternoon"
        self._fault("start", unclear, cause, f"Add am or pm, or set {setting}")
        return written

    def _days(self, rows: DayRows, start_s: Floats, end_s: Floats) -> Ints:
        """Each row's midnight, where rows without a date may have gone on to the next day."""
        if "length" in self.diary.roles and not self.diary.prompts:
            lengths_s = [
                length_s(cell, self._stated_length_s or 60) for cell in self.diary.cells("length")
            ]
            end_s = np.where(np.isnan(end_s), (start_s + lengths_s) % DAY_S, end_s)
        midnight_ns, unsure = rows.days(start_s, end_s)
        cause = "is earlier than the row above it, and is read as on the same day"
        self._doubt("start", unsure, cause, "If it is on the next day, give it that date")
        if (midnight_ns != rows.midnight_ns).any():
            self.notes.append("rows without a date that follow a night are on the next day")
        return midnight_ns

    def _stated_dates(self, moments: pd.DataFrame, date_role: str) -> pd.Series:
        """The date in the time's own cell, or else in its column of dates, or else empty text."""
        beside = moments_in(self.diary, date_role, self.calendar)
        return moments["date"].mask(moments["date"] == "", beside["date"])

    def _filled_down(self, stated: pd.Series, timed: Mask) -> pd.Series:
        """A row without a date has the one above it, and the first rows have the sheet's."""
        unread = (stated == "").to_numpy() & ~self._is_empty("date")
        self._fault("date", unread, "is not a date", "Write it like 2024-03-31")
        sheet_date = self.calendar.moment_of(self.sheet_day).date
        dates = stated.replace("", None).mask(unread, "").ffill().fillna(sheet_date)
        undated = (dates == "").to_numpy() & ~unread
        if undated.all() and timed.any():
            raise InputError(
                f"{self.diary.table.where(self.diary.roles['start'], timed)} "
                "has no date. Add a `date` column, or write it like 2024-03-31 14:05."
            )
        self._fault("start", undated & timed, "has no date, nor has any row above it")
        return dates

    def _midnights(self, dates: pd.Series) -> Ints:
        codes, spellings = pd.factorize(dates)
        year = str(self.calendar.year)
        found = parse_dates(
            pa.array([date.replace(NO_YEAR, year) for date in spellings], pa.string()),
            self.settings.date_order,
            self.calendar.first_ns,
            f"{self.diary.table.source}, column {self._key('date')}",
        )
        if found.note:
            self.notes.append(found.note)
        midnight_ns = found.ns.copy()
        lacks_year = np.array([NO_YEAR in date for date in spellings], bool)
        for index in np.flatnonzero(lacks_year & (midnight_ns != NO_TIME)):
            meanings = self.calendar.in_nearest_years(int(midnight_ns[index]))
            midnight_ns[index] = meanings[0]
            if len(meanings) > 1:
                first_dates = codes[: len(self.diary.table)]
                cause = "has no year, and the readings have that day in several"
                self._fault("date", first_dates == index, cause, "Add the year")
        if lacks_year.any():
            self.notes.append("dates without a year have the one nearest to the readings")
        return midnight_ns[codes]

    def _in_utc(self, role: str, midnight_ns: Ints, seconds: Floats, zones: pd.Series) -> Ints:
        known = (midnight_ns != NO_TIME) & ~np.isnan(seconds)
        offset_s = np.nan_to_num(zones.map(offset_of).to_numpy(float))
        since_midnight_ns = scaled_ns(np.nan_to_num(seconds - offset_s), SECOND)
        time_ns = np.where(known, midnight_ns + since_midnight_ns, NO_TIME)
        local = known & (zones == "").to_numpy()
        zone = self.settings.zone
        if not local.any():
            return time_ns
        if not self.calendar.has_zone:
            both_meanings(self.diary.table, self._key(role), Stamps(time_ns, local), zone)
        early = time_ns.copy()
        late = time_ns.copy()
        early[local], late[local] = self.calendar.instants(time_ns[local])
        cause = f"never happened in {zone or 'the zone of the readings'}: the clocks skipped it"
        self._fault(role, local & (early == NO_TIME), cause, "Check --timezone")
        time_ns = settle(early, late)
        if role == "start":
            self._tell_of_zones(time_ns, local & (time_ns != NO_TIME))
        return time_ns

    def _tell_of_zones(self, time_ns: Ints, local: Mask) -> None:
        zone = self.settings.zone
        if zone is None:
            self.notes.append("its times are in the zone of the readings")
        if zone is None or self.settings.diary.zone:
            return
        away = local & self.calendar.is_away(np.where(local, time_ns, 0))
        if self.calendar.follows_readings:
            cause = f"is read in the zone that the readings have then, which is not {zone}"
            other = "timezone"
        else:
            cause = f"is read in {zone}, though the readings are in another zone"
            other = "readings"
        repair = f'If that is wrong, set `zone` under [logs.diary] in the config to "{other}"'
        self._doubt("start", away, cause, repair)

    @property
    def _stated_length_s(self) -> float | None:
        """The unit of a bare length, if the config or the column's name gives one."""
        name = self.settings.diary.length_unit or self.diary.roles["length"]
        unit_ns = stated_unit_ns(re.sub(r"(?<![a-z])hrs?\b", "hours", name))
        return unit_ns / SECOND if unit_ns else None

    def _after_lengths(self, start: Ints, wanted: Mask, notation: Notation) -> Ints:
        """A bare length is in seconds where the starts count a unit too."""
        unit_s = self._stated_length_s
        if unit_s is None and (notation == "elapsed" or stated_unit_ns(self.diary.roles["start"])):
            unit_s = 1
        if unit_s is None:
            unit_s, note = bare_unit(self.diary, start, wanted)
            self.notes += [note] if note else []
        lengths_s = np.array([length_s(cell, unit_s) for cell in self.diary.cells("length")], float)
        unread = np.isnan(lengths_s)
        self._fault("length", wanted & unread, "is not a length of time", "Write it like 30 min")
        return np.where(unread, NO_TIME, start + scaled_ns(np.nan_to_num(lengths_s), SECOND))

    def _next_starts(self, start: Ints) -> Ints:
        """A row lasts until the next. An unreadable one may be that next row."""
        starts = np.unique(start[start != NO_TIME])
        end = np.append(starts, NO_TIME)[np.searchsorted(starts, start, side="right")]
        next_is_unread = np.append(start[1:] == NO_TIME, False)
        unknown = (end == NO_TIME) | (end - start > LONGEST_NIGHT_NS) | next_is_unread
        repair = "Add a row below it with the time at which it ended"
        self._fault("start", unknown & (start != NO_TIME), "has no end", repair)
        return end
