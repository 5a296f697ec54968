"""Feature selection as in WEKA: information gain, then Hall's correlation-based selection (CFS)."""

import heapq
import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from annotator.arrays import Array, Floats, Ints

MOST_RANKED = 5000
MISSING = -1  # the bin of a value that was not measured
_PATIENCE = 5
_LEAST_GAIN = 1e-5
_UNRELATED = 1e-6


class Gains(NamedTuple):
    """What each feature tells of a target: in bits, and as symmetrical uncertainty from 0 to 1."""

    bits: Floats
    uncertainty: Floats


def select_features(X: Floats, y: Ints, method: str) -> Ints:
    """The columns to keep, by `none`, `gain` or `cfs`. All of them if none says anything of y."""
    everything = np.arange(X.shape[1])
    if method == "none":
        return everything
    bins = np.array([discretise(column, y) for column in X.T])
    gains = information_gains(bins, y).bits
    ranked = np.argsort(-gains, kind="stable")[:MOST_RANKED]
    ranked = ranked[gains[ranked] > 1e-12]
    if method == "cfs" and len(ranked):
        ranked = np.sort(ranked)
        ranked = ranked[correlation_based_subset(bins[ranked], y)]
    return np.sort(ranked) if len(ranked) else everything


def _entropy(counts: Array) -> Floats:
    """In bits, along the last axis. Counts may be fractions."""
    total = counts.sum(axis=-1).clip(min=1e-12)
    return np.log2(total) - xlogy(counts, counts).sum(axis=-1) / total / math.log(2)


def information_gains(features: Ints, target: Ints) -> Gains:
    """`features` has a row of bins for each feature."""
    count = len(features)
    # Bins are shifted by one, so that MISSING is counted in the first row and column.
    feature_bins = int(features.max()) + 2
    target_bins = int(target.max()) + 2
    cells = (np.arange(count)[:, None] * feature_bins + features + 1) * target_bins + target + 1
    tables = np.bincount(cells.ravel(), minlength=count * feature_bins * target_bins)
    joint = _without_missing(tables.reshape(count, feature_bins, target_bins))
    if not joint.size:
        return Gains(np.zeros(count), np.zeros(count))
    apart = _entropy(joint.sum(axis=1)) + _entropy(joint.sum(axis=2))
    bits = np.where(joint.any(axis=(1, 2)), apart - _entropy(joint.reshape(count, -1)), 0)
    return Gains(bits, 2 * bits / np.maximum(apart, 1e-12))


def _without_missing(joint: Ints) -> Floats:
    """Contingency tables whose first row and column count missing values. As in WEKA, those counts
    are shared out in proportion, so that being missing says nothing."""

    def shares(counts: Ints, axes: int | tuple[int, int]) -> Floats:
        return counts / counts.sum(axis=axes, keepdims=True).clip(min=1)

    known = joint[:, 1:, 1:]
    of_rows = shares(joint[:, 1:].sum(axis=2, keepdims=True), 1)
    of_columns = shares(joint[:, :, 1:].sum(axis=1, keepdims=True), 2)
    one_missing = of_rows * joint[:, :1, 1:] + of_columns * joint[:, 1:, :1]
    return known + one_missing + shares(known, (1, 2)) * joint[:, :1, :1]


def discretise(values: Floats, y: Ints) -> Ints:
    """Each value's bin by Fayyad and Irani's method. A missing value's is MISSING."""
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(values[known])]
    ordered = values[known]
    # Row i counts the classes of the i smallest values.
    below = np.zeros((len(known) + 1, y.max() + 1))
    below[np.arange(1, len(known) + 1), y[known]] = 1
    below = np.cumsum(below, axis=0)
    # The best cut never lies between two lone values of one class.
    differs = np.diff(ordered) > 0
    same_class = np.diff(y[known]) == 0
    lone = np.append(differs, True) & np.append(True, differs)
    candidates = np.flatnonzero(differs & ~(same_class & lone[1:] & lone[:-1])) + 1
    possible_before = np.append(0, np.cumsum(differs))
    cuts = []
    ranges = [(0, len(known))]
    while ranges:
        first, after = ranges.pop()
        inside = candidates[(candidates > first) & (candidates < after)]
        if not len(inside):
            continue
        possible = possible_before[after - 1] - possible_before[first]
        cut = _best_cut(below, first, after, inside, possible)
        if cut is not None:
            cuts.append(ordered[cut])
            ranges += [(first, cut), (cut, after)]
    return np.where(np.isnan(values), MISSING, np.searchsorted(np.sort(cuts), values, "right"))


def _best_cut(below: Floats, first: int, after: int, candidates: Ints, possible: int) -> int | None:
    """The cut with the most gain, if that pays for naming it among the `possible` ones (minimum
    description length)."""
    size = after - first
    whole = below[after] - below[first]
    left = below[candidates] - below[first]
    right = below[after] - below[candidates]
    remaining = (
        (candidates - first) * _entropy(left) + (after - candidates) * _entropy(right)
    ) / size
    best = int(remaining.argmin())
    sides = np.array([whole, left[best], right[best]])
    entropies = _entropy(sides)
    classes = np.count_nonzero(sides, axis=1)
    overhead = math.log2(3 ** int(classes[0]) - 2) - (classes * entropies) @ [1, -1, -1]
    pays = entropies[0] - remaining[best] > (np.log2(possible) + overhead) / size
    return int(candidates[best]) if pays else None


def correlation_based_subset(features: Ints, y: Ints) -> list[int]:
    """The rows of `features` that tell much of y and little of each other."""
    relevance = information_gains(features, y).uncertainty

    @cache
    def likeness(index: int) -> Floats:
        uncertainty = information_gains(features, features[index]).uncertainty
        return np.where(uncertainty < _UNRELATED, 1, uncertainty)  # as WEKA counts it

    chosen = best_subset(relevance, likeness)
    # Locally predictive features: those more like the class than like any that is chosen.
    for index in np.argsort(-relevance, kind="stable").tolist():
        if index not in chosen and all(likeness(i)[index] <= relevance[index] for i in chosen):
            chosen.append(index)
    return sorted(chosen)


def best_subset(relevance: Floats, likeness: Callable[[int], Floats]) -> list[int]:
    """Forward best-first search. `likeness` gives one feature's likeness to each of the others.

    A subset of k features has the merit Σ relevance / √(k + 2 Σ likeness of its pairs).
    """
    best: tuple[int, ...] = ()
    best_merit = 0.0
    frontier = [(-best_merit, best)]  # a heap gives its smallest first
    seen = set()
    stale = 0
    while frontier and stale < _PATIENCE:
        _, members = heapq.heappop(frontier)
        subset = list(members)
        overlap = sum((likeness(index) for index in subset), np.zeros(len(relevance)))
        merits = (relevance[subset].sum() + relevance) / np.sqrt(
            overlap[subset].sum() + 2 * overlap + 1
        )
        stale += 1
        for index in np.argsort(-merits, kind="stable").tolist():
            grown = tuple(sorted({*subset, index}))
            if index not in subset and grown not in seen:
                seen.add(grown)
                heapq.heappush(frontier, (-merits[index], grown))
                if merits[index] > best_merit + _LEAST_GAIN:
                    best = grown
                    best_merit = merits[index]
                    stale = 0
    return list(best)
