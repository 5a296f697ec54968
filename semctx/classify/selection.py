"""Feature selection as in WEKA: information gain, then Hall's correlation-based selection (CFS)."""

import heapq
import math
from functools import cache

import numpy as np

from annotator.arrays import Array, Floats, Ints

MOST_RANKED = 5000
_PATIENCE = 5
_LEAST_GAIN = 1e-5


def select_features(X: Floats, y: Ints, method: str) -> Ints:
    """The columns to keep, by `none`, `gain` or `cfs`. All of them if none says anything of y."""
    everything = np.arange(X.shape[1])
    if method == "none":
        return everything
    bins = np.array([discretise(column, y) for column in X.T])
    gains = information_gains(bins, y)[0]
    ranked = np.argsort(-gains, kind="stable")[:MOST_RANKED]
    ranked = ranked[gains[ranked] > 1e-12]
    if method == "cfs" and len(ranked):
        ranked = ranked[best_subset(bins[ranked], y)]
    return np.sort(ranked) if len(ranked) else everything


def _entropy(counts: Array) -> Floats:
    """In bits, along the last axis."""
    total = counts.sum(axis=-1)
    return np.log2(total) - (counts * np.log2(np.maximum(counts, 1))).sum(axis=-1) / total


def information_gains(features: Ints, target: Ints) -> tuple[Floats, Floats]:
    """What each row of `features` tells of the target: in bits, and as symmetrical uncertainty."""
    shape = (len(features), int(features.max()) + 1, int(target.max()) + 1)
    cells = (np.arange(shape[0])[:, None] * shape[1] + features) * shape[2] + target
    joint = np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape)
    apart = _entropy(joint.sum(axis=1)) + _entropy(joint.sum(axis=2))
    gains = apart - _entropy(joint.reshape(shape[0], -1))
    return gains, 2 * gains / np.maximum(apart, 1e-12)


def discretise(values: Floats, y: Ints) -> Ints:
    """Each value's bin by Fayyad and Irani's method. Missing values have a bin of their own."""
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(values[known])]
    ordered = values[known]
    below = np.zeros((len(known) + 1, y.max() + 1))
    below[np.arange(1, len(known) + 1), y[known]] = 1
    below = np.cumsum(below, axis=0)
    # The best cut never lies between two lone values of one class.
    differs, same_class = np.diff(ordered) > 0, np.diff(y[known]) == 0
    lone = np.append(differs, True) & np.append(True, differs)
    candidates = np.flatnonzero(differs & ~(same_class & lone[1:] & lone[:-1])) + 1
    cuts, stretches = [], [(0, len(known))]
    while stretches:
        first, after = stretches.pop()
        inside = candidates[(candidates > first) & (candidates < after)]
        if (cut := _best_cut(below, first, after, inside)) is not None:
            cuts.append(ordered[cut])
            stretches += [(first, cut), (cut, after)]
    return np.where(
        np.isnan(values), len(cuts) + 1, np.searchsorted(np.sort(cuts), values, "right")
    )


def _best_cut(below: Floats, first: int, after: int, candidates: Ints) -> int | None:
    """The cut with the most gain, if that pays for describing it (minimum description length)."""
    if not len(candidates):
        return None
    size, whole = after - first, below[after] - below[first]
    left, right = below[candidates] - below[first], below[after] - below[candidates]
    remaining = (
        (candidates - first) * _entropy(left) + (after - candidates) * _entropy(right)
    ) / size
    best = int(remaining.argmin())
    sides = np.array([whole, left[best], right[best]])
    entropies, classes = _entropy(sides), np.count_nonzero(sides, axis=1)
    overhead = math.log2(3 ** int(classes[0]) - 2) - (classes * entropies) @ [1, -1, -1]
    pays = entropies[0] - remaining[best] > (np.log2(size - 1) + overhead) / size
    return int(candidates[best]) if pays else None


def best_subset(features: Ints, y: Ints) -> list[int]:
    """Forward best-first search for features that tell much of y and little of each other.

    A subset's merit is Σ su(f, y) / √(k + 2 Σ su(f, g)), with su the symmetrical uncertainty.
    """
    relevance = information_gains(features, y)[1]

    @cache
    def likeness(index: int) -> Floats:
        return information_gains(features, features[index])[1]

    best: tuple[float, tuple[int, ...]] = (0.0, ())
    frontier, seen, stale = [best], set(), 0
    while frontier and stale < _PATIENCE:
        subset = list(heapq.heappop(frontier)[1])
        overlap = sum((likeness(index) for index in subset), np.zeros(len(features)))
        merits = (relevance[subset].sum() + relevance) / np.sqrt(
            overlap[subset].sum() + 2 * overlap + 1
        )
        stale += 1
        for index in np.argsort(-merits, kind="stable").tolist():
            grown = tuple(sorted({*subset, index}))
            if index not in subset and grown not in seen:
                seen.add(grown)
                heapq.heappush(frontier, (-merits[index], grown))
                if merits[index] > best[0] + _LEAST_GAIN:
                    best, stale = (merits[index], grown), 0
    return list(best[1])
