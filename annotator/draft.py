"""What readers have found so far, and how that is put in order as one Recording."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from annotator.answers import interactions_of, spans_of
from annotator.arrays import Ints, changes, run_edges
from annotator.audit import Audit
from annotator.clock import EARLIEST, HOUR, NO_TIME, SECOND, Clock
from annotator.duplicates import in_order_once
from annotator.labels import tidy_labels
from annotator.recording import LABEL_COLUMNS, STREAM_COLUMNS, Recording, no_spans
from annotator.settings import ReadSettings
from annotator.spans import as_spans, without_overlaps

_DEFAULTS = {"has_gravity": True, "start_s": 0.0, "continuous": False}
_RATE_SAMPLES = 50_000


@dataclass
class Draft:
    """Readings and labels as they were found: unsorted, and perhaps there twice.

    `user` is set only if the files themselves name the person, and `device` if they name a phone.
    """

    user: str | None = None
    device: str | None = None
    parts: dict[str, list[pd.DataFrame]] = field(default_factory=dict)
    answers: list[pd.DataFrame] = field(default_factory=list)
    spans: list[pd.DataFrame] = field(default_factory=list)
    clocks: list[Clock] = field(default_factory=list)
    audit: Audit = field(default_factory=Audit)
    _made_up_until: dict[str, int] = field(default_factory=dict)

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

    def as_duplicate(self) -> "Draft":
        """Nothing but the account of having dropped it all."""
        emptied = Draft(self.user, self.device)
        for stream, parts in self.parts.items():
            timeless = np.full(sum(map(len, parts)), NO_TIME)
            emptied.audit.read(stream, timeless)
            emptied.audit.drop(stream, "duplicate", timeless)
        return emptied

    def extent(self) -> tuple[int, int] | None:
        """From the first reading to just after the last."""
        parts = [part for parts in self.parts.values() for part in parts]
        if not parts:
            return None
        return min(int(part["time_ns"].min()) for part in parts), max(map(_end_of, parts))

    def absorb(self, other: "Draft") -> None:
        """Take in more of the same person."""
        self._make_room_for(other)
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
        _describe(recording)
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

    def _make_room_for(self, other: "Draft") -> None:
        """Every made-up clock starts at zero, so recordings with one are laid end to end."""
        extent = other.extent()
        if extent is None or extent[0] >= EARLIEST:
            return
        shift = max(self._made_up_until.get(stream, 0) for stream in other.parts)
        self._made_up_until |= dict.fromkeys(other.parts, shift + (extent[1] // HOUR + 2) * HOUR)
        for frames in (*other.parts.values(), other.spans):
            frames[:] = [
                frame.assign(
                    **{name: frame[name] + shift for name in frame if name.endswith("_ns")}
                )
                for frame in frames
            ]
        other.audit.entries = [entry.shifted(shift) for entry in other.audit.entries]


def sampling_rate_hz(time_ns: Ints) -> float:
    """Count over span, within bursts. The usual step would be off wherever stamps are rounded."""
    steps = np.diff(time_ns)
    if not (time_ns % SECOND).any():
        return float(np.median(np.diff(run_edges(changes(time_ns)))))
    within = steps[steps <= SECOND]
    return len(within) * SECOND / int(within.sum()) if within.any() else np.nan


def _describe(recording: Recording) -> None:
    for stream in sorted(recording.streams.keys() & {"acc", "mag"}):
        rate = sampling_rate_hz(recording.streams[stream]["time_ns"].to_numpy()[:_RATE_SAMPLES])
        if rate > 1:
            recording.audit.note(stream, f"sampled at {rate:.0f} Hz")
    real = any(rows["time_ns"].iloc[-1] >= EARLIEST for rows in recording.streams.values())
    if real and not recording.clock.zones:
        recording.audit.warn(
            "files",
            "The logs do not say their time zone, so times stay in UTC and the time of day is not "
            "used. Give --timezone to use it.",
        )


def _end_of(part: pd.DataFrame) -> int:
    """When the last reading ends: a clip lasts its duration, a sample until the next was due."""
    time = part["time_ns"].to_numpy()
    if "duration_s" in part:
        return int((time + (part["duration_s"].to_numpy() * SECOND).astype(np.int64)).max())
    first, last = int(time.min()), int(time.max())
    return last + min(max((last - first) // max(len(time) - 1, 1), 1), SECOND)
