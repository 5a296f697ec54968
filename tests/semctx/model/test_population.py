import warnings

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier

import semctx
from semctx.classify.learners.trees import Trees
from semctx.model.ensemble import population
from tests.builders import feature_rows


def test_its_forest_is_scikit_learns():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 9)).astype(np.float32)
    y = rng.integers(3, size=200)
    weight = rng.uniform(0.5, 2, 200)
    forest = population._extra_trees(X, y, weight)
    theirs = ExtraTreesClassifier(len(forest.roots), min_samples_leaf=3, random_state=0)
    for name, expected in Trees.of(theirs.fit(X, y, weight).estimators_):
        np.testing.assert_array_equal(getattr(forest, name), expected)


def test_training_never_resets_the_warning_filters_that_its_threads_share(monkeypatch):
    resets = []
    monkeypatch.setattr(warnings, "resetwarnings", lambda: resets.append(True))
    config = {"classifier": {"calibrate": False}, "smoothing": {"method": "none"}}
    semctx.train(feature_rows(["ann"], days=2), config=config)
    assert not resets
