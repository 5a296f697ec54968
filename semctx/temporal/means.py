"""Means over a person's neighbouring rows."""

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import SECOND
from semctx.temporal.sequences import Sequences


def recent_means(values: Floats, time_ns: Ints, span_s: float) -> Floats:
    """For one person's rows, the mean of each with those less than `span_s` before it."""
    order = np.argsort(time_ns, kind="stable")
    times = time_ns[order]
    padded = np.vstack([np.zeros(values.shape[1]), values[order]])
    sums = np.nancumsum(padded, axis=0)
    counts = np.cumsum(~np.isnan(padded), axis=0)
    first = np.searchsorted(times, times - round(span_s * SECOND), side="right")
    count = counts[1:] - counts[first]
    means = np.empty_like(values)
    means[order] = (sums[1:] - sums[first]) / np.where(count > 0, count, np.nan)
    return means


def fading_means(values: Floats, sequences: Sequences, decay_s: float, *, online: bool) -> Floats:
    """Means within each sequence, in which a row counts for less the further off it is."""
    # The column of ones adds up the weights.
    weighted = np.column_stack([values[sequences.order], np.ones(len(values))])
    kept = np.exp(-sequences.waited_s.clip(min=0) / decay_s)[:, None]
    past = weighted.copy()
    for rows in sequences.steps():
        past[rows] += kept[rows] * past[rows - 1]
    future = weighted.copy()
    if not online:
        for rows in sequences.steps(backwards=True):
            future[rows - 1] += kept[rows] * future[rows]
    total = past + future - weighted
    return sequences.unsorted(total[:, :-1] / total[:, -1:])
