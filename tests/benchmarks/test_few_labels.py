import importlib

import pandas as pd
import pytest

import semctx
from semctx.config import load_config
from semctx.model.prediction import context_of
from semctx.training.train import needs_tuning, train_model

PRESETS = ["default", "everyday", "routine"]


def test_few_labels(run, extrasensory, monkeypatch):
    monkeypatch.setattr("semctx.training.train.needs_tuning", needs_tuning)
    rows = run("few_labels", extrasensory, TRAINING_DAYS=(1,), MEAL_DAYS=1)
    meals, days = rows[:3], rows[3:]
    assert [row["name"] for row in meals] == PRESETS
    assert {row["all day: answer"] for row in meals} == {"0.0%"}
    assert [row["preset"] for row in days] == PRESETS * 2
    assert days[0]["the 13: answered"] == "never"


@pytest.mark.filterwarnings("ignore::semctx.DataWarning")
def test_one_training_stands_for_each_preset(common, extrasensory):
    table = semctx.extract_features(extrasensory / "extrasensory")
    own = table[table["user"] == table["user"].iloc[0]]
    for preset, model in importlib.import_module("few_labels").by_preset(own).items():
        trained = train_model(own, load_config(preset))
        pd.testing.assert_frame_equal(context_of(model, own), context_of(trained, own))
