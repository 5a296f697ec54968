"""Each setting changes the result where it applies, and draws a warning where it cannot."""

import json
import warnings
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel

import semctx
from semctx import DataWarning
from semctx.config import Config, load_config
from semctx.model.public import fitted_model_of
from tests.builders import feature_rows, plain_acc, write

QUICK = {
    "population_model.learners": [],
    "classifier.calibrate": False,
    "smoothing.method": "none",
    "classifier.also": [],
    "features.places": False,
}
POPULATION = {"population_model.learners": ["network"]}
SMOOTHED = {"smoothing.method": "hmm", "smoothing.strength": 0.9}
UNIVERSAL = {"personalisation.model": "universal"}
SIMILAR = UNIVERSAL | {"personalisation.similar_people": 1, "personalisation.traits": "traits.csv"}
HMMS = {"micro.upper": "hmm"}
KNN = {"classifier.learner": "knn"}
ONE_LEVEL = {"classifier.levels": 1}


class Case(NamedTuple):
    """A setting's value, the settings under which it acts, and any under which it cannot."""

    value: Any
    acting: dict = {}
    idle: dict | None = None


ON_A_TABLE = {
    "logs.aliases": Case({"running": "walking"}),
    "features.sensors": Case(["acc"]),
    "features.extended": Case(False, idle=HMMS),
    "features.exclude": Case(["audio.*"], idle=HMMS),
    "features.time_of_day": Case(False),
    "features.places": Case(True),
    "classifier.learner": Case("lda", idle=HMMS),
    "classifier.kernel": Case("rbf", idle=KNN),
    "classifier.C": Case(9, idle=KNN),
    "classifier.gamma": Case(3, idle={"classifier.kernel": "linear"}),
    "classifier.selection": Case(
        "cfs",
        idle=ONE_LEVEL | {"classifier.group_level": {"selection": "gain"}},
    ),
    "classifier.scaling": Case("min-max", idle=HMMS),
    "classifier.balanced": Case(False, idle=HMMS),
    "classifier.max_rows": Case(20, idle=KNN),
    "classifier.neighbours": Case(1, KNN, {}),
    "classifier.levels": Case(1, idle=HMMS),
    "classifier.taxonomy.groups": Case({"all": ["eating", "walking"]}),
    "classifier.taxonomy.alone": Case(["eatings"]),
    "classifier.taxonomy.merge": Case({"running": "walking"}),
    "classifier.grouping": Case("confusion", {"features.sensors": ["acc"]}, ONE_LEVEL),
    "classifier.calibrate": Case(True),
    "classifier.precision": Case(0.3),
    "classifier.also": Case(["location"]),
    "classifier.group_level": Case({"C": 9}, idle=KNN),
    "classifier.activity_level": Case({"C": 9}, idle=ONE_LEVEL),
    "population_model.learners": Case(["forest"], idle=UNIVERSAL),
    "population_model.recent_minutes": Case([2], POPULATION, {}),
    "population_model.normalise": Case(
        ["acc"], POPULATION, POPULATION | {"features.sensors": ["gps"]}
    ),
    "population_model.by_bout": Case(False, POPULATION, {}),
    "population_model.priors": Case(False, POPULATION, {}),
    "smoothing.method": Case("vote"),
    "smoothing.strength": Case(0.5, SMOOTHED, {}),
    "smoothing.max_gap_s": Case(1, SMOOTHED, {}),
    "personalisation.model": Case("hybrid"),
    "personalisation.min_rows": Case(999, idle=UNIVERSAL),
    "personalisation.starts_on": Case("start.semctx", {"personalisation.min_rows": 999}, UNIVERSAL),
    "personalisation.traits": Case("traits.csv", UNIVERSAL),
    "personalisation.similar_people": Case(1, UNIVERSAL, {}),
    "personalisation.similar_by": Case(
        "traits",
        SIMILAR,
        SIMILAR | {"personalisation.similar_people": 0},
    ),
}
ON_LOGS = {
    "window_s": Case(30),
    "steps_per_window": Case(2),
    "features.accelerometer": Case(["lockhart"], idle={"features.sensors": ["gps"]}),
    "features.everyday": Case(True, idle={"features.sensors": ["wifi"]}),
    "classifier.taxonomy.movement": Case({"biking": ["a"]}, {"extends": "everyday"}, {}),
    "features.rate_hz": Case(7, {"features.accelerometer": ["lockhart"]}, {}),
    "micro.upper": Case("features"),
    "micro.lower": Case("starter", HMMS, {}),
    "micro.window_s": Case(10, HMMS, {}),
    "micro.codes": Case(2, HMMS, HMMS | {"micro.lower": "starter"}),
}
# The readers' own tests show what these do to logs.
FOR_READERS = {
    "logs.policy": "certain",
    "logs.questions": {"activity": "Doing?"},
    "logs.durations": {"Long": 30},
    "logs.plain.columns": {"x": "a1"},
    "logs.plain.unit": "g",
    "logs.plain.signs": "ios",
    "logs.plain.time_unit": "ms",
    "logs.plain.speed_unit": "km/h",
    "logs.apps": {"mine": {"columns": {"x": "a1"}}},
    "logs.diary.columns": {"start": "Since"},
    "logs.diary.kind": "prompts",
    "logs.diary.clock": "12-hour",
    "logs.diary.length_unit": "hours",
    "logs.diary.zone": "readings",
    "logs.calibration": {"offset": [0, 0, 1], "scale": [1, 1, 1]},
}
FOR_ANY_FILE = {
    f"logs.{name}"
    for name in ["format", "timezone", "user", "labels", "corrections", "date_order", "encoding"]
}
TESTED_ELSEWHERE = {"extrasensory", "places", "vectors.activities", "vectors.places"}
TESTED_ELSEWHERE |= {"features.sound_events", "features.loudness_only"}


def config_of(settings):
    config = {}
    for name, value in (QUICK | settings).items():
        *sections, key = name.split(".")
        section = config
        for part in sections:
            section = section.setdefault(part, {})
        section[key] = value
    return config


def names_in(settings, prefix=""):
    for name, value in settings:
        name = prefix + name.replace("second_opinion", "population_model")
        yield from names_in(value, f"{name}.") if isinstance(value, BaseModel) else [name]


@cache
def table():
    rows = feature_rows(("ann", "bob", "cy"), days=2, bout=5, noise=1.5)
    rows = rows.sample(frac=0.8, random_state=0)
    is_out = rows["gps.c"] > 1
    rows["location"] = np.where(is_out, "out", "home")
    rows["place.latitude"] = np.where(is_out, 50.1, 50.0)
    rows["place.longitude"] = 8.0
    rows["acc.jerk"] = rows["acc.a"] ** 2
    return rows


def one_persons_table():
    return table().query("user == 'ann'")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("settings")
    write(folder / "traits.csv", "user,kg", "ann,60", "bob,64", "cy,90")
    semctx.train(feature_rows(["zed"]), folder / "start.semctx", config=config_of({}))
    size = (np.arange(3600) // 1200 + 1) * np.random.default_rng(0).normal(size=3600)
    plain_acc(folder / "acc.csv", seconds=360, z=9.8 + size, activity=np.repeat([*"abc"], 1200))
    return folder


class Outcome(NamedTuple):
    context: str
    remarks: list[str]


def outcome(on_a_table, settings):
    return _outcome(on_a_table, json.dumps(settings, sort_keys=True))


@cache  # many settings act under the same others
def _outcome(on_a_table, text):
    source = table() if on_a_table else "acc.csv"
    settings = json.loads(text)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        model = semctx.train(source, config=config_of(settings))
    remarks = [str(warning.message) for warning in said]
    assert not [remark for remark in remarks if "no effect" in remark]
    return Outcome(semctx.predict(model, source, probabilities=True).to_csv(), remarks)


def test_no_setting_is_forgotten():
    listed = {*ON_A_TABLE, *ON_LOGS, *FOR_READERS, *FOR_ANY_FILE, *TESTED_ELSEWHERE}
    assert set(names_in(Config())) == listed


@pytest.mark.parametrize("name", [*ON_A_TABLE, *ON_LOGS])
def test_it_takes_effect_or_draws_a_warning(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    value, acting, idle = (ON_A_TABLE | ON_LOGS)[name]
    before = outcome(name in ON_A_TABLE, acting)
    after = outcome(name in ON_A_TABLE, acting | {name: value})
    if name == "classifier.taxonomy.alone":
        assert before.remarks != after.remarks
    else:
        assert before.context != after.context
    if idle is not None:
        with pytest.warns(DataWarning, match=rf"{name}\S* has no effect, because"):
            load_config(config_of(idle | {name: value}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        *(({name: value}, f"{name}.* cannot be applied") for name, value in FOR_READERS.items()),
        ({"window_s": 10}, "windows of 60 s are used, and not 10 s"),
        ({"steps_per_window": 4}, "steps_per_window cannot be applied"),
        ({"extends": "lockhart"}, "lacks the lockhart accelerometer features"),
        ({"features.exclude": ["acc.typo*"]}, r'"acc\.typo\*" in features.exclude matches no'),
        ({"features.sensors": ["acc", "mag"]}, "features.sensors has mag, but no"),
        ({"classifier.also": ["companions"]}, "also has companions, but no"),
    ],
)
def test_a_table_cannot_follow_every_setting(settings, message):
    with pytest.warns(DataWarning, match=message):
        semctx.train(one_persons_table(), config=config_of(settings))


def test_a_model_reads_logs_as_its_table_was_made(folder):
    made = semctx.extract_features(folder / "acc.csv", config="lockhart")
    with pytest.warns(DataWarning, match="windows of 10 s are used, and not 60 s"):
        model = semctx.train(made, window="60s", config=config_of({}))
    context = semctx.predict(model, folder / "acc.csv")
    assert context["activity"].tolist() == made["activity"].tolist()
    with pytest.warns(DataWarning, match="predict ignores window_s"):
        semctx.predict(model, made, config={"window_s": 30})


def test_the_presets_own_table_draws_no_warning_about_settings(folder):
    made = semctx.extract_features(folder / "acc.csv", config="lockhart")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        semctx.train(made, config="lockhart")
    assert [str(warning.message) for warning in said if "one day" not in str(warning.message)] == []


def test_mixed_windows_are_named():
    mixed = table().assign(end=table()["time"] + pd.to_timedelta([10] * 20 + [60] * 100, "s"))
    with pytest.warns(DataWarning, match="differ in length: 100 of 60 s, 20 of 10 s"):
        semctx.train(mixed, config=config_of({}))


@pytest.mark.parametrize(("sensors", "stored"), [(["acc"], False), (["acc", "gps"], True)])
def test_positions_are_stored_only_if_gps_is_a_sensor(sensors, stored):
    config = config_of(POPULATION | {"features.sensors": sensors, "features.places": True})
    model = fitted_model_of(semctx.train(table(), config=config))
    assert bool(model.classifiers["ann"].places) == model.population.inputs.uses_places == stored


def test_the_compared_learners_beat_a_levels_own():
    own = config_of({"classifier.group_level": {"learner": "tree"}, "classifier.levels": 1})
    plain = config_of({"classifier.levels": 1})
    with_own = semctx.compare(one_persons_table(), learners=["lda"], config=own)
    without = semctx.compare(one_persons_table(), learners=["lda"], config=plain)
    pd.testing.assert_frame_equal(with_own, without)
