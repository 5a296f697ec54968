import numpy as np
import pandas as pd
import pytest

import semctx
from tests.builders import UNTUNED, feature_rows, plain_acc


@pytest.fixture(scope="module")
def model():
    return semctx.train(feature_rows(["ann"]), config=UNTUNED)


def test_the_everyday_model_asks_only_about_minutes_that_show_movement(tmp_path):
    logs = plain_acc(tmp_path / "acc.csv", seconds=60)
    measured = semctx.extract_features(logs, config="everyday")
    minutes = [
        measured.assign(time=measured["time"] + pd.Timedelta(hours=hour)) for hour in range(4)
    ]
    table = pd.concat(minutes, ignore_index=True).drop(columns="end")
    table.loc[[0, 2], table.filter(like="acc.").columns] = np.nan
    asked = semctx.worth_asking("everyday", table)
    assert sorted(asked["time"]) == table["time"][[1, 3]].tolist()
    assert (asked["doubt"] < 1).all()
    assert semctx.worth_asking("everyday", table.loc[[0, 2]]).empty


def test_a_trained_model_passes_over_rows_without_motion_or_position(model):
    table = feature_rows(["ann"], seed=1).drop(columns="activity")
    blank = table.index % 4 > 0
    table.loc[blank, ["acc.a", "gps.c"]] = np.nan
    asked = semctx.worth_asking(model, table, count=3)
    assert len(asked) == 3
    assert asked["time"].isin(table["time"][~blank]).all()


def test_a_person_with_sound_alone_is_asked_about_rows_that_have_it(model):
    table = feature_rows(["ann"], seed=1).drop(columns="activity")
    table[["acc.a", "gps.c"]] = np.nan
    silent = table.index % 4 > 0
    table.loc[silent, "audio.b"] = np.nan
    asked = semctx.worth_asking(model, table, count=3)
    assert len(asked) == 3
    assert asked["time"].isin(table["time"][~silent]).all()
