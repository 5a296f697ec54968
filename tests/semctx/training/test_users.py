import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning, InputError
from semctx.evaluation.metrics import person_scores
from tests.builders import UNTUNED, feature_rows, held_out, write

SWAPPED = {"walking": "eating", "eating": "walking"}


def people(usual=("ann", "bob", "cy"), odd=("dee",), **options):
    """Simulated people. The odd ones walk as the usual ones eat, and the other way round."""
    table = feature_rows((*usual, *odd), **options)
    odd_rows = table["user"].isin(odd)
    return table.assign(
        activity=table["activity"].mask(odd_rows, table["activity"].replace(SWAPPED))
    )


def config(model, **settings):
    return {"personalisation": {"model": model, **settings}, "features": {"time_of_day": False}}


def untuned(model, **settings):
    return config(model, **settings) | {
        "classifier": {"calibrate": False},
        "smoothing": {"method": "none"},
    }


def accuracies(table, settings, split="days"):
    return person_scores(held_out(table, settings, split))["accuracy"].to_dict()


def test_only_a_personal_model_learns_a_persons_own_ways():
    personal = accuracies(people(), untuned("personal"))
    universal = accuracies(people(), untuned("universal"))
    assert min(personal.values()) > 0.95
    assert universal["dee"] < 0.65 < 0.85 < universal["ann"]


def test_a_universal_model_is_tested_without_the_persons_labels_and_a_hybrid_with_them():
    table = people(odd=())
    table.loc[(table["user"] == "ann") & (table["activity"] == "eating"), "acc.a"] -= 9
    table.loc[table["acc.a"] < -5, "activity"] = "rowing"
    assert accuracies(table, untuned("universal"))["ann"] <= 0.8
    assert accuracies(table, untuned("hybrid"))["ann"] > 0.95
    assert semctx.train(table, config=config("hybrid")).users == []
    with pytest.raises(InputError, match="at least two people"):
        accuracies(feature_rows(("ann",)), untuned("universal"))


@pytest.mark.parametrize("labelled", [0, 3])
def test_too_little_data_gets_the_universal_model_and_a_message(labelled):
    table = people(odd=())
    scarce = table.copy()
    scarce.loc[table.index[table["user"] == "cy"][labelled:], "activity"] = None
    with pytest.warns(DataWarning, match="cy: too little data .* The universal model is used"):
        model = semctx.train(scarce, config=UNTUNED)
    assert model.users == ["ann", "bob"]
    assert (semctx.predict(model, table)["activity"] == table["activity"]).mean() > 0.95


@pytest.mark.parametrize("similar", [{}, {"similar_people": 1, "similar_by": "traits"}])
def test_body_traits_serve_a_person_without_labels(similar, tmp_path):
    table = people(odd=("dee", "eve", "fay"))
    rows = ["ann;1,60;F", "bob;1,62;f", "cy;1,58;", "dee;1,90;m", "eve;1,92;m", "fay;1,88;m"]
    traits = write(tmp_path / "people.csv", "User;height_m;sex", *rows)
    settings = untuned("universal", traits=str(traits), **similar)
    assert min(accuracies(table, settings, "people").values()) > 0.9
    semctx.train(table[table["user"] != "fay"], tmp_path / "m", config=settings)
    traits.unlink()
    fay = table[table["user"] == "fay"]
    assert (
        semctx.predict(tmp_path / "m", fay)["activity"].to_numpy() == fay["activity"]
    ).mean() > 0.9


def test_a_new_persons_traits_can_be_given_when_predicting(tmp_path):
    table = people(odd=("dee", "eve", "fay"))
    rows = ["ann,60", "bob,62", "cy,58", "dee,90", "eve,92"]
    settings = config("universal", traits=str(write(tmp_path / "t.csv", "user,kg", *rows)))
    model = semctx.train(table[table["user"] != "fay"], config=settings)
    fay = table[table["user"] == "fay"].reset_index(drop=True)
    with pytest.warns(DataWarning, match="no traits for fay"):
        semctx.predict(model, fay)
    write(tmp_path / "t.csv", "user,kg", "fay,88")
    assert (semctx.predict(model, fay, config=settings)["activity"] == fay["activity"]).mean() > 0.9


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["user,kg", "ann,60", "ann,61"], "earlier row"),
        (["user,kg", "ann,60", "bob,heavy"], "heavy"),
        (["user,kg", "ann,60"], "no traits for bob"),
        (["name,kg", "ann,60"], "header row"),
    ],
)
def test_faulty_traits_are_named(lines, message, tmp_path):
    path = write(tmp_path / "t.csv", *lines)
    settings = untuned("universal", traits=str(path), similar_people=1, similar_by="traits")
    with pytest.raises(InputError, match=message):
        semctx.train(feature_rows(), config=settings)


@pytest.mark.parametrize("split", ["days", "people"])
def test_similar_people_are_found_from_unlabelled_rows(split):
    table = people(odd=("dee", "eve"))
    table["acc.bounce"] = table["user"].isin(["dee", "eve"]) * 1.0
    assert accuracies(table, untuned("universal", similar_people=1), split)["dee"] > 0.9


def test_self_training_takes_over_only_where_it_is_better():
    table = people(("ann", "bob", "cy", "dan", "ed", "flo"), ("gus",), noise=0.2)
    with pytest.warns(DataWarning, match="ann, .* no better yet"):
        assert semctx.train(table, config=config("self-training")).users == ["gus"]


def test_self_training_can_start_on_another_model(tmp_path):
    semctx.train(people(odd=(), noise=0.2), tmp_path / "start", config=untuned("universal"))
    settings = config("self-training", starts_on=str(tmp_path / "start"))
    new = people((), ("dee",), noise=0.2, seed=3)
    few = new.assign(activity=new["activity"].where(np.arange(len(new)) < 4))
    early, late = (semctx.train(rows, config=settings) for rows in (few, new))
    assert (early.users, late.users) == ([], ["dee"])
    pd.testing.assert_series_equal(
        semctx.predict(early, new)["activity"], semctx.predict(tmp_path / "start", new)["activity"]
    )
    with pytest.raises(InputError, match=r"starts on .* lacks .*gps\.c"):
        semctx.train(new.drop(columns="gps.c"), config=settings)


def test_a_light_model_is_made_from_unlabelled_rows(tmp_path):
    universal = semctx.train(people(odd=()), config=untuned("universal"))
    new = feature_rows(("zed",), seed=4)
    light = {"extends": "siirtola-light", "features": {"sensors": ["acc", "audio"]}}
    semctx.personalise(universal, new.assign(activity="lies"), tmp_path / "m", config=light)
    model = semctx.load_model(tmp_path / "m")
    assert (model.users, model.features) == (["zed"], ["acc.a", "audio.b"])
    assert semctx.info(model)["held_out"] is None  # it had no true labels to be scored on
    assert (semctx.predict(model, new)["activity"] == new["activity"]).mean() > 0.85
