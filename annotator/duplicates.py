"""A stream's files become one sorted table in which each true reading stands once."""

from collections import Counter

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes
from annotator.audit import Audit
from annotator.clock import SECOND

_MOTION_STREAMS = ("acc", "mag")
_ROWS_PER_RESTART = 20


def in_order_once(stream: str, parts: list[pd.DataFrame], audit: Audit) -> pd.DataFrame:
    """Sorted by time, without true duplicates. The order of `parts` does not matter."""
    firsts = Counter(part["time_ns"].iloc[0] for part in parts)
    parts = sorted(parts, key=lambda part: _content_order(part, firsts))
    readings = parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True)
    time = readings["time_ns"].to_numpy()
    if (time[1:] > time[:-1]).all():
        return readings
    backward = int((time[1:] < time[:-1]).sum())
    if backward:
        audit.note(stream, "rows were out of order, and are sorted")
    coarse = stream in _MOTION_STREAMS and not (time % SECOND).any()
    if coarse:
        again = _repeated_stretches(readings, np.cumsum([len(part) for part in parts])[:-1])
    else:
        again = _repeated_rows(readings)
    audit.drop(stream, "duplicate", time[again])
    if not backward and not again.any():
        return readings
    readings = readings[~again].sort_values("time_ns", kind="stable")
    file = np.searchsorted(np.cumsum([len(part) for part in parts]), readings.index, side="right")
    if stream in _MOTION_STREAMS and changes(file).sum() > 3 * len(parts):
        audit.warn(
            stream,
            "Two files hold different readings of the same time. "
            "If they are two phones', give each a folder of its own.",
        )
    return readings.reset_index(drop=True)


def _content_order(part: pd.DataFrame, firsts: Counter[int]) -> tuple[int, int, bytes]:
    """Files that begin at the same time are ordered by what they hold, not by their names."""
    first = int(part["time_ns"].iloc[0])
    if firsts[first] == 1:
        return first, 0, b""
    hashes = pd.util.hash_pandas_object(part.drop(columns="file", errors="ignore"), index=False)
    return first, -len(part), hashes.to_numpy().tobytes()


def _repeated_rows(readings: pd.DataFrame) -> Mask:
    """Rows whose time and values stood before. Two copies of a clip are two files but one clip."""
    suspects = readings["time_ns"].duplicated(keep=False).to_numpy()
    again = np.zeros(len(readings), bool)
    again[suspects] = readings[suspects].drop(columns="file", errors="ignore").duplicated()
    return again


def _repeated_stretches(readings: pd.DataFrame, file_starts: Ints) -> Mask:
    """With whole-second stamps a still phone really does log equal rows. A row is a duplicate only
    if another file, or another pass through the same times, has it as often."""
    time = readings["time_ns"].to_numpy()
    restarts = np.append(False, time[1:] < time[:-1])
    if restarts.sum() * _ROWS_PER_RESTART > len(time):
        restarts[:] = False  # shuffled rows, not a stretch that was pasted twice
    restarts[file_starts[time[file_starts] <= np.maximum.accumulate(time)[file_starts - 1]]] = True
    if not restarts.any():
        return restarts
    columns = list(readings.columns)
    occurrence = (
        readings.assign(stretch=np.cumsum(restarts)).groupby([*columns, "stretch"]).cumcount()
    )
    return readings.assign(occurrence=occurrence).duplicated().to_numpy()
