"""Support vector machines: fitted by scikit-learn, then kept and applied as plain arrays."""

from itertools import combinations
from math import isqrt
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
import scipy
from scipy.special import logsumexp

from annotator.arrays import Floats, Ints
from semctx.support.stored import Stored, StoredArray

if TYPE_CHECKING:
    from semctx.support.fitting import SVC

Kernel = Literal["rbf", "laplacian"]

_METRICS = {"rbf": "sqeuclidean", "laplacian": "cityblock"}
# Log-odds for a row on the margin. Calibration rescales the probabilities later.
_MARGIN_ODDS = 4.0
_ROWS_AT_ONCE = 2048


class LinearSvm(Stored):
    kind: Literal["linear-svm"] = "linear-svm"
    weights: StoredArray
    intercepts: StoredArray

    @classmethod
    def fit(cls, X: Floats, y: Ints, weight: Floats, C: float) -> Self:
        from semctx.support.fitting import SVC

        svc = SVC(kernel="linear", C=C).fit(X, y, sample_weight=weight)
        return cls(weights=_sign(svc) * svc.coef_, intercepts=_sign(svc) * svc.intercept_)

    def scores(self, X: Floats) -> Floats:
        return _couple(X @ self.weights.T + self.intercepts)


class KernelSvm(Stored):
    """`vectors` are scaled rows of the training data, class by class; `counts` says how many."""

    kind: Literal["kernel-svm"] = "kernel-svm"
    kernel: Kernel
    gamma: float
    vectors: StoredArray
    counts: StoredArray
    coefficients: StoredArray
    intercepts: StoredArray

    @classmethod
    def fit(
        cls, X: Floats, y: Ints, weight: Floats, C: float, kernel: Kernel, gamma: float
    ) -> Self:
        """`gamma` is in units of the mean distance between rows, so it suits any table."""
        from semctx.support.fitting import SVC

        X = X.astype(np.float32)  # as they will be stored
        distances = scipy.spatial.distance.pdist(X, _METRICS[kernel])
        gamma /= float(distances.mean()) or 1
        similarities = scipy.spatial.distance.squareform(np.exp(-gamma * distances, out=distances))
        np.fill_diagonal(similarities, 1)
        svc = SVC(kernel="precomputed", C=C).fit(similarities, y, sample_weight=weight)
        return cls(
            kernel=kernel,
            gamma=gamma,
            vectors=X[svc.support_],
            counts=svc.n_support_,
            coefficients=_sign(svc) * svc.dual_coef_,
            intercepts=_sign(svc) * svc.intercept_,
        )

    def scores(self, X: Floats) -> Floats:
        weights = self._pair_weights()
        margins = []
        for rows in np.array_split(X, len(X) // _ROWS_AT_ONCE + 1):
            distances = scipy.spatial.distance.cdist(rows, self.vectors, _METRICS[self.kernel])
            margins.append(np.exp(-self.gamma * distances) @ weights)
        return _couple(np.concatenate(margins) + self.intercepts)

    def _pair_weights(self) -> Floats:
        """libsvm's packed coefficients as a matrix (vectors, pairs of classes)."""
        owner = np.repeat(np.arange(len(self.counts)), self.counts)
        return np.column_stack(
            [
                np.where(owner == i, self.coefficients[j - 1], 0)
                + np.where(owner == j, self.coefficients[i], 0)
                for i, j in combinations(range(len(self.counts)), 2)
            ]
        )


def _sign(svc: "SVC") -> int:
    """A positive margin is for a pair's first class, but scikit-learn flips a lone pair."""
    return -1 if len(svc.classes_) == 2 else 1


def _couple(margins: Floats) -> Floats:
    """Log-scores of the classes from the margins of their pairs: p_i = 1 / Σ_j odds(j over i)."""
    classes = (1 + isqrt(1 + 8 * margins.shape[1])) // 2
    first, second = np.triu_indices(classes, 1)
    against = np.zeros((len(margins), classes, classes))
    against[:, first, second] = -_MARGIN_ODDS * margins
    against[:, second, first] = _MARGIN_ODDS * margins
    return -logsumexp(against, axis=2)
