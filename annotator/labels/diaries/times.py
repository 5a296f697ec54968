"""When each row of a diary starts and ends."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import DAY, EARLIEST, HOUR, NO_TIME, SECOND
from annotator.errors import InputError
from annotator.labels.diaries.cells import NUMBER, Moment, length_s, moment_of, plain, weekday_of
from annotator.labels.diaries.columns import Diary
from annotator.settings import ReadSettings
from annotator.times import read_times
from annotator.times.dates import offset_of, parse_dates
from annotator.times.local import both_readings, localise, settle
from annotator.times.stamps import SERIAL_DAYS, Stamps, scaled_ns, serial_ns, stated_unit_ns

LONGEST_NIGHT_NS = 16 * HOUR
_HALF_DAY_S = 43_200
_UNIX = 7e8
_NOT_A_TIME = "is not a time. Write it like 9:30, 2:30pm or 2024-03-31 14:05"


@dataclass
class DiaryTimes:
    """`extent` is that of the person's readings, and `day` any date that the sheet is named by.

    `faults` gathers the column, the rows and the problem of whatever cannot be read.
    """

    diary: Diary
    settings: ReadSettings
    extent: tuple[int, int]
    day: str = ""
    faults: list[tuple[str, Mask, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def spans(self) -> tuple[Ints, Ints]:
        """Starts and ends, with NO_TIME in the rows that have a fault."""
        start, end = self._counted() or self._on_the_clock()
        if "length" in self.diary.roles:
            open_ended = (self.diary.cells("end") == "").to_numpy() & (start != NO_TIME)
            end = np.where(open_ended, self._after(start, open_ended), end)
        elif "end" not in self.diary.roles:
            end = self._next_starts(start)
        return start, end

    def _fault(self, role: str, rows: Mask, problem: str) -> None:
        if rows.any():
            self.faults.append(
                (self.diary.roles.get(role, self.diary.roles["start"]), rows, problem)
            )

    def _counted(self) -> tuple[Ints, Ints] | None:
        """Unix times, or times that count from the start of the recording."""
        roles, made_up = self.diary.roles, self.extent[0] < EARLIEST
        edges = [role for role in ("start", "end") if role in roles]
        cells = pd.concat([self.diary.cells(role) for role in edges]).map(plain)
        cells = cells[cells != ""]
        numbers = pd.to_numeric(cells[cells.str.fullmatch(NUMBER)].str.replace(",", "."))
        stated, numeric = stated_unit_ns(roles["start"]), 2 * len(numbers) > len(cells)
        if numeric and numbers.median() > _UNIX:
            found = {r: read_times(self.diary.table, roles[r], self.settings).ns for r in edges}
        else:
            like_clock = (
                cells.str.fullmatch(r"0\d{3}").any()
                or cells.str.fullmatch(r"([01]?\d|2[0-4])\.[0-5]\d").all()
            )
            dated = "date" in roles or self.day or (numeric and numbers.between(*SERIAL_DAYS).all())
            if not (stated or made_up or (numeric and not dated and not like_clock)):
                return None
            origin = 0 if made_up else self.extent[0]
            self.notes.append("its times count from the start of the recording")
            found = {role: self._elapsed(role, origin) for role in edges}
        for role, time_ns in found.items():
            self._fault(
                role,
                self._is_lacking(role, time_ns),
                "is not a number of seconds, though the other times are",
            )
        return found["start"], found.get("end", np.full(len(self.diary.table), NO_TIME))

    def _elapsed(self, role: str, origin_ns: int) -> Ints:
        unit_s = (stated_unit_ns(self.diary.roles[role]) or SECOND) / SECOND
        # 1:30 could be minutes or hours, so only a number or all of 0:01:30 will do.
        seconds = [
            np.nan if c.count(":") == 1 else length_s(c, unit_s) for c in self.diary.cells(role)
        ]
        elapsed = scaled_ns(np.array(seconds, float), SECOND)
        return np.where(elapsed == NO_TIME, NO_TIME, elapsed + origin_ns)

    def _is_lacking(self, role: str, time_ns: Ints) -> Mask:
        """An end may be left empty where there is a length."""
        needed = (self.diary.cells(role) != "").to_numpy() | (
            role == "start" or "length" not in self.diary.roles
        )
        return (time_ns == NO_TIME) & needed

    def _on_the_clock(self) -> tuple[Ints, Ints]:
        start, end, date, end_date = (
            self._moments(r) for r in ("start", "end", "date", "end_date")
        )
        own, of_end = (
            start["date"].replace("", None).fillna(date["date"]),
            end["date"].replace("", None).fillna(end_date["date"]),
        )
        unread = (own == "") & (self.diary.cells("date") != "")
        self._fault("date", unread.to_numpy(), "is not a date. Write it like 2024-03-31")
        dates = own.replace("", None).mask(unread, "").ffill().fillna(self._sheet_date())
        timed = start["seconds"].notna().to_numpy()
        if (dates == "").all() and not unread.any() and timed.any():
            raise InputError(
                f"{self.diary.table.where(self.diary.roles['start'], timed)} "
                "has no date. Add a `date` column, or write it like 2024-03-31 14:05."
            )
        self._fault(
            "start", ((dates == "") & ~unread).to_numpy(), "has no date, nor has any row above it"
        )
        first_day, last_day = np.split(self._midnights(pd.concat([dates, of_end])), 2)
        wrong = (first_day == NO_TIME) & (dates != "").to_numpy()
        self._fault("date", wrong, "is a date that does not exist")
        self._fault(
            "end",
            (last_day == NO_TIME) & (of_end != "").to_numpy(),
            "is a date that does not exist",
        )
        start_s, end_s = self._in_24_hours(start, end, dates, same_day=(of_end == "").to_numpy())
        first_day = _past_midnight(first_day, start_s, (own == "").to_numpy())
        overnight = (end_s < start_s) & (end_s + 86_400 - start_s <= LONGEST_NIGHT_NS / SECOND)
        last_day = np.where(
            (of_end == "") & (first_day != NO_TIME), first_day + DAY * overnight, last_day
        )
        for role, seconds in (("start", start_s), ("end", end_s)):
            if role in self.diary.roles:
                self._fault(
                    role,
                    self._is_lacking(role, np.where(np.isnan(seconds), NO_TIME, 0)),
                    _NOT_A_TIME,
                )
        return self._in_utc("start", first_day, start_s, start["zone"]), self._in_utc(
            "end", last_day, end_s, end["zone"]
        )

    def _moments(self, role: str) -> pd.DataFrame:
        cells, year = self.diary.cells(role), pd.Timestamp(self.extent[0]).year
        # A workbook keeps 9.30 as 9.3. But 9.5 by itself is more likely half past nine.
        both = pd.concat([self.diary.cells("start"), self.diary.cells("end")])
        dotted = (
            both.str.fullmatch(r"\d\d?[.,]([1-4]|[0-5]\d)").any()
            and not both.str.fullmatch(r"\d\d?[.,](75|[6-9]\d?)").any()
        )

        def read(cell: str) -> Moment:
            if re.fullmatch(r"\d{5}([.,]\d+)?|0[.,]\d{3,}", cell):  # a spreadsheet's days
                time = pd.Timestamp(serial_ns(np.array([float(cell.replace(",", "."))]))[0]).round(
                    "s"
                )
                return Moment(
                    f"{time:%Y-%m-%d}" * (cell[0] != "0"), (time - time.normalize()).total_seconds()
                )
            if (weekday := weekday_of(cell)) is not None:
                return Moment(self._only(weekday))
            cell += "0" * bool(dotted and re.fullmatch(r"\d\d?[.,]\d", cell))
            return moment_of(cell, year) or Moment()

        known = {cell: read(cell) for cell in cells.unique()}
        return pd.DataFrame([known[cell] for cell in cells], columns=Moment._fields).astype(
            {"date": "str"}
        )

    def _sheet_date(self) -> str:
        weekday, moment = (
            weekday_of(self.day),
            moment_of(self.day, pd.Timestamp(self.extent[0]).year),
        )
        return self._only(weekday) if weekday is not None else moment.date if moment else ""

    def _only(self, weekday: int) -> str:
        """The date of the recording's only such weekday; empty if it has none or several."""
        first, last = (
            pd.Timestamp(ns, tz="UTC").tz_convert(self.settings.zone or "UTC").date()
            for ns in (self.extent[0], self.extent[1] - 1)
        )
        days = [day for day in pd.date_range(first, last)[:15] if day.weekday() == weekday]
        return f"{days[0]:%Y-%m-%d}" if len(days) == 1 else ""

    def _midnights(self, dates: pd.Series) -> Ints:
        codes, spellings = pd.factorize(dates)
        key = self.diary.roles.get("date", self.diary.roles["start"])
        source = f"{self.diary.table.source}, column {key}"
        found = parse_dates(
            pa.array(list(spellings), pa.string()), self.settings.date_order, self.extent[0], source
        )
        self.notes += [found.note] * bool(found.note)
        return found.ns[codes]

    def _in_24_hours(
        self, start: pd.DataFrame, end: pd.DataFrame, dates: pd.Series, same_day: Mask
    ) -> tuple[Floats, Floats]:
        """`2:00` to `2:30pm` is in the afternoon. With no such sign, a row may be unreadable."""
        start_s, end_s = (moments["seconds"].to_numpy(float, copy=True) for moments in (start, end))
        for own, other, seconds, others, sign in (
            (start, end, start_s, end_s, -1),
            (end, start, end_s, start_s, 1),
        ):
            rows = (own["half_open"] & other["has_half"]).to_numpy(bool) & same_day
            shortest = (sign * (seconds[rows] - others[rows])) % _HALF_DAY_S
            seconds[rows] = (others[rows] + sign * shortest) % 86_400
        is_open = (start["half_open"] & ~end["has_half"]).to_numpy(bool)
        both = pd.concat([start, end]).dropna(subset="seconds")
        if (both["half_open"] | both["has_half"]).all():
            earlier = pd.Series(start_s).groupby(dates.to_numpy()).cummax().to_numpy()
            doubtful = is_open & (
                (start_s < earlier) & (start_s + _HALF_DAY_S >= earlier) & (start_s < 7 * 3600)
                | ((end_s < start_s) & same_day)
            )
            self._fault(
                "start",
                doubtful,
                "could be in the morning or the afternoon. Add am or pm, or write times like "
                "02:00 or 14:00",
            )
        return start_s, end_s

    def _in_utc(self, role: str, midnight_ns: Ints, seconds: Floats, zones: pd.Series) -> Ints:
        known = (midnight_ns != NO_TIME) & ~np.isnan(seconds)
        offset_s = np.nan_to_num(zones.map(offset_of).to_numpy(float))
        time_ns = np.where(
            known, midnight_ns + scaled_ns(np.nan_to_num(seconds - offset_s), SECOND), NO_TIME
        )
        local, zone = known & (zones == "").to_numpy(), self.settings.zone
        if zone and local.any():
            skipped = local & (localise(np.where(local, time_ns, 0), zone)[0] == NO_TIME)
            self._fault(
                role, skipped, f"never happened in {zone}: the clocks skipped it. Check --timezone"
            )
            time_ns[skipped], local = NO_TIME, local & ~skipped
        key = self.diary.roles.get(role, self.diary.roles["start"])
        return settle(*both_readings(self.diary.table, key, Stamps(time_ns, local), zone))

    def _after(self, start: Ints, wanted: Mask) -> Ints:
        key = self.diary.roles["length"]
        counted = stated_unit_ns(self.diary.roles["start"]) or any(
            "count from" in n for n in self.notes
        )
        unit_ns = stated_unit_ns(key) or (SECOND if counted else 60 * SECOND)
        lengths = np.array(
            [length_s(cell, unit_ns / SECOND) for cell in self.diary.cells("length")], float
        )
        self._fault(
            "length", wanted & np.isnan(lengths), "is not a length of time. Write it like 30 min"
        )
        return np.where(
            np.isnan(lengths), NO_TIME, start + scaled_ns(np.nan_to_num(lengths), SECOND)
        )

    def _next_starts(self, start: Ints) -> Ints:
        """A row lasts until the next. An unreadable one may be that next row."""
        times = np.append(np.unique(start[start != NO_TIME]), NO_TIME)
        end = times[np.searchsorted(times[:-1], start, side="right")]
        unknown = (
            (end == NO_TIME)
            | (end - start > LONGEST_NIGHT_NS)
            | np.append(start[1:] == NO_TIME, False)
        )
        self._fault(
            "start",
            unknown & (start != NO_TIME),
            "has no end. Add a row below it with the time at which it ended",
        )
        return end


def _past_midnight(midnight_ns: Ints, seconds: Floats, undated: Mask) -> Ints:
    """Below a date that is given once, a row at 0:30 after one at 23:00 is on the next day."""
    turns = undated & (np.diff(seconds, prepend=np.nan) < -_HALF_DAY_S)
    days = pd.Series(turns).groupby(np.cumsum(~undated)).cumsum().to_numpy(np.int64)
    return np.where(midnight_ns == NO_TIME, NO_TIME, midnight_ns + days * DAY)
