import numpy as np
import pytest
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import laplacian_kernel, rbf_kernel
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

from semctx import DataWarning, InputError
from semctx.classify import LevelClassifier, TwoLevelClassifier
from semctx.classify.learners import NaiveBayes, Trees
from semctx.classify.learners.svm import KernelSvm, LinearSvm, _couple
from semctx.classify.thinning import thinned
from tests.builders import feature_rows

GROUPS = {"work": ["working regular", "in a meeting"], "movement": ["walking", "running"]}
LEVELS = [
    LevelClassifier(),
    LevelClassifier(kernel="linear", selection="cfs", scaling="min-max", balanced=False),
    LevelClassifier(learner="naive-bayes", selection="gain"),
    LevelClassifier(learner="tree"),
]


@parametrize_with_checks([*LEVELS, TwoLevelClassifier({"pair": [0, 1]})])
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_scikit_learns_contract(estimator, check):
    check(estimator)


@pytest.fixture
def rows():
    table = feature_rows(["ann"])
    return table[["acc.a", "audio.b", "gps.c"]].to_numpy(copy=True), table["activity"].to_numpy(
        copy=True
    )


@pytest.fixture(params=[2, 4])
def blobs(request):
    return make_classification(150, 8, n_informative=5, n_classes=request.param, random_state=0)


@pytest.mark.parametrize("kernel", ["linear", "rbf", "laplacian"])
def test_stored_svms_decide_as_scikit_learns(blobs, kernel):
    X, y = blobs
    if kernel == "linear":
        ours, theirs = LinearSvm.fit(X, y, np.ones(150), 1), "linear"
    else:
        ours = KernelSvm.fit(X, y, np.ones(150), 1, kernel, 1)
        function = {"rbf": rbf_kernel, "laplacian": laplacian_kernel}[kernel]
        theirs = lambda a, b: function(a, b, gamma=ours.gamma)  # noqa: E731
    margins = SVC(kernel=theirs, decision_function_shape="ovo").fit(X, y).decision_function(X + 0.1)
    expected = _couple(-margins[:, None] if margins.ndim == 1 else margins)
    np.testing.assert_allclose(ours.scores(X + 0.1), expected, atol=0.02)
    assert (ours.scores(X).argmax(axis=1) == y).mean() > 0.6


def test_stored_trees_and_bayes_decide_as_scikit_learns(blobs):
    X, y = blobs
    tree, bayes = (
        DecisionTreeClassifier(random_state=0).fit(X, y),
        GaussianNB(var_smoothing=1e-3).fit(X, y),
    )
    np.testing.assert_array_equal(
        Trees.of([tree]).scores(X * 1.3).argmax(axis=1), tree.predict(X * 1.3)
    )
    np.testing.assert_array_equal(
        NaiveBayes.fit(X, y, np.ones(150)).scores(X).argmax(axis=1), bayes.predict(X)
    )


def test_an_activitys_probability_is_its_groups_times_its_own(rows):
    X, y = rows
    learner = LogisticRegression()
    two = TwoLevelClassifier(
        GROUPS, group_estimator=learner, activity_estimator=learner, calibrate=False
    )
    group = np.select([np.isin(y, members) for members in GROUPS.values()], list(GROUPS), "eating")
    at_work = group == "work"
    p_work = LogisticRegression().fit(X, group).predict_proba(X)[:, 2]
    p_meeting = LogisticRegression().fit(X[at_work], y[at_work]).predict_proba(X)[:, 0]
    np.testing.assert_allclose(two.fit(X, y).predict_proba(X)[:, 1], p_work * p_meeting, rtol=1e-4)


def test_a_taxonomys_name_or_file_gives_its_groups(rows, tmp_path):
    X, y = rows
    path = tmp_path / "mine.toml"
    path.write_text(f"[groups]\nwork = {GROUPS['work']}\nmovement = {GROUPS['movement']}\n")
    expected = TwoLevelClassifier(GROUPS).fit(X, y).predict_proba(X)
    for taxonomy, labels in (("thesis", y), (path, [label.title() for label in y])):
        fitted = TwoLevelClassifier(taxonomy).fit(X, labels)
        np.testing.assert_array_equal(fitted.predict_proba(X), expected)
    with pytest.warns(DataWarning, match="thesis has none of 0, 1 in a group"):
        TwoLevelClassifier("thesis").fit(X, np.arange(len(X)) % 2)


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (TwoLevelClassifier("tesis"), "tesis is not a file, nor is it one of .*thesis"),
        (TwoLevelClassifier(["walking", "running"]), "`groups` must be a dictionary"),
        (TwoLevelClassifier({"movement": "walking"}), "'movement' must be a list"),
        (TwoLevelClassifier({"movement": None}), "'movement' must be a list"),
        (TwoLevelClassifier({"movement": [["walking"]]}), "'movement' must be a list"),
        (TwoLevelClassifier(GROUPS | {"sport": ["running"]}), "'running' is in two groups"),
        (TwoLevelClassifier(group_estimator="svm"), "`group_estimator` must be a scikit-learn"),
        (TwoLevelClassifier(activity_estimator=SVC), r"is a class. .* SVC\(\)"),
        (TwoLevelClassifier(group_estimator=SVC()), "SVC gives no probabilities"),
        (TwoLevelClassifier(calibrate="no"), "`calibrate` must be True or False"),
        (TwoLevelClassifier(group_estimator=LevelClassifier(C=0)), "C: .*greater than 0"),
        (LevelClassifier(learner="forest"), "'forest' is not one of .*random-forest"),
        (LevelClassifier(learner=GaussianNB), "`learner` is a class"),
        (LevelClassifier(learner=SVC()), "SVC gives no probabilities"),
        (LevelClassifier(learner=None), "`learner` must be a scikit-learn classifier"),
        (LevelClassifier(kernel="poly"), "kernel: .*'laplacian'"),
        (LevelClassifier(gamma="scale"), "gamma: .*number"),
        (LevelClassifier(neighbours=2.5), "neighbours: .*integer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_argument_is_named_by_fit(rows, estimator, message):
    with pytest.raises(InputError, match=message):
        estimator.fit(*rows)


@pytest.mark.parametrize("days", [3, [1, 2], np.zeros((120, 2))])
def test_each_row_needs_one_day(rows, days):
    with pytest.raises(InputError, match="one value for each of the 120 rows"):
        TwoLevelClassifier().fit(*rows, days=days)


def test_each_level_selects_its_own_features(rows):
    rows[0][:, 2] = rows[0][:, 2].round(-1)  # its noise happens to tell walking from running
    selecting = LevelClassifier(selection="cfs")
    fitted = TwoLevelClassifier(
        GROUPS, group_estimator=selecting, activity_estimator=selecting
    ).fit(*rows)
    work, movement, eating = fitted.hierarchy_.branches
    assert (work.level.columns.tolist(), movement.level.columns.tolist()) == ([1], [0])
    assert eating.level is None


@pytest.mark.parametrize("level", LEVELS)
def test_one_example_one_activity_in_a_group_and_missing_sensors(rows, level):
    X, y = rows
    y[0] = "biking"
    X[:, 2], X[::7, 1] = np.nan, np.nan
    groups = {"work": GROUPS["work"], "movement": ["walking", "biking"], "meals": ["eating"]}
    fitted = TwoLevelClassifier(groups, group_estimator=level, activity_estimator=level)
    probabilities = fitted.fit(X, y, days=np.arange(120) // 40).predict_proba(
        np.vstack([X, [np.nan] * 3])
    )
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    assert "biking" in fitted.classes_
    assert fitted.score(X, y) > 0.7


def test_a_row_alone_gets_what_it_gets_in_a_batch(rows):
    X, y = rows
    fitted = TwoLevelClassifier(GROUPS).fit(X, y)
    alone = np.vstack([fitted.predict_proba(row[None]) for row in X])
    np.testing.assert_allclose(alone, fitted.predict_proba(X), atol=1e-12)
    np.testing.assert_array_equal(fitted.classes_[alone.argmax(axis=1)], fitted.predict(X))


def test_calibration_on_days_sees_through_a_memorised_label():
    rng = np.random.default_rng(0)
    bout = np.repeat(np.arange(60), 10)
    X, y = (
        rng.normal(size=(60, 8))[bout] + rng.normal(0, 0.05, (600, 8)),
        rng.integers(0, 3, 60)[bout],
    )
    raw, calibrated = (
        TwoLevelClassifier(calibrate=c).fit(X, y, days=bout // 10) for c in (False, True)
    )
    assert raw.predict_proba(X).max(axis=1).mean() > 0.9
    assert calibrated.predict_proba(X).max(axis=1).mean() < 0.6
    np.testing.assert_array_equal(raw.predict(X), calibrated.predict(X))


def test_thinning_keeps_the_rare_classes_whole():
    y = np.repeat([0, 1, 2], [1000, 10, 500])
    assert np.bincount(y[thinned(y, 210)]).tolist() == [100, 10, 100]
