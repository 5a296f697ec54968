"""Spans from readings that each carry a label."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from annotator.arrays import Ints, after_gaps, changes, run_edges
from annotator.clock import MINUTE, SECOND
from annotator.recording.chunks import FileReadings, Stream, chunks_of, joined, sharing_times
from annotator.spelling import tidy

_STEP_SAMPLES = 250_000


@dataclass
class RowLabels:
    """A label lasts until the next reading, or for one usual step where the readings break off."""

    _rows: FileReadings = field(default_factory=FileReadings)
    _codes: dict[str, int] = field(default_factory=dict)

    def add(self, time_ns: Ints, activity: pd.Series) -> None:
        if len(time_ns):
            codes, spellings = pd.factorize(activity)
            known = [self._code_of(tidy(str(spelling))) for spelling in spellings]
            code = np.array([*known, -1])[codes]
            self._rows.extend(pd.DataFrame({"time_ns": time_ns, "code": code}))

    def spans(self) -> pd.DataFrame:
        rows = self._in_order()
        steps = np.diff(rows.head(_STEP_SAMPLES)["time_ns"]) if rows.chunks else np.empty(0)
        step = int(np.median(steps[steps > 0])) if steps.any() else SECOND
        longest = max(MINUTE, 3 * step)
        runs = (_runs(chunk.load(), longest) for chunk in rows.chunks)
        first, last, code = np.hstack([np.empty((3, 0), np.int64), *runs])
        breaks_off = np.append(first[1:] - last[:-1] > longest, True)[: len(first)]
        end = np.where(breaks_off, last + step, np.roll(first, -1))
        # A run can go on in the next chunk.
        edges = run_edges(changes(code) | np.roll(breaks_off, 1))
        start = first[edges[:-1]]
        end = end[edges[1:] - 1]
        code = code[edges[:-1]]
        activity = pd.array(list(self._codes), dtype="str").take(code, allow_fill=True)
        spans = pd.DataFrame({"start_ns": start, "end_ns": end, "activity": activity})
        return spans[(code >= 0) & (end > start)]

    def _code_of(self, label: str) -> int:
        return self._codes.setdefault(label, len(self._codes)) if label else -1

    def _in_order(self) -> Stream:
        if not self._rows.laps:
            return Stream(self._rows.chunks)
        groups = (
            joined(chunk.load() for _, chunk in group) for group in sharing_times([self._rows])
        )
        ordered = (rows.sort_values("time_ns", kind="stable") for rows in groups)
        return Stream([chunk for rows in ordered for chunk in chunks_of(rows)])


def _runs(rows: pd.DataFrame, longest_ns: int) -> Ints:
    """Shape (3, runs): the first time, the last time and the label of each unbroken run."""
    time = rows["time_ns"].to_numpy()
    code = rows["code"].to_numpy()
    edges = run_edges(changes(code) | after_gaps(time, longest_ns))
    return np.stack([time[edges[:-1]], time[edges[1:] - 1], code[edges[:-1]]])
