import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.evaluation import confidence
from semctx.model.ensemble.blend import SmoothingBlend, Weight
from semctx.temporal.means import recent_means
from semctx.training.grouping import confused_groups
from tests.builders import UNTUNED, feature_rows

NO_CLOCK = {"features": {"time_of_day": False}}


@pytest.fixture(scope="module")
def noisy():
    """A model of simulated people whose activities overlap, and a table of their later days."""
    model = semctx.train(feature_rows(days=9, bout=6, noise=2), config=NO_CLOCK)
    return model, feature_rows(days=25, bout=6, noise=2, seed=1)


def test_later_minutes_never_change_an_earlier_online_answer(noisy):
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
        scores = confidence.sure_guess_scores(context, model.config.classifier.taxonomy)["activity"]
        assert scores["precision"] > precision - 0.07
        shares.append(scores["share"])
    assert shares[0] > shares[1] > 0.05
    assert confidence.calibration_error(context) < 0.1
    assert "unknown" in set(context["answer"])
    with pytest.raises(semctx.InputError, match="between 0 and 1"):
        semctx.predict(model, table, precision=80)


def test_the_scores_of_confidence():
    rows = pd.DataFrame(
        {"confidence": [0.95, 0.95, 0.65, 0.25], "truth": [*"aaba"], "activity": [*"aaab"]}
    )
    assert confidence.calibration_error(rows) == pytest.approx((2 * 0.05 + 0.65 + 0.25) / 4)
    assert [confidence.best_coverage(rows, p) for p in (0.5, 0.6, 0.8)] == [1, 0.75, 0.5]


def test_a_blend_trusts_the_member_that_is_right():
    rng = np.random.default_rng(0)
    members = {name: rng.dirichlet(np.ones(3), 3000) for name in ("nearby", "row", "hmm")}
    y = (rng.random((3000, 1)) > members["hmm"].cumsum(axis=1)).sum(axis=1)
    weights = dict.fromkeys(members, Weight(0.5, 0, 3))
    blend = SmoothingBlend.fit(members, y, np.ones(3000), weights, penalty=1)
    assert dict(zip(blend.MEMBERS, blend.weights, strict=True)) == pytest.approx(
        {"row": 0, "hmm": 1, "nearby": 0}, abs=0.08
    )


def test_recent_means_go_by_time_and_skip_what_was_not_measured():
    values, time_s = (
        np.array([[8.0], [1], [np.nan], [3], [np.nan]]),
        np.array([500, 0, 60, 100, 900]),
    )
    np.testing.assert_allclose(
        recent_means(values, time_s * 10**9, 120)[:, 0], [8, 1, 1, 2, np.nan]
    )


def test_other_peoples_labels_help_someone_who_has_few():
    table, later = (feature_rows([*"abcdef"], days=4, noise=1.3, seed=seed) for seed in (0, 1))
    table.loc[(table["user"] == "a") & (table.index % 16 > 0), "activity"] = None
    own = later[later["user"] == "a"]
    with_others, alone = (
        semctx.predict(semctx.train(rows, config=NO_CLOCK), own)["activity"]
        .eq(own["activity"])
        .mean()
        for rows in (table, table[table["user"] == "a"])
    )
    assert with_others > alone + 0.1


def test_groups_can_be_chosen_from_the_confusion(tmp_path):
    truth, said = np.array([0, 0, 1, 1, 2, 2, 3]), np.array([0, 2, 1, 1, 2, 2, 3])
    assert confused_groups([*"abcd"], truth, said) == {"a / c": ["a", "c"]}
    table = feature_rows()
    table.loc[table["activity"] == "eating", "audio.b"] += 3
    table.loc[table["activity"] == "eating", "acc.a"] += 4
    semctx.train(table, tmp_path / "m", config={"classifier": {"grouping": "confusion"}} | NO_CLOCK)
    assert semctx.load_model(tmp_path / "m").groups == {"eating / walking": ["eating", "walking"]}
    assert "movement" in set(semctx.predict(tmp_path / "m", table)["group"])


def test_location_and_companions_are_predicted_where_they_are_labelled(tmp_path):
    table = feature_rows(("ann",))
    table["location"] = np.where(table["gps.c"] > 1.5, "Outdoors", "at work")
    table["companions"] = np.where(table["activity"] == "in a meeting", "3", "0")
    semctx.train(table, tmp_path / "m")
    context = semctx.predict(tmp_path / "m", table.drop(columns=["location", "companions"]))
    assert (context["location"] == table["location"].str.lower()).mean() > 0.95
    assert (context["companions"] == table["companions"]).mean() > 0.95
    assert context["location_confidence"].between(0.5, 1).all()
    assert "location" not in semctx.predict(semctx.train(feature_rows(("ann",))), table)


def test_the_report_says_what_to_do_next(tmp_path):
    table = feature_rows(("ann",), days=4).assign(location="home")
    table["wifi.noise"] = np.random.default_rng(0).normal(size=len(table))
    table.loc[(table["activity"] == "eating") & (table["time"].dt.day > 2), "activity"] = None
    metrics = semctx.evaluate(table, tmp_path, config=UNTUNED).metrics
    assert metrics["without"]["wifi"]["accuracy"] > metrics["without"]["acc"]["accuracy"] + 0.1
    assert [(row["activity"], row["days"]) for row in metrics["label_days"] if row["days"] < 4] == [
        ("eating", 2)
    ]
    assert metrics["also"]["location"]["accuracy"] == 1
    advice = (tmp_path / "report.html").read_text().split("more days</h3>")[1].split("<h2>")[0]
    assert "eating" in advice
    assert "walking" not in advice


def test_questions_go_to_doubtful_minutes_away_from_labels_and_each_other():
    model = semctx.train(feature_rows(("ann",)), config={"smoothing": {"method": "none"}})
    table = feature_rows(("ann",), days=1, bout=40, noise=0.1, seed=1)
    table.loc[[10, 100, 103], ["acc.a", "audio.b", "gps.c"]] = [3, 1.2, 1.5]
    table["activity"] = table["activity"].where(table.index < 5)
    asked = semctx.worth_asking(model, table, 4)
    rows = np.flatnonzero(table["time"].isin(asked["time"]))
    assert len(rows) == 4
    assert np.diff([4, *rows]).min() >= 20
    assert {100, 103} & set(rows)
    assert asked["doubt"].is_monotonic_decreasing
