"""A recording of any length, aligned a batch at a time: a day, some hours or many sparse days."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Self

from annotator.audit import Audit
from annotator.clock import DAY, HOUR, LATEST
from annotator.recording.alignment import (
    Grid,
    Windows,
    cut_continuous_audio,
    windows_on,
    without_labels,
)
from annotator.recording.chunks import Stream
from annotator.recording.recording import Recording

MOST_READINGS = 400_000
# Each batch has a fixed cost, so days share one while they have no more readings than this.
# Each of those can be a window of its own, with hundreds of columns.
MOST_IN_SEVERAL_DAYS = 5_000


@dataclass(frozen=True)
class LongRecording:
    """`outline` has all but the readings, which are loaded from `streams` when wanted."""

    outline: Recording
    streams: dict[str, Stream]

    def whole(self) -> Recording:
        return replace(self.outline, streams={n: rows.whole() for n, rows in self.streams.items()})

    def without_labels(self) -> Self:
        return replace(self, outline=without_labels(self.outline))

    def batch_starts(self) -> list[int]:
        """The whole hours at which batches start; at least one.

        Adding a day changes no batch but the last, and a dense day is cut without regard to the
        others, so what was measured of them can be used again.
        """
        counts: Counter[int] = Counter()
        for stream in self.streams.values():
            for chunk in stream.chunks:
                counts[chunk.first_ns // HOUR * HOUR] += chunk.count
        starts: list[int] = []
        held = 0
        for day, own in groupby(sorted(counts), key=lambda hour: hour // DAY * DAY):
            hours = {hour: counts[hour] for hour in own}
            count = sum(hours.values())
            if not starts or held + count > min(MOST_IN_SEVERAL_DAYS, MOST_READINGS):
                starts += [day, *_cuts_within_day(hours)]
                held = 0
            held += count
        return starts or [0]


def _cuts_within_day(counts: Mapping[int, int]) -> Iterator[int]:
    """The hours that would make a batch too large. `counts` has the readings of each, in order."""
    held = 0
    for hour, count in counts.items():
        if held and held + count > MOST_READINGS:
            yield hour
            held = 0
        held += count


class DayBatches:
    """The windows of `align`, a batch at a time. A window goes with the batch that it ends in.

    Each batch also has the earlier readings that `look_back_ns` asks for, and an audit of its
    own readings alone. What concerns the whole recording is added to `audit`.
    """

    def __init__(
        self, recording: LongRecording, grid: Grid, look_back_ns: Mapping[str, int], audit: Audit
    ) -> None:
        self._outline = recording.outline
        self._streams = dict(recording.streams)
        self._grid = grid
        self._look_back_ns = look_back_ns
        self._starts = recording.batch_starts()
        if clips := self._streams.get("audio"):
            pieces = cut_continuous_audio(clips.whole(), self._outline, grid, audit)
            self._streams["audio"] = Stream.of(pieces)

    def __iter__(self) -> Iterator[Windows]:
        for start, end in pairwise([*map(self._grid.start_of, self._starts), 2 * LATEST]):
            found = {
                name: stream.between(start - self._look_back_ns.get(name, 0), end)
                for name, stream in self._streams.items()
            }
            streams = {name: rows for name, rows in found.items() if rows is not None}
            batch = replace(self._outline, streams=streams, audit=Audit())
            yield windows_on(self._grid, batch, since_ns=start)

    def sound(self) -> Windows:
        """The windows that have clips, with those alone."""
        streams = {name: rows.whole() for name, rows in self._streams.items() if name == "audio"}
        return windows_on(self._grid, replace(self._outline, streams=streams, audit=Audit()))
