"""Logistic regression and a small neural network, as their weights."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from annotator.arrays import Floats, Ints
from semctx.support.stored import Stored, StoredArray

if TYPE_CHECKING:
    from semctx.support.fitting import MLPClassifier

_HIDDEN = 64
_BATCH_ROWS = 128
_UPDATES = 2000
_FEWEST_EPOCHS = 10
_MOST_EPOCHS = 200
_WIDE = 256
_NOISY_EPOCHS = 20


class Network(Stored):
    """Layers with rectifiers between them. Logistic regression has a single layer."""

    kind: Literal["network"] = "network"
    weights: list[StoredArray]
    biases: list[StoredArray]

    @classmethod
    def logistic(cls, X: Floats, y: Ints, weight: Floats, C: float) -> Self:
        from semctx.support.fitting import LogisticRegression

        # Scaling the weights does the same as the parameter C, which scikit-learn 1.10 replaces.
        fitted = LogisticRegression(max_iter=5000).fit(X, y, sample_weight=C * weight)
        return cls(weights=[fitted.coef_.T], biases=[fitted.intercept_])

    @classmethod
    def perceptron(cls, X: Floats, y: Ints, weight: Floats, C: float) -> Self:
        from semctx.support.fitting import MLPClassifier

        network = MLPClassifier(
            (_HIDDEN,),
            alpha=0.1 / C,
            batch_size=min(_BATCH_ROWS, len(y)),
            learning_rate_init=0.005,
            random_state=np.random.RandomState(0),
        )
        for _ in range(np.clip(_UPDATES * _BATCH_ROWS // len(y), _FEWEST_EPOCHS, _MOST_EPOCHS)):
            network.partial_fit(X, y, sample_weight=weight, classes=np.unique(y))
        return cls.of(network)

    @classmethod
    def with_dropout(cls, X: Floats, y: Ints, weight: Floats, spared: int) -> Self:
        """A wider network for many noisy features. In each epoch half of the values are hidden
        from it, except in the first `spared` columns. Its later epochs' weights are averaged."""
        from semctx.support.fitting import MLPClassifier

        rng = np.random.default_rng(0)
        classes = np.unique(y)
        network = MLPClassifier(
            (_WIDE,),
            alpha=0.01,
            batch_size=int(np.clip(len(y) // 8, min(len(y), 32), 2 * _BATCH_ROWS)),
            learning_rate_init=0.002,
            random_state=np.random.RandomState(0),
        )
        epochs = []
        for _ in range(_NOISY_EPOCHS):
            # What is shown counts twice, which keeps each column's mean.
            shown = rng.integers(2, size=X.shape, dtype=np.int8) * 2
            shown[:, :spared] = 1
            network.partial_fit(X * shown, y, sample_weight=weight, classes=classes)
            epochs.append(cls.of(network))
        return cls.mean_of(epochs[len(epochs) // 2 :])

    @classmethod
    def of(cls, fitted: "MLPClassifier") -> Self:
        weights = [layer.copy() for layer in fitted.coefs_]
        biases = [layer.copy() for layer in fitted.intercepts_]
        return cls(weights=weights, biases=biases)

    @classmethod
    def mean_of(cls, epochs: Sequence[Self]) -> Self:
        def mean(layers: Iterable[list[Floats]]) -> list[Floats]:
            return [np.mean(layer, axis=0) for layer in zip(*layers, strict=True)]

        return cls(weights=mean(e.weights for e in epochs), biases=mean(e.biases for e in epochs))

    def scores(self, X: Floats) -> Floats:
        for depth, (weights, biases) in enumerate(zip(self.weights, self.biases, strict=True)):
            if depth > 0:
                X = np.maximum(X, 0)
            X = X @ weights + biases
        # Of two classes, scikit-learn scores only the second.
        return np.column_stack([np.zeros(len(X)), X]) if X.shape[1] == 1 else X
