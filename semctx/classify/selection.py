"""Feature selection as in WEKA: information gain, then Hall's correlation-based selection (CFS)."""

import heapq
import math
from functools import cache

import numpy as np
from scipy.special import entr

from annotator.arrays import Array, Floats, Ints

MOST_RANKED = 5000
_PATIENCE = 5
_LEAST_GAIN = 1e-5


def select_features(X: Floats, y: Ints, method: str) -> Ints:
    """The columns to keep, by `none`, `gain` or `cfs`. All of them if none says anything of y."""
    everything = np.arange(X.shape[1])
    if method == "none":
        return everything
    bins = [discretise(column, y) for column in X.T]
    gains = np.array([information_gain(feature, y) for feature in bins])
    ranked = np.argsort(-gains, kind="stable")[:MOST_RANKED]
    ranked = ranked[gains[ranked] > 1e-12]
    if method == "cfs":
        ranked = ranked[best_subset([bins[column] for column in ranked], y)]
    return np.sort(ranked) if len(ranked) else everything


def _entropy(counts: Array) -> Floats:
    """In bits, along the last axis."""
    return entr(counts / counts.sum(axis=-1, keepdims=True)).sum(axis=-1) / np.log(2)


def information_gain(a: Ints, b: Ints) -> float:
    joint = np.bincount(a * (b.max() + 1) + b)
    return float(_entropy(np.bincount(a)) + _entropy(np.bincount(b)) - _entropy(joint))


def symmetrical_uncertainty(a: Ints, b: Ints) -> float:
    total = float(_entropy(np.bincount(a)) + _entropy(np.bincount(b)))
    return 2 * information_gain(a, b) / total if total else 0.0


def discretise(values: Floats, y: Ints) -> Ints:
    """Each value's bin by Fayyad and Irani's method. Missing values have a bin of their own."""
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(values[known])]
    ordered = values[known]
    below = np.zeros((len(known) + 1, y.max() + 1))
    below[np.arange(1, len(known) + 1), y[known]] = 1
    below = np.cumsum(below, axis=0)
    candidates = np.flatnonzero(np.diff(ordered)) + 1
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


def best_subset(features: list[Ints], y: Ints) -> list[int]:
    """Forward best-first search for features that tell much of y and little of each other.

    A subset's merit is Σ su(f, y) / √(k + 2 Σ su(f, g)), with su the symmetrical uncertainty.
    """
    relevance = np.array([symmetrical_uncertainty(feature, y) for feature in features])

    @cache
    def likeness(index: int) -> Floats:
        return np.array([symmetrical_uncertainty(features[index], other) for other in features])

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
