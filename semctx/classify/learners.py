"""The other learners that a level can use. `scores` are log-probabilities up to a constant."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from sklearn.naive_bayes import GaussianNB
from sklearn.tree import DecisionTreeClassifier

from annotator.arrays import Floats, Ints
from semctx.classify.stored import Stored, StoredArray

_LEAST_PROBABILITY = 1e-3


class OneClass(Stored):
    kind: Literal["one-class"] = "one-class"

    def scores(self, X: Floats) -> Floats:
        return np.zeros((len(X), 1))


class NaiveBayes(Stored):
    """Gaussian naive Bayes."""

    kind: Literal["naive-bayes"] = "naive-bayes"
    priors: StoredArray
    means: StoredArray
    variances: StoredArray

    @classmethod
    def fit(cls, X: Floats, y: Ints, weight: Floats) -> Self:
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


class Trees(Stored):
    """CART trees, averaged. Nodes are numbered across trees; a leaf's children are -1."""

    kind: Literal["trees"] = "trees"
    roots: StoredArray
    feature: StoredArray
    threshold: StoredArray
    children: StoredArray
    shares: StoredArray

    @classmethod
    def of(cls, fitted: Sequence[DecisionTreeClassifier]) -> Self:
        trees = [tree.tree_ for tree in fitted]
        roots = np.cumsum([0] + [tree.node_count for tree in trees[:-1]])
        children = [np.column_stack([tree.children_left, tree.children_right]) for tree in trees]
        return cls(
            roots=roots,
            feature=np.concatenate([tree.feature for tree in trees]).astype(np.int32),
            threshold=np.concatenate([tree.threshold for tree in trees]),
            children=np.concatenate(
                [
                    np.where(pair < 0, -1, pair + root)
                    for pair, root in zip(children, roots, strict=True)
                ]
            ).astype(np.int32),
            shares=np.concatenate([tree.value[:, 0] for tree in trees]).astype(np.float32),
        )

    @model_validator(mode="after")
    def _paths_end(self) -> Self:
        inner = np.flatnonzero(self.children[:, 0] >= 0)
        if (self.children[inner] <= inner[:, None]).any():
            raise ValueError("a tree leads in a circle")
        return self

    def scores(self, X: Floats) -> Floats:
        X = X.astype(np.float32)  # as scikit-learn compares them
        total = np.zeros((len(X), self.shares.shape[1]))
        for root in self.roots:
            node, rows = np.full(len(X), root), np.arange(len(X))
            while len(rows := rows[self.children[node[rows], 0] >= 0]):
                at = node[rows]
                node[rows] = self.children[at, (X[rows, self.feature[at]] > self.threshold[at]) * 1]
            total += self.shares[node]
        return np.log(total / len(self.roots) + _LEAST_PROBABILITY)
