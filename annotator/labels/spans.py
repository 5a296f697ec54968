"""Labelled spans of time, and the windows that they label."""

import numpy as np
import pandas as pd

from annotator.arrays import Ints, expand
from annotator.clock import NO_TIME, to_datetimes
from annotator.labels.normaliser import LABEL_COLUMNS

# An answer to a prompt also says for how long its labels have held.
ANSWER_COLUMNS = (*LABEL_COLUMNS, "duration")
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


def window_labels(starts: Ints, length: int, spans: pd.DataFrame) -> pd.DataFrame:
    """Each window's labels, from its longest span of the activity that covers at least half of it.

    A window without such an activity can still have the location that covers half of it.
    `labelled_at` is when the answers that cover that half had been given.
    """
    if spans.empty:
        return _unlabelled(len(starts))
    spans = as_spans(spans)
    labels = _covering(starts, length, spans, "activity")
    if (spans["activity"].isna() & spans["location"].notna()).any():
        located = _covering(starts, length, spans, "location")
        labels["location"] = labels["location"].fillna(located["location"])
    return labels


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
    return labels.assign(labelled_at=to_datetimes(given_ns))


def _unlabelled(count: int) -> pd.DataFrame:
    labels = _NO_SPANS[list(ANSWER_COLUMNS)].reindex(pd.RangeIndex(count))
    return labels.assign(labelled_at=to_datetimes(np.full(count, NO_TIME)))
