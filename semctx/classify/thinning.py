"""Fewer rows for a learner whose cost grows quickly."""

import numpy as np

from annotator.arrays import Ints


def thinned(y: Ints, most: int) -> Ints:
    """About `most` rows: all of the rare classes, and evenly spaced ones of the common."""
    counts = np.bincount(y)
    if len(y) <= most:
        return np.arange(len(y))
    ascending = np.sort(counts)
    # If all rarer classes are kept whole, how many rows remain for this and each commoner one.
    left_for_each = (most - (np.cumsum(ascending) - ascending)) // np.arange(len(counts), 0, -1)
    quota = max(int(left_for_each[ascending > left_for_each][0]), 1)
    chosen = [
        np.flatnonzero(y == code)[np.linspace(0, count - 1, min(count, quota)).astype(int)]
        for code, count in enumerate(counts.tolist())
    ]
    return np.sort(np.concatenate(chosen))
