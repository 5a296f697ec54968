"""A person's labels on top of the everyday model."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning, InputError
from tests.journeys import START, journey

KINDS = ["still", "fidgeting", "walking", "running", "biking", "in a vehicle"]
QUICK = {"extends": "everyday", "population_model": {"learners": []}}


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """Two days with twelve minutes of each kind, which a column `kind` names."""
    folder = tmp_path_factory.mktemp("logs") / "ann"
    for day in range(2):
        journey(folder, *((kind, 12, kind) for kind in KINDS), start=START + pd.Timedelta(days=day))
    table = semctx.extract_features(folder, config="everyday")
    return table[:72], table[72:].reset_index(drop=True)


def labelled(table, **names):
    names = {kind.replace("_", " "): name for kind, name in names.items()}
    return table.assign(activity=table["activity"].map(names))


def said(model, table):
    """What the model mostly says of each kind."""
    found = semctx.predict(model, table)["activity"].groupby(table["activity"], sort=False)
    return [activities.mode()[0] for _, activities in found]


@pytest.mark.parametrize("config", ["everyday", "live"])
def test_what_was_never_labelled_is_still_recognised(days, config, tmp_path):
    first, second = days
    train = labelled(first, still="working", fidgeting="eating")
    semctx.train(train, tmp_path / "me.semctx", config=config)
    assert said(tmp_path / "me.semctx", second) == ["working", "eating", *KINDS[2:]]
    context = semctx.predict(tmp_path / "me.semctx", second, probabilities=True)
    np.testing.assert_allclose(context.filter(regex=r"^p\.").sum(axis=1), 1)
    assert context["confidence"][second["activity"] == "running"].median() > 0.9


def test_the_default_names_only_the_users_own_labels(days):
    model = semctx.train(labelled(days[0], still="working", fidgeting="eating"))
    assert set(said(model, days[1])) <= set(model.activities) == {"eating", "working"}


def test_their_own_names_win(days):
    names = {"walking": "Lopen", "biking": "cycling", "in_a_vehicle": "driving normally"}
    train = labelled(days[0], still="reading", running="Laufen", **names)[::3]
    config = QUICK | {
        "logs": {"aliases": {"lopen": "walking"}},
        "classifier": {"taxonomy": {"movement": {"running": ["Laufen"]}}},
    }
    model = semctx.train(train, config=config)
    expected = ["reading", "reading", "walking", "laufen", "cycling", "driving normally"]
    assert said(model, days[1]) == expected
    assert "biking" not in model.activities


def test_an_unknown_name_takes_a_movement_with_more_than_ten_minutes(days):
    train = labelled(days[0], still="reading", running="football")
    assert said(semctx.train(train, config=QUICK), days[1])[3] == "football"
    with pytest.warns(DataWarning, match="labelled football, and keeps its own answer"):
        model = semctx.train(train.drop(index=range(36, 40)), config=QUICK)
    assert said(model, days[1])[:4] == ["reading", "still", "walking", "running"]


def test_a_short_walk_within_a_long_label_stays_a_walk(days):
    model = semctx.train(
        labelled(days[0], still="work", fidgeting="work", walking="work"), config=QUICK
    )
    assert said(model, days[1])[:3] == ["work", "work", "walking"]


@pytest.mark.parametrize("seed", range(4))
def test_ten_careless_labels_do_no_harm_to_movement(days, seed):
    rng = np.random.default_rng(seed)
    first, second = days
    names = (
        ["relaxing", "eating", "running", "stuck in traffic", "gardening"] if seed else ["relaxing"]
    )
    rows = rng.choice(72, 10, replace=False) if seed else range(37, 47)
    careless = pd.Series(rng.choice(names, 10), rows)
    model = semctx.train(first.assign(activity=careless), config=QUICK)
    taxonomy = model.config.classifier.taxonomy
    found = [taxonomy.movement_of(name) or "still" for name in said(model, second)]
    assert found == ["still", "still", *KINDS[2:]]


def test_each_user_has_their_own_names(days):
    ann = labelled(days[0], still="reading", biking="cycling")
    bob = labelled(days[0], still="working", fidgeting="eating").assign(user="bob")
    model = semctx.train(pd.concat([ann, bob]), config=QUICK)
    assert said(model, days[1])[::4] == ["reading", "cycling"]
    assert said(model, days[1].assign(user="bob"))[::4] == ["working", "biking"]


def test_other_peoples_habits_tip_only_the_activities_that_they_had(days):
    shipped = semctx.load_model("everyday")._fitted.everyday.prior
    names = ["watching tv", "working regular", "knitting"]
    desk = days[0][:5]
    morning, evening = (
        shipped.odds(desk.assign(time=desk["time"] + pd.Timedelta(hours=h)), names, with_clock=True)
        for h in (1, 12)
    )
    assert (evening[:, 0] > morning[:, 0]).all()
    assert (morning[:, 2] == 1).all()


def test_a_table_without_the_everyday_features_is_refused(days):
    lost = days[0].filter(regex="raw_acc|location_|track_").columns
    with pytest.raises(InputError, match=r"starts on everyday.*--config everyday"):
        semctx.train(days[0].drop(columns=lost), config="everyday")
