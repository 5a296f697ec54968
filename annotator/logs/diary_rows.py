"""One person's rows of a diary become labelled spans. A faulty row costs only itself."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask
from annotator.clock import DAY, EARLIEST, MINUTE, NO_TIME, Clock, format_times
from annotator.errors import InputError, listed
from annotator.labels.diaries.columns import Diary
from annotator.labels.diaries.times import DiaryTimes
from annotator.labels.normaliser import normal_labels
from annotator.recording.builder import RecordingBuilder
from annotator.settings import ReadSettings
from annotator.spelling import tidy

_DITTO = ('"', "''", "〃", "”", "ditto", "same", "same as above")
_LONGEST_NS = 7 * DAY


def add_diary(
    diary: Diary, builder: RecordingBuilder, settings: ReadSettings, day: str = ""
) -> list[str]:
    """Returns notes on how it was read. It is an error if no row can be read."""
    table, audit, extent = diary.table, builder.audit, builder.extent() or (EARLIEST, EARLIEST)
    if (diary.cells("activity") == "").all():
        audit.warn("labels", f"{table.source} has no row with an activity.")
        return []
    times = DiaryTimes(diary, settings, extent, day)
    start, end = times.spans()
    labels = {
        role: _without_dittos(diary.cells(role)) for role in ("activity", "location", "companions")
    }
    activity, timed = normal_labels(labels["activity"]), (start != NO_TIME) & (end != NO_TIME)
    end_key = diary.roles.get("end") or diary.roles.get("length") or diary.roles["start"]
    faults = [
        *times.faults,
        (end_key, timed & (end <= start), "is not after its start. Correct one of the two"),
        (
            end_key,
            timed & (end - start > _LONGEST_NS),
            "is over a week after its start. Check its date",
        ),
    ]
    wanted = activity.notna().to_numpy()
    left = wanted.copy()

    def leave_out(key: str, rows: Mask, problem: str) -> None:
        if (rows := rows & left).any():
            numbers = table.numbered(np.flatnonzero(rows))
            also = f" So are the rows {listed(numbers[1:])}." if len(numbers) > 1 else ""
            audit.warn("labels", f"{table.where(key, rows)} {problem}. The row is left out.{also}")
            audit.read("labels", start[rows])
            audit.drop("labels", f"a row {problem.partition('. ')[0]}", start[rows])
            left[rows] = False

    if wanted.any() and np.any([rows for _, rows, _ in faults], axis=0)[wanted].all():
        key, rows, problem = next(fault for fault in faults if (fault[1] & wanted).any())
        raise InputError(f"{table.where(key, rows & wanted)} {problem}.")
    for fault in faults:
        leave_out(*fault)
    several = _names_several(activity, settings.final_aliases)
    leave_out(
        diary.roles["activity"],
        several,
        "names two activities. Keep one, or give it an alias in the config",
    )
    misses = left & ~builder.meets(start, end)
    # In a wrong time zone some rows still meet readings, such as the night's, and mislabel them.
    if 2 * misses.sum() > left.sum():
        remark = _most_missed(diary, start[left], end[left], misses[left], extent, settings)
        audit.warn("labels", remark)
    leave_out(
        diary.roles["start"],
        misses,
        "covers no sensor reading. If the phone was on, check its date",
    )
    if (long := left & (end - start > DAY)).any():
        audit.warn(
            "labels", f"{table.where(end_key, long)} is over a day after its start. Check its date."
        )
    spans = pd.DataFrame({"start_ns": start, "end_ns": end, **labels})
    builder.add_spans(spans[left | (~wanted & timed)])
    for remark in table.remarks():
        audit.warn("labels", remark)
    return times.notes


def _without_dittos(cells: pd.Series) -> pd.Series:
    return cells.mask(cells.str.lower().isin(_DITTO)).ffill().fillna("")


def _names_several(activity: pd.Series, aliases: Collection[str]) -> Mask:
    """A slash or an "and" can be part of one name, unless a part is also a label by itself."""
    names = set(activity.dropna())

    def is_several(name: str) -> bool:
        parts = {tidy(part) for part in re.split(r"[,;+/&]| and ", name)} - {""}
        return len(parts) > 1 and bool(
            re.search(r"[,;+]", re.sub(r"\(.*\)", "", name)) or parts & names
        )

    return activity.isin([n for n in names if n not in aliases and is_several(n)]).to_numpy()


def _most_missed(
    diary: Diary,
    start: Ints,
    end: Ints,
    misses: Mask,
    extent: tuple[int, int],
    settings: ReadSettings,
) -> str:
    time_ns = np.array([start.min(), end.max(), *extent]) // MINUTE * MINUTE
    offset_s = Clock.in_zone(settings.zone, time_ns).offsets_s(time_ns)
    first, last, since, until = (
        text[:16].replace("T", " ") for text in format_times(time_ns, offset_s)
    )
    which = "The" if misses.all() else f"{misses.sum():,} of the {len(misses):,}"
    return (
        f"{which} labels of {diary.table.source}, from {first} to {last}, do not overlap the "
        f"readings, which run from {since} to {until} ({settings.zone or 'UTC'}). Check the "
        "dates, and that the labels are in the time zone given with --timezone."
    )
