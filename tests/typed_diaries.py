"""Diaries typed into a test, and what is read from them."""

import warnings

import openpyxl
import pandas as pd

import annotator
from annotator import ReadSettings
from tests.builders import ZONE, write

HEADER = "date,start,end,activity"
WALK, MEAL = ("04 08:15", "04 08:45", "walking"), ("04 13:00", "04 13:20", "eating")


def fixes(path, days=2):
    times = pd.date_range("2024-03-04", periods=144 * days, freq="10min")
    return write(path, "time,latitude,longitude", *(f"{t},52.5,13.4" for t in times))


def read(logs, file=None, **settings):
    """Each person's spans, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        people = annotator.read_logs(
            logs, ReadSettings(timezone=ZONE, labels=file and str(file), **settings)
        )

    def local(ns):
        return f"{pd.Timestamp(ns, tz='UTC').tz_convert(ZONE):%d %H:%M}"

    spans = {
        p.user: [(local(s.start_ns), local(s.end_ns), s.activity) for s in p.spans.itertuples()]
        for p in people
    }
    return spans, " ".join(str(warning.message) for warning in said)


def typed(logs, text, **settings):
    spans, said = read(logs, write(logs.parent / "diary.csv", *text.split("|")), **settings)
    return spans["ida"], said


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
