"""Readings and labels, cut into windows of the UTC clock."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from annotator.arrays import Ints, Mask, changes, expand
from annotator.audit import Audit
from annotator.clock import SECOND, to_datetimes
from annotator.errors import InputError
from annotator.recording import LABEL_COLUMNS, Recording, no_spans
from annotator.spans import span_at

_COUNTED_STREAMS = ("acc", "audio", "gps", "wifi")


@dataclass(frozen=True)
class Windows:
    """Each window that holds a reading, with its labels. `recording` has the kept readings only."""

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
        counts = {f"n_{stream}": np.diff(self.edges(stream)) for stream in _COUNTED_STREAMS}
        counts["n_audio"] += np.diff(self.edges("loudness"))
        return self.index().drop(columns="end").join(self.labels).assign(**counts)


def align(
    recording: Recording, *, window_s: float = 60.0, use_labels: bool = True, shift_s: float = 0.0
) -> Windows:
    """Apply the cleaning rules of docs/cleaning.md. Without labels, every reading is kept.

    Windows start `shift_s` after the clock's own; several shifts give overlapping windows.
    """
    length, shift = round(window_s * SECOND), round(shift_s * SECOND)
    if length <= 0:
        raise InputError(f"A window must be longer than 0 s, not {window_s:g} s.")
    if not use_labels:
        recording = replace(recording, spans=no_spans(), interactions=recording.interactions[:0])
    audit = Audit(list(recording.audit.entries))
    streams = dict(recording.streams)
    if "audio" in streams:
        streams["audio"] = _cut_continuous_audio(recording, length, shift, audit)
    starts = _window_starts(streams, length, shift)
    label_span = _label_spans(starts, length, recording.spans)
    # Row -1, "no span", has activity -1.
    activity = np.append(pd.factorize(recording.spans["activity"])[0], -1)

    for name, readings in streams.items():
        time = readings["time_ns"].to_numpy()
        handled = _touch(time, _last_instants(readings), recording.interactions)
        wanted = activity[label_span][np.searchsorted(starts, time, side="right") - 1]
        uncovered = ~handled & (wanted >= 0) & (activity[span_at(recording.spans, time)] != wanted)
        keep = ~handled & ~uncovered
        audit.drop(name, "the phone was being handled to answer a prompt", time[handled])
        audit.drop(name, "in a labelled window, but outside the label's span", time[uncovered])
        audit.kept(name, time[keep])
        streams[name] = readings if keep.all() else readings[keep].reset_index(drop=True)

    occupied = np.isin(starts, _window_starts(streams, length, shift))
    labels = recording.spans[list(LABEL_COLUMNS)].reindex(label_span[occupied])
    kept = replace(recording, streams=streams, audit=audit)
    return Windows(kept, starts[occupied], length, labels.reset_index(drop=True))


def _window_starts(streams: dict[str, pd.DataFrame], length: int, shift: int) -> Ints:
    numbers = [(readings["time_ns"].to_numpy() - shift) // length for readings in streams.values()]
    firsts = [number[changes(number)] for number in numbers]
    return np.unique(np.concatenate([np.empty(0, np.int64), *firsts])) * length + shift


def _label_spans(starts: Ints, length: int, spans: pd.DataFrame) -> Ints:
    """For each window, its longest span of the activity that covers at least half of it, or -1."""
    begin, end = spans["start_ns"].to_numpy(), spans["end_ns"].to_numpy()
    first = np.searchsorted(end, starts, side="right")
    window, rank = expand(np.searchsorted(begin, starts + length) - first)
    span = first[window] + rank
    shared = np.minimum(end[span], starts[window] + length) - np.maximum(
        begin[span], starts[window]
    )
    pairs = pd.DataFrame({"window": window, "span": span, "shared": shared})
    by_activity = pairs.groupby([window, spans["activity"].to_numpy()[span]])["shared"]
    winners = pairs[2 * by_activity.transform("sum") >= length]
    winners = winners.sort_values(["shared", "span"], ascending=[False, True])
    winners = winners.drop_duplicates("window")
    chosen = np.full(len(starts), -1)
    chosen[winners["window"]] = winners["span"]
    return chosen


def _last_instants(readings: pd.DataFrame) -> Ints:
    time = readings["time_ns"].to_numpy()
    if "duration_s" not in readings:
        return time
    return time + np.maximum(
        np.round(readings["duration_s"].to_numpy() * SECOND).astype(np.int64) - 1, 0
    )


def _touch(first: Ints, last: Ints, periods: Ints) -> Mask:
    """Whether each closed interval [first, last] meets any of the closed periods."""
    if not len(periods):
        return np.zeros(len(first), bool)
    periods = periods[np.argsort(periods[:, 0])]
    begun = np.searchsorted(periods[:, 0], last, side="right")
    return (begun > 0) & (np.maximum.accumulate(periods[:, 1])[begun - 1] >= first)


def _cut_continuous_audio(
    recording: Recording, length: int, shift: int, audit: Audit
) -> pd.DataFrame:
    """Cut long recordings wherever a window, a label or an interaction begins or ends."""
    clips = recording.streams["audio"]
    continuous = clips["continuous"].to_numpy()
    if not continuous.any():
        return clips
    borders = recording.spans[["start_ns", "end_ns"]].to_numpy()
    borders = np.append(borders, recording.interactions + np.array([0, 1]))
    pieces = [clips[~continuous]]
    for row, last in zip(
        np.flatnonzero(continuous), _last_instants(clips)[continuous], strict=True
    ):
        first, end = clips["time_ns"].iloc[row], last + 1
        cuts = np.append(np.arange(first - (first - shift) % length, end, length), borders)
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
