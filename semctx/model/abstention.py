"""When a model is sure enough to name the activity, or else at least its group."""

from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Ints, Mask, changes
from semctx.config import Taxonomy
from semctx.support.stored import Stored, StoredArray

UNKNOWN = "unknown"
_PRECISIONS = np.arange(101) / 100
_NEVER = 2.0


class Thresholds(Stored):
    """For each percent of precision, the least confidence that reached it on held-out rows."""

    activity: StoredArray
    group: StoredArray

    @classmethod
    def fit(cls, probabilities: Floats, y: Ints, groups: Array, *, wary: bool = False) -> Self:
        """Groups are judged on the rows that are left when the activities are answered.

        If `wary`, the answered rows' own confidence must reach the precision too. With little
        evidence left, a lucky run of rows could reach it by chance.
        """
        best, confidence = probabilities.argmax(axis=1), probabilities.max(axis=1)
        of_group = _group_confidence(probabilities, groups)
        right, group_right = best == y, groups[best] == groups[y]
        by_confidence, by_group = (np.argsort(-c, kind="stable") for c in (confidence, of_group))
        activity, group = [], []
        for precision in _PRECISIONS:
            activity.append(
                _least(confidence[by_confidence], right[by_confidence], precision, wary)
            )
            left = by_group[((confidence < activity[-1]) & (of_group > 0))[by_group]]
            group.append(_least(of_group[left], group_right[left], precision, wary))
        return cls(activity=np.array(activity), group=np.array(group))


def groups_of(activities: list[str], taxonomy: Taxonomy) -> Array:
    return taxonomy.group_of(pd.Series(activities, dtype="str")).to_numpy()


def answer_or_abstain(
    probabilities: Floats,
    activities: list[str],
    groups: Array,
    thresholds: Thresholds | None,
    precision: float,
) -> Array:
    """Without thresholds, the probabilities are taken at their word."""
    least, least_for_group = precision, precision
    if thresholds:
        percent = np.searchsorted(_PRECISIONS, precision - 1e-9)
        least, least_for_group = thresholds.activity[percent], thresholds.group[percent]
    best = probabilities.argmax(axis=1)
    sure = [
        probabilities.max(axis=1) >= least,
        _group_confidence(probabilities, groups) >= least_for_group,
    ]
    return np.select(sure, [np.array(activities, object)[best], groups[best]], UNKNOWN)


def _group_confidence(probabilities: Floats, groups: Array) -> Floats:
    """The probability of the likeliest activity's group; -1 if that activity is all there is."""
    fellows = (groups[:, None] == groups)[probabilities.argmax(axis=1)]
    return np.where(fellows.sum(axis=1) > 1, (probabilities * fellows).sum(axis=1), -1)


def _least(falling: Floats, right: Mask, precision: float, wary: bool) -> float:
    # One more row counts as wrong, so that a few lucky ones promise nothing.
    enough = np.cumsum(right) / (np.arange(len(right)) + 2) >= precision
    if wary:
        enough &= np.cumsum(falling) / (np.arange(len(right)) + 1) >= precision
    reached = np.flatnonzero(enough & changes(falling[::-1])[::-1])  # equals go together
    if right.all():
        return float(falling.min(initial=precision)) if len(reached) else precision
    if not len(reached):
        return _NEVER
    least = float(falling[reached[-1]])
    return min(least, precision) if reached[-1] == len(right) - 1 else least
