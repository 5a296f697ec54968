"""Readings in chunks that are loaded when wanted: a file's as found, and a stream's in order."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Ints, changes, run_edges
from annotator.clock import DAY, HOUR, SECOND
from annotator.files.spill import is_spilling, spilled

LAP = "lap"
# So many stamps are tried first, which settles most files.
_GLANCE = 100
# A day with no more readings than this is not worth cutting into hours.
_SPARSE_DAY = 2000


@dataclass(frozen=True)
class Chunk:
    """Readings from `first_ns` to `last_ns`: in the spill file, those of an hour or a sparse day.

    `lap` counts how often the file's times went backwards before this chunk. If they do so within
    it, `lap` is None and the column LAP has each row's. If `rising`, the times strictly increase.
    """

    load: Callable[[], pd.DataFrame]
    count: int
    first_ns: int
    last_ns: int
    lap: int | None = 0
    rising: bool = False

    def changed(self, change: Callable[[pd.DataFrame], pd.DataFrame], shift_ns: int = 0) -> Self:
        """`shift_ns` is how far the change moves the times."""
        return replace(
            self,
            load=lambda: change(self.load()),
            first_ns=self.first_ns + shift_ns,
            last_ns=self.last_ns + shift_ns,
        )


def chunks_of(readings: pd.DataFrame, lap: int | None = 0) -> list[Chunk]:
    """The readings must be in order, unless their `lap` is None."""
    pieces = _by_period(readings, ordered=lap is not None) if is_spilling() else [readings]
    chunks = []
    for piece in pieces:
        time = piece["time_ns"].to_numpy()
        first, last = (time.min(), time.max()) if lap is None else (time[0], time[-1])
        rising = bool((time[1:] > time[:-1]).all())
        load = spilled(piece, 8 * piece.size)
        chunks.append(Chunk(load, len(piece), int(first), int(last), lap, rising))
    return chunks


def _by_period(readings: pd.DataFrame, *, ordered: bool) -> list[pd.DataFrame]:
    """Periods of the clock, so that the chunks of different files overlap for a day at most."""
    periods = _periods(readings["time_ns"].to_numpy(), ordered=ordered)
    if not ordered:
        order = np.argsort(periods, kind="stable")
        readings = readings.take(order)
        periods = periods[order]
    edges = run_edges(changes(periods))
    if len(edges) <= 2:
        return [readings]
    # A slice would keep all the rest in memory.
    return [readings[start:end].copy() for start, end in pairwise(edges)]


def _periods(time_ns: Ints, *, ordered: bool) -> Ints:
    """For each time its hour, or the first hour of its day if that has few readings."""
    days = time_ns // DAY
    if ordered:
        counts = np.diff(run_edges(changes(days)))
        sparse = np.repeat(counts <= _SPARSE_DAY, counts)
    else:
        _, day, counts = np.unique(days, return_inverse=True, return_counts=True)
        sparse = (counts <= _SPARSE_DAY)[day]
    return np.where(sparse, days * (DAY // HOUR), time_ns // HOUR)


def joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    frames = list(frames)
    return pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]


@dataclass
class FileReadings:
    """One file's readings of one stream, in the file's order. `origin` stands for that file.

    It is `coarse` if every stamp is a whole second. `opening_ns` and `closing_ns` are the times
    of its first row and its last.
    """

    origin: object = None
    chunks: list[Chunk] = field(default_factory=list)
    count: int = 0
    laps: int = 0
    coarse: bool = True
    opening_ns: int = 0
    closing_ns: int = 0

    def extend(self, readings: pd.DataFrame) -> None:
        time = readings["time_ns"].to_numpy()
        if not self.count:
            self.opening_ns = self.closing_ns = int(time[0])
        if time[0] < self.closing_ns:
            self.laps += 1
        if (time[1:] >= time[:-1]).all():
            self.chunks += chunks_of(readings, self.laps)
        else:
            laps = self.laps + np.append(0, np.cumsum(time[1:] < time[:-1]))
            self.chunks += chunks_of(readings.assign(**{LAP: laps}), None)
            self.laps = int(laps[-1])
        self.coarse = self.coarse and are_whole_seconds(time)
        self.count += len(time)
        self.closing_ns = int(time[-1])

    def shift(self, by_ns: int) -> None:
        def moved(readings: pd.DataFrame) -> pd.DataFrame:
            return readings.assign(time_ns=readings["time_ns"] + by_ns)

        self.chunks = [chunk.changed(moved, by_ns) for chunk in self.chunks]
        self.opening_ns += by_ns
        self.closing_ns += by_ns

    def bounds(self) -> tuple[int, int]:
        return min(c.first_ns for c in self.chunks), max(c.last_ns for c in self.chunks)

    def overlaps(self, other: "FileReadings") -> bool:
        first, last = self.bounds()
        other_first, other_last = other.bounds()
        return first <= other_last and other_first <= last


def are_whole_seconds(time_ns: Ints) -> bool:
    return not (time_ns[:_GLANCE] % SECOND).any() and not (time_ns % SECOND).any()


class PartChunk(NamedTuple):
    """A chunk, and the position of its file among the stream's parts."""

    part: int
    chunk: Chunk


def sharing_times(parts: Sequence[FileReadings]) -> Iterator[list[PartChunk]]:
    """Groups of chunks that overlap, from early to late. Each group keeps the files' order."""
    chunks = [
        PartChunk(number, chunk) for number, part in enumerate(parts) for chunk in part.chunks
    ]
    first = np.array([each.chunk.first_ns for each in chunks])
    last = np.array([each.chunk.last_ns for each in chunks])
    order = np.argsort(first, kind="stable")
    apart = np.append(True, first[order][1:] > np.maximum.accumulate(last[order])[:-1])
    for begin, end in pairwise(run_edges(apart)):
        yield [chunks[index] for index in sorted(order[begin:end])]


@dataclass(frozen=True)
class Stream:
    """A sensor's readings, in order. It has at least one."""

    chunks: list[Chunk]

    @classmethod
    def of(cls, readings: pd.DataFrame) -> Self:
        return cls(chunks_of(readings))

    def whole(self) -> pd.DataFrame:
        return joined(chunk.load() for chunk in self.chunks).reset_index(drop=True)

    def head(self, count: int) -> pd.DataFrame:
        enough = np.searchsorted(np.cumsum([chunk.count for chunk in self.chunks]), count) + 1
        return joined(chunk.load() for chunk in self.chunks[:enough])[:count]

    def between(self, start_ns: int, end_ns: int) -> pd.DataFrame | None:
        """The readings of [start, end); None if there are none."""
        frames = []
        for chunk in self.chunks[slice(*self._reaching(start_ns, end_ns))]:
            readings = chunk.load()
            first, after = np.searchsorted(readings["time_ns"].to_numpy(), [start_ns, end_ns])
            if first < after:
                frames.append(readings[first:after])
        return joined(frames).reset_index(drop=True) if frames else None

    def around(self, start_ns: int, end_ns: int) -> pd.DataFrame:
        """The readings from start to end, and at least the nearest on either side."""
        first, after = self._reaching(start_ns, end_ns + 1)
        return joined(chunk.load() for chunk in self.chunks[max(first - 1, 0) : after + 1])

    def changed(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> "Stream":
        return Stream([chunk.changed(change) for chunk in self.chunks])

    def _reaching(self, start_ns: int, end_ns: int) -> tuple[int, int]:
        """The first chunk that reaches into [start, end), and the one after the last."""
        return (
            bisect_left(self.chunks, start_ns, key=lambda chunk: chunk.last_ns),
            bisect_left(self.chunks, end_ns, key=lambda chunk: chunk.first_ns),
        )
