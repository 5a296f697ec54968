import pytest

import semctx
from semctx import InputError
from semctx.config import load_config, seconds_in
from tests.builders import feature_rows, write


def test_a_file_changes_the_preset_that_it_extends(tmp_path):
    path = write(tmp_path / "mine.toml", 'extends = "thesis"', "[classifier.group_level]", "C = 5")
    classifier = load_config(path).classifier
    assert (classifier.level("group").C, classifier.level("activity").C) == (5, 1)
    assert classifier.level("group").selection == "cfs"


def test_a_users_taxonomy_replaces_the_thesiss(tmp_path):
    write(tmp_path / "groups.toml", "[groups]", 'Calm = ["Eating", "working regular"]')
    config = write(tmp_path / "mine.toml", "[classifier]", 'taxonomy = "groups.toml"')
    table = feature_rows(["ann"], days=2)
    context = semctx.predict(semctx.train(table, config=config), table)
    assert set(context["group"]) == {"calm", "in a meeting", "walking", "running"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[classifier]\nkernal = 'rbf'", "classifier.kernal: no such setting; did you mean kernel"),
        ("timezone = 'UTC'", "another section"),
        ("[classifier]\nC = -1", "classifier.C: .* greater than 0"),
        ("[classifier.group_level]\nlearner = 'oracle'", "learner"),
        ("[classifier.taxonomy.groups]\na = ['x']\nb = ['x']", "'x' is listed twice"),
        ("[logs]\ntimezone = 'Europe/Berln'", "Did you mean Europe/Berlin"),
        ("extends = 'mine.toml'", "extends itself"),
        ("extends = 'theses'", "nor is it one of .*default"),
        ("[classifier", "not valid TOML"),
    ],
)
def test_a_faulty_config_names_its_fault(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load_config(write(tmp_path / "mine.toml", text))


@pytest.mark.parametrize(
    ("text", "seconds"), [("10s", 10), ("5min", 300), ("1.5h", 5400), (30, 30)]
)
def test_lengths_of_time(text, seconds):
    assert seconds_in(text) == seconds


@pytest.mark.parametrize("section", ["population_model", "second_opinion"])
def test_the_population_model_has_two_names(section):
    config = load_config({section: {"learners": ["forest"]}})
    assert config.population_model.learners == config.second_opinion.learners == ["forest"]
