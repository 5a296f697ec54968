"""One person's rows of a diary become labelled spans. A faulty row costs only itself."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask
from annotator.audit import Audit
from annotator.clock import DAY, EARLIEST, MINUTE, NO_TIME, SECOND, Clock, format_times
from annotator.errors import InputError, listed
from annotator.labels.diaries.calendar import Calendar
from annotator.labels.diaries.cells import length_s
from annotator.labels.diaries.columns import Diary
from annotator.labels.diaries.faults import RowFault
from annotator.labels.diaries.times import DiaryTimes
from annotator.labels.normaliser import normal_labels
from annotator.labels.prompts import reach_min
from annotator.labels.spans import AFTERWARDS
from annotator.readers.surveys import add_answers
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.spelling import tidy
from annotator.tables import Table
from annotator.times.stamps import stated_unit_ns

_DITTO = ('"', "''", "〃", "”", "ditto", "same", "same as above")
_LONGEST_NS = 7 * DAY
_FURTHEST_REACH_NS = 10 * MINUTE
_QUOTED = r'\[?"[^"]*"(, ?"[^"]*")*\]?'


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
    calendar = Calendar(first_ns, end_ns, settings, Clock.joined(builder.clocks), builder.meets)
    times = DiaryTimes(diary, settings, calendar, sheet_day)
    start, end = times.spans()
    timed = (start != NO_TIME) & (end != NO_TIME)
    labels = {
        role: _unquoted(_without_dittos(diary.cells(role)))
        for role in ("activity", "location", "companions")
    }
    activity = normal_labels(labels["activity"])
    labelled = (activity.notna() | normal_labels(labels["location"]).notna()).to_numpy()

    end_key = diary.roles.get("end") or diary.roles.get("length") or diary.roles["start"]
    backwards = timed & (end < start if diary.prompts else end <= start)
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

    since = np.where(timed, end - _FURTHEST_REACH_NS, start) if diary.prompts else start
    misses = kept & ~builder.meets(since, end)
    # In a wrong time zone some rows still meet readings, such as the night's, and mislabel them.
    if 2 * misses.sum() > kept.sum():
        audit.warn("labels", _most_missed(table, start[kept], end[kept], misses[kept], calendar))
    repair = "If the phone was on, check its date"
    missed = RowFault(diary.roles["start"], misses, "covers no sensor reading", repair)
    _leave_out(missed, table, start, audit)
    kept = kept & ~misses

    for doubt in times.doubts:
        if (doubted := doubt.among(kept)).rows.any():
            audit.warn("labels", doubted.message(table) + _others(doubted, table))
    if diary.prompts:
        answers = pd.DataFrame({**labels, "duration": _durations(diary, settings)})
        answering_ns = (end - start)[kept] + _answering_ns(table)[kept]
        add_answers(
            builder, answers[kept].reset_index(drop=True), end[kept], answering_ns, settings
        )
    else:
        rows = kept | (~labelled & timed & ~backwards)
        used = table.take(rows)
        # A row without a label is there to end the one before it.
        stretched = times.stretches & ~np.isin(end, start[~labelled])
        spans = pd.DataFrame({"start_ns": start, "end_ns": end, **labels})
        builder.add_spans(
            spans[rows].assign(labelled_ns=AFTERWARDS),
            stretched=stretched[rows],
            row_name=lambda row: f"{used.source}, data row {used.numbered(np.array([row]))[0]}",
        )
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
    audit.warn("labels", f"{fault.message(table)} The row is left out.{_others(fault, table)}")
    audit.read("labels", start_ns[fault.rows])
    audit.drop("labels", f"a row {fault.cause}", start_ns[fault.rows])


def _others(fault: RowFault, table: Table) -> str:
    _, *others = table.numbered(np.flatnonzero(fault.rows))
    return f" So are the rows {listed(others)}." if others else ""


def _durations(diary: Diary, settings: ReadSettings) -> list[str]:
    """For how long each answer has held, as a survey's choice or as minutes."""
    name = settings.diary.length_unit or diary.roles.get("length", "")
    unit_s = (stated_unit_ns(name) or MINUTE) / SECOND

    def duration(cell: str) -> str:
        minutes = length_s(cell, unit_s) / 60
        is_known = reach_min(cell, settings) > 0 and unit_s == 60
        return cell if is_known or np.isnan(minutes) else f"{minutes:g}"

    return [duration(cell) for cell in diary.cells("length")]


def _answering_ns(table: Table) -> Ints:
    if "answering_s" not in table:
        return np.zeros(len(table), np.int64)
    seconds, _ = table.loose_numbers("answering_s")
    return (np.nan_to_num(seconds).clip(0, DAY / SECOND) * SECOND).astype(np.int64)


def _unquoted(cells: pd.Series) -> pd.Series:
    """Survey apps keep the quote marks, and perhaps the brackets, of a list of choices."""
    return cells.mask(cells.str.fullmatch(_QUOTED), cells.str.strip("[]").str.replace('"', ""))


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
