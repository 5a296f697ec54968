"""What readers have found so far, and how that is put in order as one Recording."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from annotator.answers import interactions_of, spans_of
from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import EARLIEST, HOUR, SECOND, Clock
from annotator.duplicates import in_order_once
from annotator.labels import tidy_labels
from annotator.recording import LABEL_COLUMNS, STREAM_COLUMNS, Recording, no_spans
from annotator.settings import ReadSettings
from annotator.spans import as_spans, without_overlaps

_DEFAULTS = {"has_gravity": True, "start_s": 0.0, "continuous": False}


@dataclass
class Draft:
    """Readings and labels as they were found: unsorted, and perhaps there twice.

    `user` is set only if the files themselves name the person.
    """

    user: str | None = None
    parts: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    answers: list[pd.DataFrame] = field(default_factory=list)
    spans: list[pd.DataFrame] = field(default_factory=list)
    clocks: list[Clock] = field(default_factory=list)
    audit: Audit = field(default_factory=Audit)

    def add(self, stream: str, time_ns: Ints, **values: Any) -> None:
        """Store usable readings, which the caller has counted as read."""
        if len(time_ns):
            columns = {
                name: values.get(name, _DEFAULTS.get(name, np.nan))
                for name in STREAM_COLUMNS[stream]
            }
            part = pd.DataFrame({"time_ns": time_ns, **columns}, copy=False)
            self.parts.setdefault(stream, []).append(part)

    def add_spans(self, spans: pd.DataFrame) -> None:
        self.audit.read("labels", spans["start_ns"].to_numpy())
        self.spans.append(as_spans(spans))

    def forget_labels(self, reason: str) -> None:
        """Give up the labels found so far. Prompts still count as handling the phone."""
        for spans in self.spans:
            self.audit.drop("labels", reason, spans["start_ns"].to_numpy())
        self.spans = []
        if self.answers:
            self.audit.note("labels", f"answers {reason}")
        self.answers = [answers.assign(activity="") for answers in self.answers]

    def extent(self) -> tuple[int, int] | None:
        """From the first reading to just after the last."""
        parts = [part for parts in self.parts.values() for part in parts]
        if not parts:
            return None
        return min(int(part["time_ns"].min()) for part in parts), max(map(_end_of, parts))

    def absorb(self, other: "Draft") -> None:
        """Take in more of the same person."""
        other._move_past(self)
        for stream, parts in other.parts.items():
            self.parts.setdefault(stream, []).extend(parts)
        self.answers += other.answers
        self.spans += other.spans
        self.clocks += other.clocks
        self.audit.entries += other.audit.entries

    def finish(self, user: str, settings: ReadSettings) -> Recording:
        recording = Recording(user, clock=Clock.joined(self.clocks), audit=self.audit)
        for stream, parts in self.parts.items():
            recording.streams[stream] = in_order_once(stream, parts, self.audit)
        spans = [no_spans(), *self.spans]
        if self.answers:
            answers = pd.concat(self.answers, ignore_index=True)
            recording.interactions = np.unique(interactions_of(answers), axis=0)
            spans.append(as_spans(spans_of(answers, self.audit)))
        usable = self._usable(pd.concat(spans, ignore_index=True), settings)
        recording.spans = without_overlaps(usable, self.audit)
        return recording

    def _usable(self, spans: pd.DataFrame, settings: ReadSettings) -> pd.DataFrame:
        spans = spans.assign(
            **{
                name: tidy_labels(spans[name], None if name == "duration" else settings.aliases)
                for name in LABEL_COLUMNS
            }
        )
        start = spans["start_ns"].to_numpy()
        blank = spans["activity"].isna().to_numpy()
        again = spans.duplicated().to_numpy() & ~blank
        self.audit.drop("labels", "no activity", start[blank])
        self.audit.drop("labels", "duplicate", start[again])
        self.audit.kept("labels", start[~blank & ~again])
        return spans[~blank & ~again]

    def _move_past(self, earlier: "Draft") -> None:
        """Every made-up clock starts at zero, so recordings with one are laid end to end."""
        ours = self.extent()
        if ours is None or ours[0] >= EARLIEST:
            return
        parts = [part for stream in self.parts for part in earlier.parts.get(stream, [])]
        taken = [_end_of(part) for part in parts if part["time_ns"].iloc[0] < EARLIEST]
        shift = (max(taken) // HOUR + 2) * HOUR if taken else 0
        for frames in (*self.parts.values(), self.spans):
            frames[:] = [
                frame.assign(
                    **{name: frame[name] + shift for name in frame if name.endswith("_ns")}
                )
                for frame in frames
            ]
        self.audit.entries = [entry.shifted(shift) for entry in self.audit.entries]


def _end_of(part: pd.DataFrame) -> int:
    """When the last reading ends: a clip lasts its duration, a sample until the next was due."""
    time = part["time_ns"].to_numpy()
    if "duration_s" in part:
        return int((time + (part["duration_s"].to_numpy() * SECOND).astype(np.int64)).max())
    first, last = int(time.min()), int(time.max())
    return last + min(max((last - first) // max(len(time) - 1, 1), 1), SECOND)
