"""A stream's files become one sorted stream in which each true reading stands once."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes
from annotator.audit import Audit
from annotator.recording.chunks import (
    LAP,
    Chunk,
    FileReadings,
    PartChunk,
    Stream,
    chunks_of,
    joined,
    sharing_times,
)
from annotator.recording.sensors import is_motion

# A file whose times go back more often than once in so many rows is shuffled, not repeated.
_ROWS_PER_LAP = 20
# Files that take turns more often than this, for each file, were logged side by side.
_MOST_TURNS = 3
_PART = "part"


def in_order_once(stream: str, parts: Sequence[FileReadings], audit: Audit) -> Stream:
    """Sorted by time, without true duplicates. The order of `parts` does not matter."""
    openings = Counter(part.opening_ns for part in parts)
    parts = sorted(parts, key=lambda part: _content_order(part, openings))
    going_back = (later.opening_ns < earlier.closing_ns for earlier, later in pairwise(parts))
    if any(part.laps for part in parts) or any(going_back):
        audit.note(stream, "rows were out of order, and are sorted")
    chunks: list[Chunk] = []
    turns = 0  # how often the sorted readings pass from one file to another
    latest = -1
    for group in sharing_times(parts):
        numbers = np.array([group[0].part])
        if _is_tidy(group, coarse=is_motion(stream) and parts[group[0].part].coarse):
            chunks += [chunk for _, chunk in group]
        else:
            readings = _loaded(group)
            again = _repeated(readings, parts if is_motion(stream) else None)
            audit.drop_duplicates(stream, readings["time_ns"].to_numpy()[again])
            readings = readings[~again].sort_values("time_ns", kind="stable", ignore_index=True)
            numbers = readings[_PART].to_numpy()
            chunks += chunks_of(readings.drop(columns=[_PART, LAP]))
        turns += int(changes(np.append(latest, numbers))[1:].sum())
        latest = numbers[-1]
    if is_motion(stream) and turns > _MOST_TURNS * len(parts):
        audit.warn(
            stream,
            "Two files hold different readings of the same time. If they come from two phones, "
            "give each a folder of its own.",
        )
    return Stream(chunks)


def _content_order(part: FileReadings, openings: Counter[int]) -> tuple[int, int, int]:
    """Files that begin at the same time are ordered by what they hold, not by their names."""
    if openings[part.opening_ns] == 1:
        return part.opening_ns, 0, 0
    frames = (chunk.load().drop(columns=["file", LAP], errors="ignore") for chunk in part.chunks)
    hashes = (pd.util.hash_pandas_object(frame, index=False).to_numpy() for frame in frames)
    return part.opening_ns, -part.count, sum(int(values.sum()) for values in hashes) % 2**64


def _is_tidy(group: Sequence[PartChunk], *, coarse: bool) -> bool:
    """Whether it is known without loading them that nothing is out of order, or there twice."""
    passes = {(number, chunk.lap) for number, chunk in group}
    if len(passes) > 1 or group[0].chunk.lap is None:
        return False
    return coarse or (len(group) == 1 and group[0].chunk.rising)


def _loaded(group: Sequence[PartChunk]) -> pd.DataFrame:
    """The readings, each with its part and lap."""
    frames = []
    for part, chunk in group:
        readings = chunk.load().assign(**{_PART: part})
        frames.append(readings if chunk.lap is None else readings.assign(**{LAP: chunk.lap}))
    return joined(frames)


def _repeated(readings: pd.DataFrame, motion_parts: Sequence[FileReadings] | None) -> Mask:
    """Rows whose time and values stood before. Two copies of a clip are two files but one clip."""
    suspects = readings["time_ns"].duplicated(keep=False).to_numpy()
    rows = readings[suspects].drop(columns="file", errors="ignore")
    values = rows.drop(columns=[_PART, LAP])
    if motion_parts and any(part.coarse for part in motion_parts):
        values = values.assign(occurrence=_occurrences(rows, motion_parts))
    again = np.zeros(len(readings), bool)
    again[suspects] = values.duplicated()
    return again


def _occurrences(rows: pd.DataFrame, parts: Sequence[FileReadings]) -> Ints:
    """With whole-second stamps a still phone really does log equal rows. A row is a duplicate only
    if another file, or another pass through the same times, has it as often."""
    number = rows[_PART].to_numpy()
    coarse = np.array([part.coarse for part in parts])[number]
    shuffled = np.array([part.laps * _ROWS_PER_LAP > part.count for part in parts])[number]
    rows = rows.assign(**{LAP: np.where(shuffled, 0, rows[LAP])})
    return np.where(coarse, rows.groupby(list(rows.columns)).cumcount().to_numpy(), 0)
