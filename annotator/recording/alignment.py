"""Readings and labels, cut into windows of the UTC clock."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes
from annotator.audit import Audit
from annotator.clock import NO_TIME, SECOND, to_datetimes
from annotator.errors import InputError
from annotator.labels.spans import ANSWER_COLUMNS, no_spans, span_at, window_labels
from annotator.recording.recording import Recording
from annotator.recording.sensors import SENSORS


@dataclass(frozen=True)
class Grid:
    """Windows of one length that start `shift_ns` after the clock's own."""

    length_ns: int
    shift_ns: int = 0

    @classmethod
    def of(cls, window_s: float, shift_s: float = 0.0) -> Self:
        if (length := round(window_s * SECOND)) <= 0:
            raise InputError(f"A window must be longer than 0 s, not {window_s:g} s.")
        return cls(length, round(shift_s * SECOND))

    def start_of(self, time_ns: int) -> int:
        return time_ns - (time_ns - self.shift_ns) % self.length_ns

    def occupied(self, streams: Iterable[pd.DataFrame]) -> Ints:
        """The start of each window that holds a reading."""
        times = (readings["time_ns"].to_numpy() for readings in streams)
        numbers = ((time - self.shift_ns) // self.length_ns for time in times)
        firsts = [np.empty(0, np.int64), *(number[changes(number)] for number in numbers)]
        return np.unique(np.concatenate(firsts)) * self.length_ns + self.shift_ns


@dataclass(frozen=True)
class Windows:
    """Each window that holds a reading, with its labels, as `align` gives them.

    Attributes
    ----------
    recording : Recording
        The readings that were kept.
    start_ns, length_ns : ndarray, int
        Each window's start in nanoseconds of UTC, and their length.
    labels : DataFrame
        Each window's labels.

    Examples
    --------
    >>> [recording] = annotator.read_logs("today.zip")
    >>> annotator.align(recording).edges("acc").tolist()
    [0, 600, 1200, 1300]
    """

    recording: Recording
    start_ns: Ints
    length_ns: int
    labels: pd.DataFrame

    def edges(self, stream: str) -> Ints:
        """Window i holds rows edges[i]:edges[i + 1] of the stream."""
        times = self.recording.stream(stream)["time_ns"].to_numpy()
        return np.append(np.searchsorted(times, self.start_ns), len(times))

    def index(self) -> pd.DataFrame:
        """Who and when: user, time, end and utc_offset_s of each window."""
        return pd.DataFrame(
            {
                "user": pd.Series([self.recording.user] * len(self.start_ns), dtype="str"),
                "time": to_datetimes(self.start_ns),
                "end": to_datetimes(self.start_ns + self.length_ns),
                "utc_offset_s": self.recording.clock.offsets_s(self.start_ns),
            }
        )

    def records(self) -> pd.DataFrame:
        """One record a window: its labels, and how many readings of each sensor it holds."""
        counts: dict[str, Ints] = {}
        for stream, sensor in SENSORS.items():
            if column := sensor.counted_in:
                counts[column] = counts.get(column, 0) + np.diff(self.edges(stream))
        labels = self.labels[list(ANSWER_COLUMNS)]
        return self.index().drop(columns="end").join(labels).assign(**counts)


def align(
    recording: Recording, *, window_s: float = 60.0, use_labels: bool = True, shift_s: float = 0.0
) -> Windows:
    """Cut a recording into windows of the UTC clock, by the rules in docs/cleaning.md.

    Parameters
    ----------
    recording : Recording
        One person's readings and labels.
    window_s : float
        The length of a window.
    use_labels : bool
        If false, the labels are ignored and every reading is kept.
    shift_s : float
        Windows start this long after the clock's own. Several shifts give overlapping windows.

    Returns
    -------
    Windows
        Each window that holds a reading, with its labels.

    Examples
    --------
    >>> [recording] = annotator.read_logs("today.zip")
    >>> annotator.align(recording).records()["n_acc"].tolist()
    [600, 600, 100]
    """
    grid = Grid.of(window_s, shift_s)
    if not use_labels:
        recording = without_labels(recording)
    streams = dict(recording.streams)
    audit = Audit(list(recording.audit.entries))
    if "audio" in streams:
        streams["audio"] = cut_continuous_audio(streams["audio"], recording, grid, audit)
    return windows_on(grid, replace(recording, streams=streams, audit=audit))


def without_labels(recording: Recording) -> Recording:
    return replace(recording, spans=no_spans(), interactions=recording.interactions[:0])


def windows_on(grid: Grid, recording: Recording, since_ns: int = NO_TIME) -> Windows:
    """Adds to the recording's audit. Readings before `since_ns` are cleaned like the others, but
    are not counted and make no windows."""
    streams = dict(recording.streams)
    spans = recording.spans
    audit = recording.audit
    starts = grid.occupied(streams.values())
    labels = window_labels(starts, grid.length_ns, spans, recording.clock.offsets_s(starts))

    for name, readings in streams.items():
        time = readings["time_ns"].to_numpy()
        own = time >= since_ns
        keep = np.ones(len(time), bool)
        for reason, rows in reasons_to_drop(
            readings, recording, starts, labels["activity"]
        ).items():
            audit.drop(name, reason, time[rows & own])
            keep &= ~rows
        audit.kept(name, time[keep & own])
        streams[name] = readings if keep.all() else readings[keep].reset_index(drop=True)

    occupied = np.isin(starts, grid.occupied(streams.values())) & (starts >= since_ns)
    labels = labels[occupied].reset_index(drop=True)
    return Windows(replace(recording, streams=streams), starts[occupied], grid.length_ns, labels)


def reasons_to_drop(
    readings: pd.DataFrame, recording: Recording, starts: Ints, activity: pd.Series
) -> dict[str, Mask]:
    """Which readings go for each reason, in windows with these starts and activities."""
    codes, names = pd.factorize(recording.spans["activity"])
    span_activity = np.append(codes, -1)  # so that row -1, "no span", has activity -1
    time = readings["time_ns"].to_numpy()
    handled = _touch(time, _last_instants(readings), recording.interactions)
    per_window = np.diff(np.searchsorted(time, starts), append=len(time))
    wanted = np.repeat(names.get_indexer(activity), per_window)
    labelled = ~handled & (wanted >= 0)
    uncovered = np.zeros(len(time), bool)
    span = span_at(recording.spans, time[labelled])
    uncovered[labelled] = span_activity[span] != wanted[labelled]
    return {
        "the phone was being handled to answer a prompt": handled,
        "in a labelled window, but outside the label's span": uncovered,
    }


def _last_instants(readings: pd.DataFrame) -> Ints:
    time = readings["time_ns"].to_numpy()
    if "duration_s" not in readings:
        return time
    duration_ns = np.round(readings["duration_s"].to_numpy() * SECOND).astype(np.int64)
    return time + np.maximum(duration_ns - 1, 0)


def _touch(first: Ints, last: Ints, periods: Ints) -> Mask:
    """Whether each closed interval [first, last] meets any of the closed periods."""
    if not len(periods):
        return np.zeros(len(first), bool)
    periods = periods[np.argsort(periods[:, 0])]
    begun = np.searchsorted(periods[:, 0], last, side="right")
    return (begun > 0) & (np.maximum.accumulate(periods[:, 1])[begun - 1] >= first)


def cut_continuous_audio(
    clips: pd.DataFrame, recording: Recording, grid: Grid, audit: Audit
) -> pd.DataFrame:
    """Cut long recordings wherever a window, a label or an interaction begins or ends."""
    continuous = clips["continuous"].to_numpy()
    if not continuous.any():
        return clips
    borders = recording.spans[["start_ns", "end_ns"]].to_numpy()
    # An interaction includes its last instant, so it ends a nanosecond later.
    borders = np.append(borders, recording.interactions + np.array([0, 1]))
    pieces = [clips[~continuous]]
    ends_ns = _last_instants(clips) + 1
    for row in np.flatnonzero(continuous):
        first, end = clips["time_ns"].iloc[row], ends_ns[row]
        cuts = np.append(np.arange(grid.start_of(first), end, grid.length_ns), borders)
        cuts = np.unique([first, *cuts[(cuts > first) & (cuts < end)], end])
        audit.read("audio", cuts[1:-1])
        pieces.append(
            clips.iloc[[row] * (len(cuts) - 1)].assign(
                time_ns=cuts[:-1],
                duration_s=np.diff(cuts) / SECOND,
                start_s=clips["start_s"].iloc[row] + (cuts[:-1] - first) / SECOND,
            )
        )
    return pd.concat(pieces).sort_values("time_ns", kind="stable", ignore_index=True)
