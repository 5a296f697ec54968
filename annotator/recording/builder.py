"""What readers have found so far, and how that is put in order as one Recording."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes, run_edges
from annotator.audit import Audit
from annotator.clock import DAY, EARLIEST, HOUR, SECOND, Clock
from annotator.errors import InputError
from annotator.labels.precedence import FoundLabels, with_corrections
from annotator.labels.sense import RowName, checked
from annotator.labels.spans import as_spans
from annotator.recording.chunks import Chunk, FileReadings, Stream, are_whole_seconds
from annotator.recording.day_batches import LongRecording
from annotator.recording.duplicates import in_order_once
from annotator.recording.recording import Recording
from annotator.recording.sensors import is_motion, with_defaults
from annotator.settings import ReadSettings

_RATE_SAMPLES = 50_000


@dataclass
class RecordingBuilder:
    """Readings and labels as they were found: unsorted, and perhaps there twice.

    `user` is set only if the files themselves name the person, and `device` if they name a phone.
    `faults` says why files of the recording were left out. A `second_choice` serves only where
    the person has no other readings of its sensor.
    """

    user: str | None = None
    device: str | None = None
    parts: dict[str, list[FileReadings]] = field(default_factory=dict)
    labels: FoundLabels = field(default_factory=FoundLabels)
    clocks: list[Clock] = field(default_factory=list)
    audit: Audit = field(default_factory=Audit)
    faults: list[InputError] = field(default_factory=list)
    second_choice: bool = False
    _made_up_until: dict[str, int] = field(default_factory=dict)

    def add(self, stream: str, time_ns: Ints, origin: object = None, **values: Any) -> None:
        """Store usable readings, which the caller has counted as read.

        Those of the same `origin` as the last are the next piece of one file.
        """
        if len(time_ns):
            columns = with_defaults(stream, values)
            parts = self.parts.setdefault(stream, [])
            if not (origin and parts and parts[-1].origin is origin):
                parts.append(FileReadings(origin))
            parts[-1].extend(pd.DataFrame({"time_ns": time_ns, **columns}, copy=False))

    def add_spans(
        self, spans: pd.DataFrame, stretched: Mask | bool = False, row_name: RowName | None = None
    ) -> None:
        """Every reader's labels get their last check of sense here.

        `stretched` marks those whose end nobody gave. Without a `row_name`, a warning names a
        label by its time.
        """
        self.audit.read("labels", spans["start_ns"].to_numpy())
        clock = Clock.joined(self.clocks)
        self.labels.spans.append(checked(as_spans(spans), stretched, row_name, clock, self.audit))

    def as_duplicate(self) -> "RecordingBuilder":
        """An empty builder, whose audit says that all these readings were duplicates."""
        emptied = RecordingBuilder(self.user, self.device)
        for stream, parts in self.parts.items():
            emptied.audit.second_copy(stream, sum(part.count for part in parts))
        return emptied

    def first_ns(self) -> int | None:
        firsts = (part.bounds()[0] for parts in self.parts.values() for part in parts)
        return min(firsts, default=None)

    def has_made_up_clock(self) -> bool:
        first = self.first_ns()
        return first is not None and first < EARLIEST

    def extent(self) -> tuple[int, int] | None:
        """From the first reading to just after the last."""
        if (first := self.first_ns()) is None:
            return None
        return first, max(_end_of(name, p) for name, parts in self.parts.items() for p in parts)

    def overlaps(self, other: "RecordingBuilder") -> bool:
        """Whether both have readings of one sensor within the same stretch of time."""
        return any(
            own.overlaps(theirs)
            for stream, parts in self.parts.items()
            for own in parts
            for theirs in other.parts.get(stream, ())
        )

    def meets(self, start_ns: Ints, end_ns: Ints) -> Mask:
        """Whether each span has a reading. A long sound counts for all of its length."""
        met = np.zeros(len(start_ns), bool)
        for stream, parts in self.parts.items():
            met |= meets(stream, [c for part in parts for c in part.chunks], start_ns, end_ns)
        return met

    def absorb(self, other: "RecordingBuilder") -> None:
        """Take in more of the same person."""
        self._make_room_for(other)
        for stream, parts in other.parts.items():
            self.parts.setdefault(stream, []).extend(parts)
        self.labels.absorb(other.labels)
        self.clocks += other.clocks
        self.faults += other.faults
        self.audit.entries += other.audit.entries

    def finish(self, user: str, settings: ReadSettings) -> LongRecording:
        recording = Recording(user, clock=Clock.joined(self.clocks), audit=self.audit)
        streams = {
            name: in_order_once(name, parts, self.audit) for name, parts in self.parts.items()
        }
        _describe(recording, streams)
        self.audit.warn_of_losses()
        recording.interactions = self.labels.interactions()
        recording.spans = self.labels.resolved(settings.final_aliases, self.audit)
        recording.corrections = self.labels.normal_corrections(settings.final_aliases)
        recording.spans = reduce(with_corrections, recording.corrections, recording.spans)
        return LongRecording(recording, streams)

    def _make_room_for(self, other: "RecordingBuilder") -> None:
        """Every made-up clock starts at zero, so recordings with one are laid end to end."""
        if not other.has_made_up_clock() or (extent := other.extent()) is None:
            return
        _, end_ns = extent
        shift = max(self._made_up_until.get(stream, 0) for stream in other.parts)
        self._made_up_until |= dict.fromkeys(other.parts, shift + (end_ns // HOUR + 2) * HOUR)
        for parts in other.parts.values():
            for part in parts:
                part.shift(shift)
        other.labels.shift(shift)
        other.audit.entries = [entry.shifted(shift) for entry in other.audit.entries]


def meets(stream: str, chunks: Iterable[Chunk], start_ns: Ints, end_ns: Ints) -> Mask:
    """Whether each span has a reading in these chunks of a stream."""
    met = np.zeros(len(start_ns), bool)
    longest_reading_ns = DAY if stream == "audio" else 0
    for chunk in chunks:
        near = ~met & (start_ns <= chunk.last_ns + longest_reading_ns) & (end_ns > chunk.first_ns)
        if near.any():
            rows = chunk.load().sort_values("time_ns")
            before = np.searchsorted(rows["time_ns"].to_numpy(), end_ns[near]) - 1
            met[near] = np.maximum.accumulate(_ends_ns(rows))[before] >= start_ns[near]
    return met


def sampling_rate_hz(time_ns: Ints) -> float:
    """Readings a second, leaving out gaps. The median step is off where stamps are rounded."""
    steps = np.diff(time_ns)
    if are_whole_seconds(time_ns):
        return float(np.median(np.diff(run_edges(changes(time_ns)))))
    within = steps[steps <= SECOND]
    return len(within) * SECOND / int(within.sum()) if within.any() else np.nan


def _describe(recording: Recording, streams: dict[str, Stream]) -> None:
    for name in sorted(filter(is_motion, streams)):
        rate = sampling_rate_hz(streams[name].head(_RATE_SAMPLES)["time_ns"].to_numpy())
        if rate > 1:
            recording.audit.note(name, f"sampled at {rate:.0f} Hz")
    has_real_clock = any(stream.chunks[-1].last_ns >= EARLIEST for stream in streams.values())
    if has_real_clock and not recording.clock.zones:
        recording.audit.warn(
            "files",
            "The logs do not name their time zone, so times stay in UTC and the time of day is "
            "not used. Give --timezone to use it.",
        )


def _ends_ns(readings: pd.DataFrame) -> Ints:
    time_ns: Ints = readings["time_ns"].to_numpy()
    if "duration_s" not in readings:
        return time_ns
    ends_ns: Ints = time_ns + (readings["duration_s"].to_numpy() * SECOND).astype(np.int64)
    return ends_ns


def _end_of(stream: str, part: FileReadings) -> int:
    """When the last reading ends: a clip lasts its duration, a sample until the next was due."""
    if stream == "audio":
        return int(_ends_ns(Stream(part.chunks).whole()).max())
    first, last = part.bounds()
    step_ns = (last - first) // max(part.count - 1, 1)
    return last + min(max(step_ns, 1), SECOND)
