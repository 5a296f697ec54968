"""Statistics of many windows at once. Window i is rows edges[i]:edges[i + 1], and is not empty."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from annotator.arrays import Floats, Ints


def means(values: Floats | Ints, edges: Ints) -> Floats:
    """Along the last axis."""
    return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)


def spread_out(per_window: Floats, edges: Ints) -> Floats:
    """Each window's value, repeated for each of its rows."""
    return np.repeat(per_window, np.diff(edges), axis=-1)


def percentiles(values: Floats, edges: Ints, percents: Sequence[int]) -> Floats:
    """Shape (percents, windows), interpolated as numpy does."""
    ordered = values.copy()
    for first, last in pairwise(edges.tolist()):
        ordered[first:last].sort()
    rank = np.array(percents)[:, None] / 100 * (np.diff(edges) - 1)
    below = ordered[edges[:-1] + np.floor(rank).astype(int)]
    above = ordered[edges[:-1] + np.ceil(rank).astype(int)]
    return below + (above - below) * (rank % 1)


def per_group(
    statistic: Callable[[Floats], Floats], values: Floats, group: Ints, groups: int
) -> Floats:
    """Any statistic of each group's values; NaN for an empty group. `group` must be sorted.

    Groups of one size are measured together, so `statistic` gets shape (groups, size, ...).
    """
    sizes = np.bincount(group, minlength=groups)
    first = np.cumsum(sizes) - sizes
    results = np.full(groups, np.nan)
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        results[alike] = statistic(values[first[alike, None] + np.arange(size)])
    return results


def ratio(top: Floats, bottom: Floats, tiny: float = 1e-12) -> Floats:
    """0 where there is nothing to divide by, as for a phone that lies perfectly still."""
    return np.where(bottom > tiny, top / np.maximum(bottom, tiny), 0)
