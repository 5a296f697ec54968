import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.evaluation import confidence
from semctx.model.ensemble.blend import SmoothingBlend, Weight
from tests.builders import UNTUNED, feature_rows

NO_CLOCK = {"features": {"time_of_day": False}}


@pytest.fixture(scope="module")
def noisy():
    """A model of simulated people whose activities overlap, and a table of their later days."""
    model = semctx.train(feature_rows(days=9, bout=6, noise=2), config=NO_CLOCK)
    return model, feature_rows(days=25, bout=6, noise=2, seed=1)


def test_later_minutes_never_change_an_earlier_online_result(noisy):
    model, table = noisy
    table = table[table["user"] == "ann"][:60]
    whole = semctx.predict(model, table, online=True, probabilities=True)
    for known in (1, 12, 45):
        altered = table.copy()
        altered.loc[known:, ["acc.a", "audio.b", "gps.c"]] *= -40
        for rows in (table[:known], altered):
            early = semctx.predict(model, rows, online=True, probabilities=True)
            pd.testing.assert_frame_equal(early[:known], whole[:known], rtol=1e-5)
    assert not semctx.predict(model, altered)[:45].equals(semctx.predict(model, table)[:45])


def test_confidence_and_precision_hold_on_new_days(noisy):
    model, table = noisy
    shares = []
    for precision in (0.7, 0.9):
        context = semctx.predict(model, table, precision=precision).assign(truth=table["activity"])
        scores = confidence.verdict_scores(context, model.config.classifier.taxonomy)["activity"]
        assert scores["precision"] > precision - 0.07
        shares.append(scores["share"])
    assert shares[0] > shares[1] > 0.05
    assert confidence.calibration_error(context) < 0.1
    assert "unknown" in set(context["answer"])
    with pytest.raises(semctx.InputError, match="between 0 and 1"):
        semctx.predict(model, table, precision=80)


def test_a_blend_trusts_the_member_that_is_right():
    rng = np.random.default_rng(0)
    members = {name: rng.dirichlet(np.ones(3), 3000) for name in ("nearby", "row", "hmm")}
    y = (rng.random((3000, 1)) > members["hmm"].cumsum(axis=1)).sum(axis=1)
    weights = dict.fromkeys(members, Weight(0.5, 0, 3))
    blend = SmoothingBlend.fit(members, y, np.ones(3000), weights, penalty=1)
    assert dict(zip(blend.MEMBERS, blend.weights, strict=True)) == pytest.approx(
        {"row": 0, "hmm": 1, "nearby": 0}, abs=0.08
    )


def test_other_peoples_labels_help_someone_who_has_few():
    table = feature_rows(list("abcdef"), days=4, noise=1.3)
    later = feature_rows(list("abcdef"), days=4, noise=1.3, seed=1)
    table.loc[(table["user"] == "a") & (table.index % 16 > 0), "activity"] = None
    own = later[later["user"] == "a"]

    def accuracy(rows):
        context = semctx.predict(semctx.train(rows, config=NO_CLOCK), own)
        return (context["activity"] == own["activity"]).mean()

    assert accuracy(table) > accuracy(table[table["user"] == "a"]) + 0.1


def test_location_and_companions_are_predicted_where_they_are_labelled(tmp_path):
    table = feature_rows(("ann",))
    table["location"] = np.where(table["gps.c"] > 1.5, "Outdoors", "at work")
    table["companions"] = np.where(table["activity"] == "in a meeting", "3", "0")
    semctx.train(table, tmp_path / "m")
    context = semctx.predict(tmp_path / "m", table.drop(columns=["location", "companions"]))
    assert (context["location"] == table["location"].str.lower()).mean() > 0.95
    assert (context["companions"] == table["companions"]).mean() > 0.95
    assert context["location_confidence"].between(0.5, 1).all()
    assert "location" not in semctx.predict(
        semctx.train(feature_rows(("ann",)), config=UNTUNED), table
    )
