"""A decision tree or a random forest, as plain arrays."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import model_validator

from annotator.arrays import Floats, Ints
from semctx.support.stored import Stored, StoredArray

if TYPE_CHECKING:
    from semctx.support.fitting import DecisionTreeClassifier

_LEAST_PROBABILITY = 1e-3
_PATHS_AT_ONCE = 2**16


class Trees(Stored):
    """CART trees, averaged. Nodes are numbered across trees; a leaf's children are -1."""

    kind: Literal["trees"] = "trees"
    roots: StoredArray
    feature: StoredArray
    threshold: StoredArray
    children: StoredArray
    shares: StoredArray

    @classmethod
    def of(cls, fitted: "Sequence[DecisionTreeClassifier]") -> Self:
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
        batches = np.array_split(X, len(X) * len(self.roots) // _PATHS_AT_ONCE + 1)
        shares = [self.shares[self._leaves(rows)].mean(axis=1, dtype=float) for rows in batches]
        return np.log(np.concatenate(shares) + _LEAST_PROBABILITY)

    def _leaves(self, X: Floats) -> Ints:
        """Shape (rows, trees)."""
        node = np.tile(self.roots, len(X))
        row = np.arange(len(X)).repeat(len(self.roots))
        paths = np.flatnonzero(self.children[node, 0] >= 0)  # those not yet at a leaf
        while len(paths):
            at = node[paths]
            goes_right = X[row[paths], self.feature[at]] > self.threshold[at]
            node[paths] = self.children[at, goes_right.astype(int)]
            paths = paths[self.children[node[paths], 0] >= 0]
        return node.reshape(len(X), len(self.roots))
