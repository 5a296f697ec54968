"""The logs here are simulated."""

import json

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.cleaning.looks import CHANCES, SPEED, looks_of
from semctx.cleaning.suspects import review_labels
from semctx.config import Taxonomy
from tests.builders import write
from tests.journeys import START, journey

DUTCH = {"walking": "lopen", "still": "zitten", "running": "rennen"}


def found(suspects):
    minute = (suspects["time"] - START) // pd.Timedelta(minutes=1)
    return suspects[["minutes", "activity", "suggested"]].set_axis(minute).T.to_dict("list")


def looks(*bouts, user="ann"):
    """Each bout is a label, a movement, its minutes and a speed."""
    rows = pd.DataFrame(bouts, columns=["activity", "movement", "minutes", SPEED])
    rows = rows.loc[rows.index.repeat(rows["minutes"])].reset_index(drop=True)
    time = START.tz_convert("UTC") + pd.to_timedelta(rows.index, "min")
    table = rows.assign(user=user, time=time, end=time + pd.Timedelta("1min"), utc_offset_s=0.0)
    chances = {name: (rows["movement"] == name).astype(float) for name in CHANCES}
    return looks_of(table, with_model=False).assign(**chances)


def apart(*bouts):
    return [one for bout in bouts for one in (bout, (None, "still", 1, 0))]


def test_a_name_is_checked_by_the_taxonomy_and_aliases_and_the_longer_mistake_comes_first(tmp_path):
    legs = [("running", 3, "eating"), ("still", 6, "lopen"), ("walking", 2, "fietsen")]
    logs = journey(tmp_path / "logs", *legs, ("running", 2, "jogging"))
    taxonomy = {"movement": {"biking": ["fietsen"]}}
    config = {"logs": {"aliases": {"lopen": "walking"}}, "classifier": {"taxonomy": taxonomy}}
    suspects = semctx.clean(logs, tmp_path / "out", config=config).suspects
    assert list(found(suspects).items()) == [
        (3, [6, "walking", "still"]),
        (0, [3, "eating", "jogging"]),
        (9, [2, "fietsen", "walking"]),
    ]
    written = pd.read_csv(tmp_path / "out" / "suspects.csv")
    assert ",".join(written) == "user,time,end,activity,reason,minutes,suggested,corrected_to"
    assert written["corrected_to"].isna().all()


def test_an_unknown_name_is_checked_by_its_other_stretches_or_said_to_be_unchecked(tmp_path):
    usual = [("walking", 2, "lopen"), ("still", 2, "zitten")] * 2
    logs = journey(tmp_path / "logs", *usual, ("running", 2, "rennen"), ("still", 3, "lopen"))
    cleaning = semctx.clean(logs, tmp_path / "out")
    assert found(cleaning.suspects) == {10: [3, "lopen", "zitten"]}
    assert cleaning.unchecked[["activity", "minutes"]].to_numpy().tolist() == [["rennen", 2]]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<strong>rennen</strong>, for 2 min: its name says no movement" in page


def test_a_label_without_a_sign_of_movement_is_unchecked():
    blind = looks(("walking", "still", 5, 0)).assign(**dict.fromkeys(CHANCES, np.nan))
    review = review_labels(blind, Taxonomy())
    assert review.suspects.empty
    assert review.unchecked["reason"].tolist() == ["it has too little acceleration or GPS"]


def test_a_short_break_is_no_suspect_and_each_lasting_movement_gets_its_own_suggestion():
    parts = [("still", 20), ("walking", 2), ("still", 20), ("walking", 5), ("in a vehicle", 9)]
    rows = looks(*[("sitting", movement, minutes, 0) for movement, minutes in parts])
    assert found(review_labels(rows, Taxonomy()).suspects) == {
        42: [5, "sitting", "walking"],
        47: [9, "sitting", "in a vehicle"],
    }


def test_a_label_may_mean_another_movement_to_another_person():
    ann = looks(*apart(*[("commute", "biking", 5, 5)] * 3))
    bob = looks(*apart(*[("commute", "in a vehicle", 5, 15)] * 9), user="bob")
    assert review_labels(pd.concat([ann, bob]), Taxonomy()).suspects.empty


@pytest.mark.parametrize(("train_m_s", "listed"), [(40, {0: [5, "bus", "train"]}), (8, {})])
def test_labels_of_one_movement_accuse_each_other_only_if_they_differ(train_m_s, listed):
    rides = [("bus", "in a vehicle", 5, 8), ("train", "in a vehicle", 5, train_m_s)] * 8
    rows = looks(*apart(("bus", "in a vehicle", 5, train_m_s), *rides))
    assert found(review_labels(rows, Taxonomy()).suspects) == listed


def test_logs_without_labels_are_not_given_to_the_model(tmp_path, monkeypatch):
    monkeypatch.setattr("semctx.cleaning.looks._movement_model", None)
    cleaning = semctx.clean(journey(tmp_path / "logs", ("walking", 2)), tmp_path / "out")
    assert len(cleaning.minutes) == 2
    assert cleaning.suspects.empty


@pytest.mark.parametrize("names", [DUTCH, {name: name for name in DUTCH}])
@pytest.mark.parametrize(
    ("off_min", "advice"),
    [(0, None), (2, None), (-30, "30 min later"), (13, "13 min earlier")],
)
def test_a_diary_that_is_shifted_as_a_whole_is_named(tmp_path, recwarn, names, off_min, advice):
    legs = [("still", 9), ("walking", 4), ("still", 12), ("walking", 7), ("still", 6)]
    legs += [("running", 5), ("still", 14), ("walking", 6), ("still", 5), ("running", 8)]
    logs = journey(tmp_path, *legs, sensors=("acc",), rate=10)
    edges = START + pd.to_timedelta(np.cumsum([off_min] + [n for _, n in legs]), "min")
    lines = [f"{edges[n]},{edges[n + 1]},{names[kind]}" for n, (kind, _) in enumerate(legs)]
    write(logs / "diary.csv", "start,end,activity", *lines)
    reasons = semctx.clean(logs).audit["reason"]
    said = reasons.str.extract(r"clearly better if they are all (.*?)\.")[0].dropna().tolist()
    assert said == ([advice] if advice else [])
    assert any("clearly better" in str(warning.message) for warning in recwarn) == bool(advice)


@pytest.mark.parametrize("as_table", [False, True])
def test_an_evaluation_points_to_the_wrong_label_among_its_errors(tmp_path, as_table):
    for day in range(3):
        legs = [("walking", 4, "lopen"), ("still", 4, "zitten"), ("running", 4, "rennen")]
        if day == 1:
            legs.append(("still", 3, "lopen"))
        source = journey(tmp_path / "logs", *legs, start=START + pd.Timedelta(days=day))
    if as_table:
        source = semctx.extract_features(source, config="thesis-one-level")
    semctx.evaluate(source, tmp_path / "out", config="thesis-one-level")
    suspects = json.loads((tmp_path / "out" / "metrics.json").read_text())["suspects"]
    [stretch] = suspects["stretches"]
    assert suspects["errors"] >= suspects["suspect_errors"] == stretch["errors"] == 3
    assert stretch["time"] == "2024-05-14T09:12:00+02:00"
    assert stretch["suggested"] == stretch["predicted"] == "zitten"
    assert "2024-05-14 09:12, for 3 min" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_vehicle_that_no_speed_confirms_comes_last():
    rows = looks(*apart(("eating", "in a vehicle", 9, np.nan), ("eating", "running", 5, np.nan)))
    assert review_labels(rows, Taxonomy()).suspects["suggested"].tolist() == [
        "running",
        "in a vehicle",
    ]
