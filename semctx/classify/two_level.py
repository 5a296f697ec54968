"""El-Hayek's classifier: one model chooses the semantic group, and that group's the activity."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone

from annotator.arrays import Array, Floats, Ints
from annotator.errors import InputError
from annotator.files.inputs import kind_of
from semctx.classify.arguments import (
    check_estimator,
    check_probabilities,
    checked_days,
    group_numbers,
)
from semctx.classify.base import ProbabilisticClassifier
from semctx.classify.calibration import Calibration, calibration_folds, rows_to_calibrate_on
from semctx.classify.hierarchy import Branch, Hierarchy
from semctx.classify.level import LevelClassifier


class TwoLevelClassifier(ProbabilisticClassifier):
    """Chooses a group and then an activity within it, as a scikit-learn estimator.

    Parameters
    ----------
    groups : dict, str or path, optional
        Each group's activities, or a taxonomy to take the groups from: a name such as "thesis",
        or a file. Any other activity stands on its own at the first level, so without groups
        this is a one-level classifier.
    group_estimator, activity_estimator : classifier, optional
        They are cloned for the first level and for each group. The default is a
        `LevelClassifier`.
    calibrate : bool
        Whether to soften the probabilities on held-out rows. It never changes a label.

    Attributes
    ----------
    classes_ : ndarray
        After `fit`, the activities in the order of the probabilities.

    Notes
    -----
    This is El-Hayek's (2015) classifier, except that the two levels' probabilities are
    multiplied, where the thesis lets the likeliest group decide.

    Examples
    --------
    >>> X, y = [[0.1], [2.0], [6.0]] * 3, ["still", "walking", "running"] * 3
    >>> classifier = TwoLevelClassifier({"movement": ["walking", "running"]}).fit(X, y)
    >>> classifier.predict([[5.8]]).tolist()
    ['running']
    """

    def __init__(
        self,
        groups: Mapping[str, Sequence[Any]] | str | os.PathLike[str] | None = None,
        *,
        group_estimator: BaseEstimator | None = None,
        activity_estimator: BaseEstimator | None = None,
        calibrate: bool = True,
    ) -> None:
        self.groups = groups
        self.group_estimator = group_estimator
        self.activity_estimator = activity_estimator
        self.calibrate = calibrate

    def fit(self, X: ArrayLike, y: ArrayLike, days: ArrayLike | None = None) -> Self:
        """`days` says on which day each row was recorded, so that calibration holds out days."""
        self._check_options()
        features, codes = self._checked_training_data(X, y)
        days = checked_days(days, len(features))
        group_of = group_numbers(self.groups, self.classes_)
        hierarchy = self._fit_levels(features, codes, group_of)
        if self.calibrate and codes.any():
            folds = calibration_folds(codes, days)
            calibration = self._calibration(features, codes, group_of, folds)
            hierarchy = hierarchy.model_copy(update={"calibration": calibration})
        self.hierarchy_ = hierarchy
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        features = self._checked_features(X)
        return self.hierarchy_.predict_proba(features)

    def _check_options(self) -> None:
        if self.group_estimator is not None:
            check_estimator("group_estimator", self.group_estimator)
        if self.activity_estimator is not None:
            check_estimator("activity_estimator", self.activity_estimator)
        if not isinstance(self.calibrate, int | np.bool_):
            raise InputError(
                f"`calibrate` must be True or False, and not {kind_of(self.calibrate)}."
            )

    def _fit_levels(self, X: Floats, y: Ints, group_of: Ints) -> Hierarchy:
        """Classes are renumbered to those that occur in y."""
        present, y = np.unique(y, return_inverse=True)
        group_of = np.unique(group_of[present], return_inverse=True)[1]
        branches = []
        for group in range(group_of.max() + 1):
            rows = group_of[y] == group
            level = _fit_level(self.activity_estimator, X[rows], y[rows])
            branches.append(Branch.model_construct(activities=np.unique(y[rows]), level=level))
        top = _fit_level(self.group_estimator, X, group_of[y])
        return Hierarchy.model_construct(top=top, branches=branches)

    def _calibration(self, X: Floats, y: Ints, group_of: Ints, folds: Ints) -> Calibration:
        if not folds.any():
            return Calibration()
        held_out = np.zeros((len(y), len(self.classes_)))
        for fold in np.unique(folds):
            test = folds == fold
            hierarchy = self._fit_levels(X[~test], y[~test], group_of)
            held_out[np.ix_(test, np.unique(y[~test]))] = hierarchy.predict_proba(X[test])
        rows = rows_to_calibrate_on(held_out[np.arange(len(y)), y] > 0)
        return Calibration.fit(held_out[rows], y[rows])


def _fit_level(estimator: BaseEstimator | None, X: Floats, y: Array) -> Any:
    """None if there is nothing to choose. Another library's estimator predicts as a Level does,
    though no model file can hold it."""
    if (y == y[0]).all():
        return None
    fitted = (LevelClassifier() if estimator is None else clone(estimator)).fit(X, y)
    check_probabilities(fitted)  # a stack has them only once it is fitted
    return fitted.level_ if isinstance(fitted, LevelClassifier) else fitted
