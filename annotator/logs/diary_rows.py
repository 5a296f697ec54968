"""One person's rows of a diary become labelled spans. A faulty row costs only itself."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask
from annotator.audit import Audit
from annotator.clock import DAY, EARLIEST, MINUTE, NO_TIME, Clock, format_times
from annotator.errors import InputError, listed
from annotator.labels.diaries.columns import Diary
from annotator.labels.diaries.faults import RowFault
from annotator.labels.diaries.moments import Calendar
from annotator.labels.diaries.times import DiaryTimes
from annotator.labels.normaliser import normal_labels
from annotator.labels.spans import AFTERWARDS
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.spelling import tidy
from annotator.tables import Table

_DITTO = ('"', "''", "〃", "”", "ditto", "same", "same as above")
_LONGEST_NS = 7 * DAY


def add_diary(
    diary: Diary, builder: RecordingBuilder, settings: ReadSettings, sheet_day: str = ""
) -> list[str]:
    """Returns notes on how it was read. It is an error if no row can be read."""
    table = diary.table
    audit = builder.audit
    if (diary.cells("activity") + diary.cells("location") == "").all():
        audit.warn("labels", f"{table.source} has no row with an activity or a location.")
        return []
    first_ns, end_ns = builder.extent() or (EARLIEST, EARLIEST)
    calendar = Calendar(first_ns, end_ns, settings.zone)
    times = DiaryTimes(diary, settings, calendar, sheet_day)
    start, end = times.spans()
    timed = (start != NO_TIME) & (end != NO_TIME)
    labels = {
        role: _without_dittos(diary.cells(role)) for role in ("activity", "location", "companions")
    }
    activity = normal_labels(labels["activity"])
    labelled = (activity.notna() | normal_labels(labels["location"]).notna()).to_numpy()

    end_key = diary.roles.get("end") or diary.roles.get("length") or diary.roles["start"]
    backwards = timed & (end <= start)
    too_long = timed & (end - start > _LONGEST_NS)
    faults = [
        *times.faults,
        RowFault(end_key, backwards, "is not after its start", "Correct one of the two"),
        RowFault(end_key, too_long, "is over a week after its start", "Check its date"),
    ]
    _require_a_sound_row(table, faults, labelled)
    if (several := _names_several(activity, settings.final_aliases)).any():
        repair = "Keep one, or give it an alias in the config"
        faults.append(RowFault(diary.roles["activity"], several, "names two activities", repair))
    kept = labelled
    for fault in faults:
        _leave_out(fault.among(kept), table, start, audit)
        kept = kept & ~fault.rows

    misses = kept & ~builder.meets(start, end)
    # In a wrong time zone some rows still meet readings, such as the night's, and mislabel them.
    if 2 * misses.sum() > kept.sum():
        audit.warn("labels", _most_missed(table, start[kept], end[kept], misses[kept], calendar))
    repair = "If the phone was on, check its date"
    missed = RowFault(diary.roles["start"], misses, "covers no sensor reading", repair)
    _leave_out(missed, table, start, audit)
    kept = kept & ~misses

    if (long := kept & (end - start > DAY)).any():
        doubt = RowFault(end_key, long, "is over a day after its start", "Check its date")
        audit.warn("labels", doubt.message(table))
    spans = pd.DataFrame({"start_ns": start, "end_ns": end, **labels})
    spans["labelled_ns"] = AFTERWARDS
    builder.add_spans(spans[kept | (~labelled & timed)])
    for remark in table.remarks():
        audit.warn("labels", remark)
    return times.notes


def _require_a_sound_row(table: Table, faults: list[RowFault], labelled: Mask) -> None:
    faulty = np.any([fault.rows for fault in faults], axis=0)
    if labelled.any() and faulty[labelled].all():
        first = next(fault for fault in faults if fault.rows[labelled].any())
        raise InputError(first.among(labelled).message(table))


def _leave_out(fault: RowFault, table: Table, start_ns: Ints, audit: Audit) -> None:
    if not fault.rows.any():
        return
    _, *others = table.numbered(np.flatnonzero(fault.rows))
    also = f" So are the rows {listed(others)}." if others else ""
    audit.warn("labels", f"{fault.message(table)} The row is left out.{also}")
    audit.read("labels", start_ns[fault.rows])
    audit.drop("labels", f"a row {fault.cause}", start_ns[fault.rows])


def _without_dittos(cells: pd.Series) -> pd.Series:
    return cells.mask(cells.str.lower().isin(_DITTO)).ffill().fillna("")


def _names_several(activity: pd.Series, aliases: Collection[str]) -> Mask:
    """A slash or an "and" can be part of one name, unless a part is also a label by itself."""
    names = set(activity.dropna())

    def is_several(name: str) -> bool:
        parts = {tidy(part) for part in re.split(r"[,;+/&]| and ", name)} - {""}
        is_list = re.search(r"[,;+]", re.sub(r"\(.*\)", "", name))
        return len(parts) > 1 and bool(is_list or parts & names)

    return activity.isin([n for n in names if n not in aliases and is_several(n)]).to_numpy()


def _most_missed(table: Table, start: Ints, end: Ints, misses: Mask, calendar: Calendar) -> str:
    bounds_ns = np.array([start.min(), end.max(), calendar.first_ns, calendar.end_ns])
    time_ns = bounds_ns // MINUTE * MINUTE
    offset_s = Clock.in_zone(calendar.zone, time_ns).offsets_s(time_ns)
    first, last, since, until = (
        text[:16].replace("T", " ") for text in format_times(time_ns, offset_s)
    )
    which = "The" if misses.all() else f"{misses.sum():,} of the {len(misses):,}"
    return (
        f"{which} labels of {table.source}, from {first} to {last}, do not overlap the "
        f"readings, which run from {since} to {until} ({calendar.zone or 'UTC'}). Check the "
        "dates, and that the labels are in the time zone given with --timezone."
    )
