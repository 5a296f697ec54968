"""The last check of every reader's labels: can they be what the person meant?

A label is doubtful if it overlaps three or more others, lasts over a day, is far longer than its
neighbours without being a night, or has no end and was stretched beyond three hours.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask
from annotator.audit import Audit
from annotator.clock import DAY, HOUR, MINUTE, SECOND, Clock, format_times, local_ns
from annotator.labels.normaliser import normal_labels

# The file and row of the span at a position, as a message names them.
RowName: TypeAlias = Callable[[int], str]

_MANY = 3
_NEIGHBOURS = (-2, -1, 1, 2)
# A label of at least this length stands out if it is so many times as long as any neighbour.
_FAR_LONGER = {HOUR: 25, 10 * HOUR: 5}
_LONGEST_STRETCH_NS = 3 * HOUR
_DEAD_OF_NIGHT_NS = 4 * HOUR
_LONGEST_SLEEP_NS = 13 * HOUR
_MOST_NAMED = 5


def checked(
    spans: pd.DataFrame,
    stretched: Mask | bool,
    row_name: RowName | None,
    clock: Clock,
    audit: Audit,
) -> pd.DataFrame:
    """Warns of each doubtful label. Only those that run backwards are left out."""
    start = spans["start_ns"].to_numpy()
    end = spans["end_ns"].to_numpy()
    activity = normal_labels(spans["activity"])
    backwards = end < start
    audit.drop("labels", "it ends before it starts", start[backwards])

    def warn(rows: Ints, doubt: str) -> None:
        for row in rows[:_MOST_NAMED]:
            at = start[[row]] // SECOND * SECOND
            [time] = format_times(at, clock.offsets_s(at))
            place = row_name(int(row)) if row_name else f"The label at {time}"
            length = _length_text(int(end[row] - start[row]))
            text = f"{place}: {activity.iloc[row]!r} {doubt.format(length=length)}"
            if len(rows) > _MOST_NAMED and row == rows[_MOST_NAMED - 1]:
                text += f" The same holds for {len(rows) - _MOST_NAMED:,} more."
            audit.warn("labels", text)

    labelled = activity.notna().to_numpy()
    warn(np.flatnonzero(backwards & labelled), "ends before it starts, and is left out.")
    frame = pd.DataFrame({"start": start, "end": end, "activity": activity.to_numpy()})
    frame["stretched"] = stretched
    frame = frame[labelled & (end > start)].drop_duplicates().sort_values("start", kind="stable")
    unnamed = np.ones(len(frame), bool)
    for doubtful, doubt in _doubts(frame, clock):
        warn(np.sort(frame.index[doubtful & unnamed]), doubt)
        unnamed &= ~doubtful
    return spans[~backwards]


def _doubts(spans: pd.DataFrame, clock: Clock) -> Iterator[tuple[Mask, str]]:
    """The `spans` are sorted by their start."""
    length = (spans["end"] - spans["start"]).to_numpy()
    stretched = spans["stretched"].to_numpy(bool)
    yield (
        stretched & (length > _LONGEST_STRETCH_NS),
        "has no end, so it is stretched to {length}. If it ended sooner, mark when.",
    )
    yield length > DAY, "lasts {length}, which is over a day. Check its dates."
    yield (
        _overlapped_by_others(spans) >= _MANY,
        f"lasts {{length}}, and overlaps {_MANY} or more other labels. Check its times.",
    )
    yield (
        _is_far_longer(spans) & ~_is_a_night(spans, clock),
        "lasts {length}, far longer than the labels around it. Check its times.",
    )


def _overlapped_by_others(spans: pd.DataFrame) -> Ints:
    """How many spans of another activity each one overlaps."""

    def overlaps(among: pd.DataFrame) -> Ints:
        begun = np.searchsorted(among["start"], among["end"])
        over = np.searchsorted(np.sort(among["end"]), among["start"], side="right")
        return begun - over

    counts = overlaps(spans)
    if (counts > _MANY).any():
        for rows in spans.groupby("activity").indices.values():
            counts[rows] -= overlaps(spans.iloc[rows])
        return counts
    return np.zeros(len(spans), np.int64)


def _is_far_longer(spans: pd.DataFrame) -> Mask:
    """An activity that is often so long, such as a day's work, does not stand out."""
    length = spans["end"] - spans["start"]
    if len(spans) < 3 or length.max() < min(_FAR_LONGER):
        return np.zeros(len(spans), bool)
    around = pd.concat([length.shift(by) for by in _NEIGHBOURS], axis=1).max(axis=1)
    far = [(length >= least) & (length > times * around) for least, times in _FAR_LONGER.items()]
    by_activity = length.groupby(spans["activity"])
    is_long = 2 * length >= by_activity.transform("max")
    is_habit = is_long.groupby(spans["activity"]).transform("sum") >= 3
    return np.any(far, axis=0) & ~is_habit.to_numpy()


def _is_a_night(spans: pd.DataFrame, clock: Clock) -> Mask:
    start = spans["start"].to_numpy()
    length = spans["end"].to_numpy() - start
    until_night_ns = (_DEAD_OF_NIGHT_NS - local_ns(start, clock.offsets_s(start))) % DAY
    return (until_night_ns < length) & (length <= _LONGEST_SLEEP_NS)


def _length_text(length_ns: int) -> str:
    hours, minutes = divmod(round(length_ns / MINUTE), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
