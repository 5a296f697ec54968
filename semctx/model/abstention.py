"""When a model is sure enough to name the activity, or else at least its group."""

from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Ints, Mask, changes
from semctx.config import Taxonomy
from semctx.model.predicted import UNKNOWN, Prediction
from semctx.support.stored import Stored, StoredArray

_PRECISIONS = np.arange(101) / 100
_NEVER = 2.0  # a confidence that no row reaches
# The same, where held-out days gave too little evidence. Later stages keep this one.
_UNSUPPORTED = 3.0
# The precision less this slack must lie so many standard errors below what was measured.
_SLACK = 0.1
_STANDARD_ERRORS = 1.5


def verdicts(prediction: Prediction, groups: Array, precision: float) -> Array:
    """For each row, the activity if it is sure enough, or else its group, or else UNKNOWN.

    `groups` has the group of each of the prediction's activities.
    """
    probabilities = prediction.probabilities
    least_for_activity = np.nan_to_num(prediction.least_for_activity, nan=precision)
    least_for_group = np.nan_to_num(prediction.least_for_group, nan=precision)
    return np.select(
        [
            ~prediction.known,
            prediction.confidence() >= least_for_activity,
            _group_confidence(probabilities, groups) >= least_for_group,
        ],
        [UNKNOWN, prediction.likeliest(), groups[probabilities.argmax(axis=1)]],
        default=UNKNOWN,
    )


def hold_back(prediction: Prediction, rows: Mask) -> Prediction:
    """The prediction, in which no confidence is enough for these `rows`."""
    return replace(
        prediction,
        least_for_activity=np.where(rows, _UNSUPPORTED, prediction.least_for_activity),
        least_for_group=np.where(rows, _UNSUPPORTED, prediction.least_for_group),
    )


def is_held_back(prediction: Prediction) -> Mask:
    """The rows in which held-out days support naming neither the activity nor its group."""
    return (prediction.least_for_activity >= _UNSUPPORTED) & (prediction.least_for_group >= _NEVER)


def groups_of(activities: list[str], taxonomy: Taxonomy) -> Array:
    return taxonomy.group_of(pd.Series(activities, dtype="str")).to_numpy()


class Thresholds(Stored):
    """For each percent of precision, the least confidence that reached it on held-out rows."""

    activity: StoredArray
    group: StoredArray

    @classmethod
    def fit(cls, probabilities: Floats, y: Ints, groups: Array, *, wary: bool = False) -> Self:
        """Groups are judged on the rows that are too unsure for their activity to be named.

        If `wary`, the named rows' own mean confidence must reach the precision too. With little
        evidence left, a lucky run of rows could reach it by chance.
        """
        best = probabilities.argmax(axis=1)
        confidence = probabilities.max(axis=1)
        right = best == y
        surest_first = np.argsort(-confidence, kind="stable")

        group_confidence = _group_confidence(probabilities, groups)
        group_right = groups[best] == groups[y]
        surest_group_first = np.argsort(-group_confidence, kind="stable")
        has_group = _shares_its_group(probabilities, groups)

        for_activity = []
        for_group = []
        for precision in _PRECISIONS:
            least = _least(confidence[surest_first], right[surest_first], precision, wary)
            for_activity.append(least)
            unsure = (confidence < least) & has_group
            left = surest_group_first[unsure[surest_group_first]]
            for_group.append(_least(group_confidence[left], group_right[left], precision, wary))
        return cls(activity=np.array(for_activity), group=np.array(for_group))

    @classmethod
    def supported(cls, probabilities: Floats, y: Ints, groups: Array, bouts: Ints) -> Self:
        """The least confidences at which enough `bouts` were right to rule out a lucky few."""
        best = probabilities.argmax(axis=1)
        grouped = _shares_its_group(probabilities, groups)
        group_confidence = _group_confidence(probabilities, groups)
        group_right = groups[best] == groups[y]
        return cls(
            activity=_least_supported(probabilities.max(axis=1), best == y, bouts),
            group=_least_supported(group_confidence[grouped], group_right[grouped], bouts[grouped]),
        )

    @classmethod
    def never(cls) -> Self:
        never = np.full(len(_PRECISIONS), _UNSUPPORTED)
        return cls(activity=never, group=never)

    @classmethod
    def at_their_word(cls) -> Self:
        """A confidence is enough for the precision that it states."""
        return cls(activity=_PRECISIONS, group=_PRECISIONS)

    def at_least(self, other: Self) -> Self:
        return type(self)(
            activity=np.maximum(self.activity, other.activity),
            group=np.maximum(self.group, other.group),
        )

    def names_any(self, precision: float) -> bool:
        return self.least_for_activity(precision) < _NEVER

    def set_on(
        self, prediction: Prediction, rows: Mask, groups: Array, precision: float
    ) -> Prediction:
        """The prediction, in which these `rows` must reach the thresholds."""
        for_activity = prediction.least_for_activity.copy()
        for_group = prediction.least_for_group.copy()
        for_activity[rows] = self.least_for_activity(precision)
        for_group[rows] = self.least_for_group(precision, prediction.probabilities[rows], groups)
        return replace(prediction, least_for_activity=for_activity, least_for_group=for_group)

    def least_for_activity(self, precision: float) -> float:
        return float(self.activity[_percent(precision)])

    def least_for_group(self, precision: float, probabilities: Floats, groups: Array) -> Floats:
        """For each row. An activity that is alone in its group cannot fall back on the group."""
        least = float(self.group[_percent(precision)])
        return np.where(_shares_its_group(probabilities, groups), least, _NEVER)


def _percent(precision: float) -> int:
    """Rounded up."""
    return int(np.searchsorted(_PRECISIONS, precision - 1e-9))


def _in_likeliest_group(probabilities: Floats, groups: Array) -> Mask:
    """Shape (rows, activities)."""
    return (groups[:, None] == groups)[probabilities.argmax(axis=1)]


def _group_confidence(probabilities: Floats, groups: Array) -> Floats:
    return (probabilities * _in_likeliest_group(probabilities, groups)).sum(axis=1)


def _shares_its_group(probabilities: Floats, groups: Array) -> Mask:
    return _in_likeliest_group(probabilities, groups).sum(axis=1) > 1


def _least_supported(confidence: Floats, right: Mask, bouts: Ints) -> Floats:
    """For each of the _PRECISIONS. The rows of a bout are right or wrong together, so bouts are
    what is counted, and a few long ones count as few (Kish's effective sample size)."""
    order = np.argsort(-confidence, kind="stable")
    falling = confidence[order]
    count = np.arange(len(order)) + 1
    share_right = np.cumsum(right[order]) / count
    mean_confidence = np.cumsum(falling) / count
    earlier_in_bout = pd.Series(bouts[order]).groupby(bouts[order]).cumcount().to_numpy()
    trials = count**2 / np.cumsum(2 * earlier_in_bout + 1)
    last_of_equals = changes(falling[::-1])[::-1]
    least = np.full(len(_PRECISIONS), _UNSUPPORTED)
    for percent, precision in enumerate(_PRECISIONS):
        lowest = max(precision - _SLACK, 0)
        needed = lowest + _STANDARD_ERRORS * np.sqrt(lowest * (1 - lowest) / trials)
        # Rows that were right more often than their own confidence expects were lucky.
        enough = (share_right >= needed) & (mean_confidence >= needed.clip(max=precision))
        reached = np.flatnonzero(enough & last_of_equals)
        if len(reached):
            least[percent] = 0 if reached[-1] == len(order) - 1 else falling[reached[-1]]
    return least


def _least(falling: Floats, right: Mask, precision: float, wary: bool) -> float:
    """The least of the `falling` confidences down to which the rows are right often enough."""
    count = np.arange(len(right)) + 1
    # One more row counts as wrong, so that a few lucky ones promise nothing.
    enough = np.cumsum(right) / (count + 1) >= precision
    if wary:
        enough &= np.cumsum(falling) / count >= precision
    # A threshold cannot part rows of equal confidence.
    last_of_equals = changes(falling[::-1])[::-1]
    reached = np.flatnonzero(enough & last_of_equals)
    if right.all():
        return float(falling.min(initial=precision)) if len(reached) else precision
    if not len(reached):
        return _NEVER
    least = float(falling[reached[-1]])
    return min(least, precision) if reached[-1] == len(right) - 1 else least
