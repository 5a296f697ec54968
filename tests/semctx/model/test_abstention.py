from dataclasses import replace

import numpy as np

from semctx.model.abstention import Thresholds, verdicts
from semctx.model.predicted import Prediction

NAMES = ["walking", "running", "eating"]
GROUPS = np.array(["move", "move", "eating"], object)
PROBABILITIES = np.array([[0.9, 0.05, 0.05], [0.5, 0.45, 0.05], [0.4, 0.25, 0.35], [0.1, 0.2, 0.7]])
PREDICTION = Prediction.of(NAMES, PROBABILITIES)


def with_thresholds(thresholds, precision):
    return replace(
        PREDICTION,
        least_for_activity=np.full(4, thresholds.least_for_activity(precision)),
        least_for_group=thresholds.least_for_group(precision, PROBABILITIES, GROUPS),
    )


def test_a_verdict_is_the_activity_or_else_its_group_or_else_unknown():
    assert verdicts(PREDICTION, GROUPS, 0.8).tolist() == ["walking", "move", "unknown", "unknown"]


def test_held_out_rows_set_how_sure_a_verdict_must_be():
    # The first kind of row had the activity right, and the second had the group right.
    truth = np.repeat([0, 1, 2, 0], 99)
    thresholds = Thresholds.fit(PROBABILITIES.repeat(99, axis=0), truth, GROUPS)
    strict = verdicts(with_thresholds(thresholds, 0.95), GROUPS, 0.95)
    lax = verdicts(with_thresholds(thresholds, 0.2), GROUPS, 0.2)
    assert strict.tolist() == ["walking", "move", "unknown", "unknown"]
    assert lax.tolist() == ["walking", "walking", "walking", "eating"]


def test_an_activity_that_was_alone_in_its_group_never_falls_back_on_it():
    thresholds = Thresholds(activity=np.full(101, 0.95), group=np.full(101, 0.6))
    nothing = np.zeros(4, bool)
    wider = with_thresholds(thresholds, 0.8).revised(
        nothing, [*NAMES, "drinking"], np.zeros((4, 4)), online=True
    )
    groups = np.array(["move", "move", "meal", "meal"], object)
    assert verdicts(wider, groups, 0.8).tolist() == ["move", "move", "move", "unknown"]


def test_only_the_rows_that_a_stage_revised_are_taken_at_their_word():
    never = Thresholds(activity=np.full(101, 2.0), group=np.full(101, 2.0))
    rows = np.array([False, True, False, False])
    eating = np.tile([0.0, 0.1, 0.9], (4, 1))
    revised = with_thresholds(never, 0.8).revised(rows, NAMES, eating, online=False)
    assert verdicts(revised, GROUPS, 0.8).tolist() == ["unknown", "eating", "unknown", "unknown"]
    assert revised.likeliest().tolist() == ["walking", "eating", "walking", "eating"]
    assert revised.uses_future.tolist() == rows.tolist()


def test_a_row_of_which_nothing_is_known_gets_no_verdict_at_any_precision():
    assert verdicts(Prediction.unknown(1, NAMES), GROUPS, 0.1).tolist() == ["unknown"]
