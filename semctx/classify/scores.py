"""The headline scores from plain arrays, quick enough to choose settings by."""

import numpy as np

from annotator.arrays import Ints


def mean_scores(user: Ints, truth: Ints, predicted: Ints) -> tuple[float, float]:
    """Accuracy, and macro F over the activities that a person has, as means over people."""
    user, classes = np.unique(user, return_inverse=True)[1], max(truth.max(), predicted.max()) + 1
    cells = (user.max() + 1) * classes
    true, said, right = (
        np.bincount(user * classes + labels, weights, cells).reshape(-1, classes)
        for labels, weights in ((truth, None), (predicted, None), (truth, truth == predicted))
    )
    f = (2 * right / (true + said).clip(min=1)).sum(axis=1) / (true > 0).sum(axis=1)
    return float((right.sum(axis=1) / true.sum(axis=1)).mean()), float(f.mean())
