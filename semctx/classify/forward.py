"""Sequential forward selection: add the feature that helps the learner most, while one does."""

import numpy as np

from annotator.arrays import Floats, Ints
from semctx.classify.calibration import calibration_folds
from semctx.classify.learners import fit_learner
from semctx.config import LevelSettings


def select_forward(X: Floats, y: Ints, settings: LevelSettings) -> Ints:
    """Judged by the mean recall on each class's first, middle and last third in turn."""
    folds = calibration_folds(y, None)
    if not folds.any():
        return np.arange(X.shape[1])
    chosen: list[int] = []
    best = -1.0
    others = list(range(X.shape[1]))
    while others:
        recalls = [_recall(X[:, [*chosen, column]], y, folds, settings) for column in others]
        if max(recalls) <= best:
            break
        best = max(recalls)
        chosen.append(others.pop(recalls.index(best)))
    return np.sort(chosen)


def _recall(X: Floats, y: Ints, folds: Ints, settings: LevelSettings) -> float:
    right = np.zeros(len(y))
    for fold in np.unique(folds):
        test = folds == fold
        classes, codes = np.unique(y[~test], return_inverse=True)
        weight = 1 / np.bincount(codes)[codes]
        learner = fit_learner(settings, X[~test], codes, weight / weight.mean())
        right[test] = classes[learner.scores(X[test]).argmax(axis=1)] == y[test]
    return float((np.bincount(y, right) / np.bincount(y)).mean())
