"""Labelled spans of time, and the windows that they label."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, expand
from annotator.clock import DAY, HOUR, LATEST, NO_TIME, local_ns, to_datetimes
from annotator.labels.normaliser import LABEL_COLUMNS

# An answer to a prompt also says for how long its labels have held.
ANSWER_COLUMNS = (*LABEL_COLUMNS, "duration")
# The `labelled_ns` of a label that was written down later, such as a diary's.
AFTERWARDS = LATEST
# Longer than an answer is carried forward, so that such a label never passes for a live one.
_LEAST_DELAY_NS = 4 * HOUR
_DTYPES = {
    "start_ns": "int64",
    "end_ns": "int64",
    **dict.fromkeys(ANSWER_COLUMNS, "str"),
    "labelled_ns": "int64",
}
_NO_SPANS = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in _DTYPES.items()})


def no_spans() -> pd.DataFrame:
    return _NO_SPANS.copy()


def as_spans(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with exactly a span's columns; labels that it lacks are missing."""
    frame = frame.assign(labelled_ns=frame.get("labelled_ns", NO_TIME))
    return frame.reindex(columns=list(_DTYPES)).astype(_DTYPES)


def span_at(spans: pd.DataFrame, time_ns: Ints) -> Ints:
    """The row of the span that holds each time, or -1."""
    row = np.searchsorted(spans["start_ns"].to_numpy(), time_ns, side="right") - 1
    end = np.append(spans["end_ns"].to_numpy(), 0)
    return np.where(time_ns < end[row], row, -1)


def written_afterwards_ns(start_ns: Ints, end_ns: Ints, offset_s: Floats) -> Ints:
    """When such windows' labels count as given: once their day is over, and hours have passed."""
    midnight_ns = start_ns + DAY - local_ns(start_ns, offset_s) % DAY
    return np.maximum(midnight_ns, end_ns + _LEAST_DELAY_NS)


def window_labels(starts: Ints, length: int, spans: pd.DataFrame, offset_s: Floats) -> pd.DataFrame:
    """Each window's labels, from its longest span of the activity that covers at least half of it.

    A window without such an activity can still have the location that covers half of it.
    `labelled_at` is when the answers that cover that half had been given. `offset_s` is each
    window's offset from UTC.
    """
    if spans.empty:
        return _unlabelled(len(starts))
    spans = as_spans(spans)
    labels = _covering(starts, length, spans, "activity")
    if (spans["activity"].isna() & spans["location"].notna()).any():
        located = _covering(starts, length, spans, "location")
        borrowed = labels["location"].isna() & located["location"].notna()
        labels.loc[borrowed, "location"] = located["location"]
        later = borrowed & (located["given_ns"] > labels["given_ns"])
        labels["given_ns"] = np.where(later, located["given_ns"], labels["given_ns"])
    given_ns = labels.pop("given_ns").to_numpy()
    later_ns = written_afterwards_ns(starts, starts + length, offset_s)
    given_ns = np.where(given_ns == AFTERWARDS, later_ns, given_ns)
    return labels.assign(labelled_at=to_datetimes(given_ns))


def _covering(starts: Ints, length: int, spans: pd.DataFrame, label: str) -> pd.DataFrame:
    """Each window's labels, from its longest span of the `label` that covers half of it."""
    begin, end = spans["start_ns"].to_numpy(), spans["end_ns"].to_numpy()
    # Pair each window with every span that touches it.
    first = np.searchsorted(end, starts, side="right")
    window, rank = expand(np.searchsorted(begin, starts + length) - first)
    span = first[window] + rank
    shared_from = np.maximum(begin[span], starts[window])
    shared_until = np.minimum(end[span], starts[window] + length)
    shared = shared_until - shared_from
    pairs = pd.DataFrame({"window": window, "span": span, "shared": shared})
    keys = [window, spans[label].to_numpy()[span]]
    by_label = pairs.groupby(keys)["shared"]
    given = pd.Series(spans["labelled_ns"].to_numpy()[span])
    # A span that covers half of the window by itself need not wait for the others.
    pairs["given"] = given.where(2 * shared >= length, given.groupby(keys).transform("max"))
    winners = pairs[2 * by_label.transform("sum") >= length]
    winners = winners.sort_values(["shared", "span"], ascending=[False, True])
    winners = winners.drop_duplicates("window")
    chosen = np.full(len(starts), -1)
    chosen[winners["window"]] = winners["span"]
    given_ns = np.full(len(starts), NO_TIME)
    given_ns[winners["window"]] = winners["given"]
    labels = spans[list(ANSWER_COLUMNS)].reindex(chosen).reset_index(drop=True)
    return labels.assign(given_ns=given_ns)


def _unlabelled(count: int) -> pd.DataFrame:
    labels = _NO_SPANS[list(ANSWER_COLUMNS)].reindex(pd.RangeIndex(count))
    return labels.assign(labelled_at=to_datetimes(np.full(count, NO_TIME)))
