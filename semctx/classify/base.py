"""What semctx's estimators share: they take NaN, and their label is the most probable one."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from annotator.arrays import Array, Floats, Ints


class ProbabilisticClassifier(ClassifierMixin, BaseEstimator, ABC):
    @abstractmethod
    def predict_proba(self, X: ArrayLike) -> Floats:
        """Shape (rows, classes), in the order of `classes_`; each row sums to 1."""

    def predict(self, X: ArrayLike) -> Array:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _checked_training_data(self, X: ArrayLike, y: ArrayLike) -> tuple[Floats, Ints]:
        features, labels = validate_data(
            self, X, y, dtype=np.float64, ensure_all_finite="allow-nan"
        )
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        return features, codes

    def _checked_features(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, dtype=np.float64, ensure_all_finite="allow-nan")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags
