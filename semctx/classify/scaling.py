"""Missing values become the training mean, and features get a common scale."""

from typing import Self

import numpy as np

from annotator.arrays import Floats
from semctx.support.stored import Stored, StoredArray

# One wild value should not outweigh all other features in a distance.
_MOST_DEVIATIONS = 4.0
_RANKS = np.linspace(0, 1, 33)
_MOST_ROWS_TO_RANK = 30_000


class Scaler(Stored):
    mean: StoredArray
    origin: StoredArray
    factor: StoredArray
    limit: float | None

    @classmethod
    def fit(cls, X: Floats, kind: str) -> Self:
        """`min-max` maps the training range to 0…1, as WEKA does; `standard` gives z-scores."""
        measured = ~np.isnan(X)
        counts = np.maximum(measured.sum(axis=0), 1)
        mean = np.nansum(X, axis=0) / counts
        filled = np.where(measured, X, mean)
        if kind == "min-max":
            origin = filled.min(axis=0)
            width = np.ptp(filled, axis=0)
            limit = None
        else:
            origin = mean
            width = np.sqrt(((filled - mean) ** 2).sum(axis=0) / counts)
            limit = _MOST_DEVIATIONS
        varies = width > 1e-10 * np.abs(mean)
        factor = np.divide(1, width, out=np.zeros_like(width), where=varies)
        return cls(mean=mean, origin=origin, factor=factor, limit=limit)

    def transform(self, X: Floats) -> Floats:
        scaled = (np.where(np.isnan(X), self.mean, X) - self.origin) * self.factor
        return scaled if self.limit is None else scaled.clip(-self.limit, self.limit)


class Ranks(Stored):
    """Each feature as its rank among the training rows, from 0 to 1. `edges` are its quantiles."""

    edges: StoredArray

    @classmethod
    def fit(cls, X: Floats) -> Self:
        X = X[:: len(X) // _MOST_ROWS_TO_RANK + 1]
        known = (column[~np.isnan(column)] for column in X.T)
        return cls(edges=np.array([np.quantile(v if len(v) else [0.0], _RANKS) for v in known]))

    def transform(self, X: Floats) -> Floats:
        ranked = np.empty_like(X)
        for column, edges in enumerate(self.edges):
            # A value that many rows share gets the middle of their ranks.
            distinct, which = np.unique(edges, return_inverse=True)
            middles = np.bincount(which, _RANKS) / np.bincount(which)
            ranked[:, column] = np.interp(X[:, column], distinct, middles)
        return np.where(np.isfinite(X), ranked, np.nan)
