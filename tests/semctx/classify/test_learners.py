import json
import random
import sys
import time

import numpy as np
import pytest
from scipy.special import softmax
from sklearn.datasets import make_classification
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier

import semctx
from semctx.classify import LevelClassifier
from semctx.classify.learners import fit_learner
from semctx.config import LevelSettings
from semctx.parallel import each, running
from tests.builders import UNTUNED, feature_rows

STORABLE = ["kernel-naive-bayes", "random-forest", "knn", "mlp", "logistic", "lda", "qda"]


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("random-forest", RandomForestClassifier(random_state=0)),
        ("logistic", LogisticRegression()),
        ("lda", LinearDiscriminantAnalysis()),
        ("qda", QuadraticDiscriminantAnalysis()),
        ("knn", KNeighborsClassifier(3)),
    ],
)
def test_stored_learners_agree_with_scikit_learn(name, theirs, classes):
    X, y = make_classification(
        400, 5, n_informative=5, n_redundant=0, n_classes=classes, random_state=0
    )
    ours = fit_learner(LevelSettings(learner=name), X[:300], y[:300], np.ones(300))
    expected = theirs.fit(X[:300], y[:300]).predict_proba(X[300:])
    np.testing.assert_allclose(softmax(ours.scores(X[300:]), axis=1), expected, atol=0.03)


@pytest.mark.parametrize("learner", STORABLE)
def test_a_saved_learner_gives_the_same_answers(learner, tmp_path):
    table, config = feature_rows(("ann",)), {"classifier": {"learner": learner, "calibrate": False}}
    model = semctx.train(table, tmp_path / "m", config=config | {"smoothing": {"method": "none"}})
    context = semctx.predict(tmp_path / "m", table)
    assert context.equals(semctx.predict(model, table))
    assert (context["activity"] == table["activity"]).mean() > 0.9


@pytest.mark.parametrize(
    "learner", ["c5-tree", "c5-rules", "ripper", ExtraTreesClassifier(10, random_state=0)], ids=str
)
def test_other_packages_learners_are_for_evaluation_only(learner):
    table = feature_rows(("ann",), days=2, bout=25, noise=0.2)
    config = {"extends": "lockhart", "classifier": {"learner": learner, "calibrate": False}}
    config |= {"features": {"sensors": ["acc", "audio", "gps"]}}
    assert semctx.evaluate(table, config=config).metrics["accuracy"] > 0.75
    with pytest.raises(semctx.InputError, match="is for evaluate"):
        semctx.train(table, config=config)


def test_an_evaluations_files_name_a_scikit_learn_learner(tmp_path):
    table = feature_rows(("ann",), days=2).drop(columns=["audio.b", "gps.c"])
    config = UNTUNED | {"classifier": {"learner": KNeighborsClassifier(1), "calibrate": False}}
    semctx.evaluate(table, tmp_path, config=config)
    written = json.loads((tmp_path / "metrics.json").read_text())
    assert written["config"]["classifier"]["learner"] == "KNeighborsClassifier(n_neighbors=1)"


def test_ripper_learns_the_same_rules_in_every_thread(monkeypatch):
    rng = np.random.default_rng(0)
    y = rng.integers(3, size=120)
    X = rng.normal(size=(120, 6)) + 0.7 * y[:, None]

    def fitted(_):
        return LevelClassifier(learner="ripper").fit(X, y).predict_proba(X)

    alone = fitted(0)
    # A pause between seeding and drawing lets the other threads in.
    shuffle = "wittgenstein.base_functions.shuffle"
    monkeypatch.setattr(shuffle, lambda rows: time.sleep(0.001) or random.shuffle(rows))
    with running(jobs=4):
        for probabilities in each(fitted, range(4), ""):
            np.testing.assert_array_equal(probabilities, alone)


def test_a_missing_package_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "c50py", None)
    with pytest.raises(semctx.InputError, match=r"c50py.*\[rules\]"):
        semctx.evaluate(feature_rows(), config={"classifier": {"learner": "c5-tree"}})


def test_forward_selection_keeps_what_helps():
    rng, y = np.random.default_rng(0), np.tile([0, 1, 2], 60)
    X = rng.normal(size=(180, 6))
    X[:, 1] += 12 * (y == 1)
    X[:, 4] += 12 * (y == 2)
    assert LevelClassifier(learner="lda", selection="forward").fit(X, y).selected_.tolist() == [
        1,
        4,
    ]
