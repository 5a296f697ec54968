"""Learners of other packages. They can be evaluated, but no model file can hold them."""

from dataclasses import dataclass
from threading import Lock
from typing import Any, Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx.support.extras import optional

_LEAST_PROBABILITY = 1e-3
_BINS = 5
# RIPPER seeds and draws from the process's one `random` module, so threads must take turns.
_RIPPER_TURN = Lock()
_PACKAGES = {"c5-tree": "c50py", "c5-rules": "c50py", "ripper": "wittgenstein"}


def is_foreign(learner: Any) -> bool:
    return not isinstance(learner, str) or learner in _PACKAGES


@dataclass(frozen=True)
class Foreign:
    fitted: Any

    @classmethod
    def fit(cls, learner: Any, X: Floats, y: Ints, weight: Floats) -> Self:
        from semctx.support.fitting import clone, has_fit_parameter

        estimator = _named(learner) if isinstance(learner, str) else clone(learner)
        if np.ptp(weight) > 0 and has_fit_parameter(estimator, "sample_weight"):
            estimator.fit(X, y, sample_weight=weight)
        else:
            estimator.fit(X, y)
        return cls(estimator)

    def scores(self, X: Floats) -> Floats:
        return np.log(self.fitted.predict_proba(X) + _LEAST_PROBABILITY)


def package_of(learner: Any) -> Any:
    """The package that a named learner needs, if any. An error if it is not installed."""
    if not isinstance(learner, str) or learner not in _PACKAGES:
        return None
    return optional(_PACKAGES[learner], "rules", f"The learner {learner}")


def _named(name: str) -> Any:
    package = package_of(name)
    if name == "ripper":
        return _RipperForEachClass(package.RIPPER)
    return package.C5Classifier() if name == "c5-tree" else package.C5RulesClassifier()


class _RipperForEachClass:
    """wittgenstein's RIPPER knows two classes, so each class gets rules against the rest. Where
    several classes' rules fire, the more precise win; where none do, the commonest class."""

    def __init__(self, ripper: Any) -> None:
        self.ripper = ripper

    def fit(self, X: Floats, y: Ints) -> None:
        self.edges = np.quantile(X, np.arange(1, _BINS) / _BINS, axis=0)
        self.rules = [self.ripper(random_state=0) for _ in range(y.max() + 1)]
        for code, rules in enumerate(self.rules):
            with _RIPPER_TURN:
                rules.fit(self._binned(X), (y == code).astype(int), pos_class=1)
        fires = self._fires(X)
        truth = y[:, None] == np.arange(len(self.rules))
        self.precision = ((fires & truth).sum(axis=0) + 1) / (fires.sum(axis=0) + 2)
        self.otherwise = truth[~fires.any(axis=1)].sum(axis=0) + truth.mean(axis=0)

    def predict_proba(self, X: Floats) -> Floats:
        fires = self._fires(X)
        of_rules = np.where(fires, self.precision, 0)
        support = np.where(fires.any(axis=1, keepdims=True), of_rules, self.otherwise)
        return support / support.sum(axis=1, keepdims=True)

    def _fires(self, X: Floats) -> Any:
        fires = [rules.predict(self._binned(X)) for rules in self.rules]
        return np.column_stack(fires).astype(bool)

    def _binned(self, X: Floats) -> pd.DataFrame:
        """RIPPER needs bins, and would take longer to make them than to learn."""
        return pd.DataFrame((X[:, None] > self.edges).sum(axis=1)).add_prefix("f")
