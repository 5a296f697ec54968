"""Learners that model how each class's features are spread."""

from typing import Literal, Self

import numpy as np
import scipy

from annotator.arrays import Floats, Ints
from semctx.support.stored import Stored, StoredArray

_CELLS = 128
_LEAST_SHARE = 1e-5
_ADDED_VARIANCE = 1e-3


class NaiveBayes(Stored):
    """Gaussian naive Bayes."""

    kind: Literal["naive-bayes"] = "naive-bayes"
    priors: StoredArray
    means: StoredArray
    variances: StoredArray

    @classmethod
    def fit(cls, X: Floats, y: Ints, weight: Floats) -> Self:
        from semctx.support.fitting import GaussianNB

        bayes = GaussianNB(var_smoothing=1e-3).fit(X, y, sample_weight=weight)
        return cls(priors=bayes.class_prior_, means=bayes.theta_, variances=bayes.var_ + 1e-9)

    def scores(self, X: Floats) -> Floats:
        distances = [
            ((X - m) ** 2 / v).sum(axis=1) for m, v in zip(self.means, self.variances, strict=True)
        ]
        return (
            np.log(self.priors)
            - (np.column_stack(distances) + np.log(self.variances).sum(axis=1)) / 2
        )


class KernelNaiveBayes(Stored):
    """Naive Bayes with Gaussian kernel densities, tabulated as (classes, features, cells)."""

    kind: Literal["kernel-naive-bayes"] = "kernel-naive-bayes"
    priors: StoredArray
    low: StoredArray
    width: StoredArray
    log_shares: StoredArray

    @classmethod
    def fit(cls, X: Floats, y: Ints, weight: Floats) -> Self:
        low = X.min(axis=0)
        width = np.ptp(X, axis=0) + 1e-9
        cells = _cells(X, low, width)
        shares = [[_density(column) for column in cells[y == c].T] for c in range(y.max() + 1)]
        log_shares = np.log(np.array(shares, np.float32) + _LEAST_SHARE)
        return cls(priors=np.bincount(y, weight), low=low, width=width, log_shares=log_shares)

    def scores(self, X: Floats) -> Floats:
        features = np.arange(X.shape[1])
        cells = _cells(X, self.low, self.width)
        sums = [table[features, cells].sum(axis=1, dtype=float) for table in self.log_shares]
        return np.log(self.priors) + np.column_stack(sums)


def _cells(X: Floats, low: Floats, width: Floats) -> Ints:
    return ((X - low) / width * _CELLS).clip(0, _CELLS - 1).astype(int)


def _density(cells: Ints) -> Floats:
    bandwidth = 0.9 * cells.std() * len(cells) ** -0.2  # Silverman's rule
    return scipy.ndimage.gaussian_filter1d(
        np.bincount(cells, minlength=_CELLS) / len(cells), max(bandwidth, 1)
    )


class Discriminant(Stored):
    """Linear or quadratic discriminant analysis. scikit-learn's refuses a class of one row, and
    takes no weights."""

    kind: Literal["discriminant"] = "discriminant"
    means: StoredArray
    whitening: StoredArray
    offsets: StoredArray

    @classmethod
    def fit(cls, X: Floats, y: Ints, weight: Floats, *, linear: bool) -> Self:
        classes = [X[y == code] for code in range(y.max() + 1)]
        means = np.array([rows.mean(axis=0) for rows in classes])
        deviations = [rows - mean for rows, mean in zip(classes, means, strict=True)]
        covariances = np.array([rows.T @ rows / len(rows) for rows in deviations])
        priors = np.bincount(y, weight) / weight.sum()
        if linear:
            covariances[:] = np.tensordot(priors, covariances, 1)
        covariances += np.diag(_ADDED_VARIANCE * X.var(axis=0) + 1e-9)
        whitening = np.linalg.inv(np.linalg.cholesky(covariances))
        offsets = np.log(priors) + np.linalg.slogdet(whitening).logabsdet
        return cls(means=means, whitening=whitening, offsets=offsets)

    def scores(self, X: Floats) -> Floats:
        distances = [
            (((X - mean) @ whitening.T) ** 2).sum(axis=1)
            for mean, whitening in zip(self.means, self.whitening, strict=True)
        ]
        return self.offsets - np.column_stack(distances) / 2
