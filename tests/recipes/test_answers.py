"""The answer scorer's recipe, with simulated people and few epochs."""

import numpy as np
import pytest

from models.recipes.answers import fitting
from models.recipes.answers.held_out import held_out_people
from models.recipes.answers.people import simulated_person
from models.recipes.common import save_npz
from semctx.model.answers.scorer import HOLDS, AnswerScorer, shipped_scorer
from semctx.support.stored import load_npz
from tests.builders import ACTIVITIES, feature_rows


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(1)
    return [simulated_person(rng) for _ in range(3)]


@pytest.fixture(scope="module")
def rebuilt(people, tmp_path_factory):
    """Fitted to the first two people, saved and loaded."""
    path = tmp_path_factory.mktemp("scorer") / "answers.npz"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting, "_SIMULATED_PEOPLE", 2)
        patch.setattr(fitting, "_EPOCHS", 4)
        patch.setattr(fitting, "_ROWS_PER_EPOCH", 5000)
        save_npz(fitting.fit_answer_scorer(people[:2]), path)
    return load_npz(AnswerScorer, path)


@pytest.mark.parametrize("online", [True, False])
def test_the_scorer_learns_which_answers_still_hold(people, rebuilt, online):
    examples = next(fitting.examples_of(people[2], online=online))
    holds = examples.y == HOLDS
    for both in (rebuilt, shipped_scorer()):
        scorer = both.online if online else both.offline
        scores = scorer.network.scores(scorer.scaler.transform(examples.X))[:, HOLDS]
        assert scores[holds].mean() > scores[~holds].mean() + 1


def test_each_day_is_predicted_from_the_others():
    table = feature_rows(["ann"], days=2).drop(columns="gps.c")
    table.loc[table.index[-4:], "activity"] = "knitting"
    [person], activities = held_out_people(table)
    assert activities == sorted([*ACTIVITIES, "knitting"])
    assert np.array(activities)[person.codes].tolist() == table["activity"].tolist()
    for probabilities in (person.online, person.offline):
        assert (probabilities.argmax(axis=1) == person.codes).mean() > 0.8
        assert not probabilities[-4:, activities.index("knitting")].any()
