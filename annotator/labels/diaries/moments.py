"""A diary's columns as dates and times of day, where a cell needs its neighbours to be read."""

import re

import numpy as np
import pandas as pd

from annotator.labels.diaries.calendar import Calendar
from annotator.labels.diaries.cells import Moment, plain
from annotator.labels.diaries.columns import Diary
from annotator.times.stamps import serial_ns

_SERIAL_DAYS = r"\d{5}([.,]\d+)?|0[.,]\d{3,}"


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
    known = {cell: read(plain(cell)) for cell in cells.unique()}
    moments = pd.DataFrame([known[cell] for cell in cells], columns=Moment._fields)
    return moments.astype({"date": "str"})


def _has_dotted_minutes(diary: Diary) -> bool:
    """A workbook keeps 9.30 as 9.3. But 9.5 by itself is more likely half past nine."""
    cells = pd.concat([diary.cells("start"), diary.cells("end")]).map(plain).astype("str")
    like_minutes = cells.str.fullmatch(r"\d\d?[.,]([1-4]|[0-5]\d)").any()
    like_fractions = cells.str.fullmatch(r"\d\d?[.,](75|[6-9]\d?)").any()
    return bool(like_minutes and not like_fractions)


def _serial_moment(cell: str) -> Moment:
    """From a spreadsheet's count of days. Less than one day is a time without a date."""
    [time_ns] = serial_ns(np.array([float(cell.replace(",", "."))]))
    time = pd.Timestamp(time_ns).round("s")
    date = "" if cell.startswith("0") else f"{time:%Y-%m-%d}"
    return Moment(date, (time - time.normalize()).total_seconds())
