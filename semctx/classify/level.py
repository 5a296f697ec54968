"""One level of the classifier: its own feature selection, scaling and learner."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats, Ints
from semctx.classify.arguments import check_estimator, check_probabilities
from semctx.classify.base import ProbabilisticClassifier
from semctx.classify.forward import select_forward
from semctx.classify.hierarchy import Level
from semctx.classify.learners import fit_learner
from semctx.classify.scaling import Scaler
from semctx.classify.selection import select_features
from semctx.classify.thinning import thinned
from semctx.config import LevelSettings
from semctx.config.files import validated

_MOST_ROWS_TO_SELECT = 3000


class LevelClassifier(ProbabilisticClassifier):
    """Feature selection, mean imputation, scaling and a learner, as one scikit-learn estimator.

    Parameters
    ----------
    learner : str or classifier
        A name such as "svm" or "random-forest", or any classifier with `predict_proba`.
    kernel, C, gamma, max_rows
        The SVM's kernel, its penalty, the kernel's decay, and the most rows that it learns
        from.
    selection : {"none", "gain", "cfs", "forward"}
        How features are selected.
    scaling : {"standard", "min-max"}
        How features are scaled.
    balanced : bool
        Whether each class weighs the same.
    neighbours : int
        How many the learner "knn" uses.

    Attributes
    ----------
    selected_ : ndarray
        After `fit`, the numbers of the columns in use.

    Examples
    --------
    >>> X, y = [[0.1], [0.2], [2.0], [2.2]], ["still", "still", "walking", "walking"]
    >>> LevelClassifier().fit(X, y).predict([[1.9]]).tolist()
    ['walking']
    """

    def __init__(
        self,
        *,
        learner: Any = "svm",
        kernel: str = "laplacian",
        C: float = 1.0,
        gamma: float = 1.0,
        selection: str = "none",
        scaling: str = "standard",
        balanced: bool = True,
        max_rows: int = 6000,
        neighbours: int = 3,
    ) -> None:
        self.learner = learner
        self.kernel = kernel
        self.C = C
        self.gamma = gamma
        self.selection = selection
        self.scaling = scaling
        self.balanced = balanced
        self.max_rows = max_rows
        self.neighbours = neighbours

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        if not isinstance(self.learner, str):
            check_estimator("learner", self.learner)
            check_probabilities(self.learner)
        settings = validated(LevelSettings, self.get_params(deep=False), "LevelClassifier")
        features, codes = self._checked_training_data(X, y)
        class_weight = 1 / np.bincount(codes) if settings.balanced else np.ones(len(self.classes_))
        if settings.learner == "svm":
            rows = thinned(codes, settings.max_rows)
            class_weight *= np.bincount(codes) / np.bincount(codes[rows])
            features = features[rows]
            codes = codes[rows]
        row_weight = class_weight[codes] / class_weight[codes].mean()
        self.selected_ = _selected(settings, features, codes)
        features = features[:, self.selected_]
        scaler = Scaler.fit(features, settings.scaling)
        learner = fit_learner(settings, scaler.transform(features), codes, row_weight)
        self.level_ = Level.model_construct(columns=self.selected_, scaler=scaler, learner=learner)
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        features = self._checked_features(X)
        return self.level_.predict_proba(features)


def _selected(settings: LevelSettings, X: Floats, y: Ints) -> Ints:
    if settings.selection != "forward":
        return select_features(X, y, settings.selection)
    rows = thinned(y, _MOST_ROWS_TO_SELECT)
    return select_forward(Scaler.fit(X, settings.scaling).transform(X[rows]), y[rows], settings)
