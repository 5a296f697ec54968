"""One level of the classifier: its own feature selection, scaling and learner."""

from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import softmax

from annotator.arrays import Floats, Ints
from semctx.classify.base import ProbabilisticClassifier
from semctx.classify.forward import select_forward
from semctx.classify.learners import Learner, fit_learner
from semctx.classify.scaling import Scaler
from semctx.classify.selection import select_features
from semctx.config import LevelSettings
from semctx.support.stored import Stored, StoredArray

_MOST_ROWS_TO_SELECT = 3000


class Level(Stored):
    """A fitted level. Its classes are numbered from 0."""

    columns: StoredArray
    scaler: Scaler
    learner: Annotated[Learner, Field(discriminator="kind")]

    def predict_proba(self, X: Floats) -> Floats:
        return softmax(self.learner.scores(self.scaler.transform(X[:, self.columns])), axis=1)


class LevelClassifier(ProbabilisticClassifier):
    """Feature selection, mean imputation, scaling and a learner, as one estimator.

    The parameters are those of a level in a config; see docs/configuration.md.
    After `fit`, `selected_` has the numbers of the columns in use.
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
        settings = LevelSettings(**self.get_params(deep=False))
        features, codes = self._checked_training_data(X, y)
        weight = 1 / np.bincount(codes) if settings.balanced else np.ones(len(self.classes_))
        if settings.learner == "svm":
            rows = thinned(codes, settings.max_rows)
            weight *= np.bincount(codes) / np.bincount(codes[rows])
            features, codes = features[rows], codes[rows]
        weights = weight[codes] / weight[codes].mean()
        self.selected_ = _selected(settings, features, codes)
        features = features[:, self.selected_]
        scaler = Scaler.fit(features, settings.scaling)
        learner = fit_learner(settings, scaler.transform(features), codes, weights)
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


def thinned(y: Ints, most: int) -> Ints:
    """About `most` rows: all of the rare classes, and evenly spaced ones of the common."""
    counts = np.bincount(y)
    if len(y) <= most:
        return np.arange(len(y))
    ascending = np.sort(counts)
    left_for_each = (most - (np.cumsum(ascending) - ascending)) // np.arange(len(counts), 0, -1)
    quota = max(int(left_for_each[ascending > left_for_each][0]), 1)
    chosen = [
        np.flatnonzero(y == code)[np.linspace(0, count - 1, min(count, quota)).astype(int)]
        for code, count in enumerate(counts.tolist())
    ]
    return np.sort(np.concatenate(chosen))
