"""A simulated study, as release 2ed15fe stored it, still gives what it gave then."""

import gzip
import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import semctx
from annotator.clock import MINUTE, NO_TIME
from semctx.model.file import read_model_file
from tests.semctx.service.conftest import Service

STUDY = Path(__file__).parent / "fixtures" / "study"
EXPORT = STUDY / "export.zip"
REPLIES = json.loads((STUDY / "replies.json").read_text(encoding="utf-8"))


def assert_as_released(table, name):
    """At most 40 rows of each result are kept. A later release may add columns."""
    expected = pd.read_csv(STUDY / f"{name}.csv", dtype={"companions": "str"})
    sample = table.iloc[:: len(table) // 40 + 1].reset_index(drop=True)
    for column in expected.columns.intersection(["time", "labelled_at"]):
        expected[column] = pd.to_datetime(expected[column], format="ISO8601").dt.as_unit("ns")
    pd.testing.assert_frame_equal(sample[expected.columns], expected, check_dtype=False, atol=1e-5)


def assert_holds(reply, expected):
    """A later release may add keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(reply[key], value)
    elif isinstance(expected, list):
        for given, wanted in zip(reply, expected, strict=True):
            assert_holds(given, wanted)
    else:
        assert reply == pytest.approx(expected, abs=1e-5)


@pytest.fixture
def served_model(tmp_path):
    with zipfile.ZipFile(EXPORT) as export:
        return export.extract("ann/derived/model.semctx", tmp_path)


@pytest.fixture
def service(tmp_path, monkeypatch):
    """It starts on the everyday model of that release."""
    everyday = read_model_file(STUDY / "shipped-everyday.semctx")
    monkeypatch.setattr("tests.semctx.service.conftest.read_once", lambda name: everyday)
    (tmp_path / "data").mkdir()
    database = gzip.decompress((STUDY / "service.sqlite.gz").read_bytes())
    (tmp_path / "data" / "semctx.sqlite").write_bytes(database)
    return Service(tmp_path / "data")


def test_the_export_gives_its_features():
    assert_as_released(semctx.extract_features(EXPORT, config="everyday"), "features")


@pytest.mark.parametrize("path", sorted(STUDY.glob("*.semctx")), ids=lambda path: path.stem)
def test_each_presets_model_gives_its_predictions(path):
    assert_as_released(semctx.predict(path, EXPORT, probabilities=True), path.stem)


def test_the_starter_model_gives_its_predictions():
    assert_as_released(semctx.predict("starter", EXPORT, probabilities=True), "shipped-starter")


def test_the_rebuilt_everyday_model_finds_the_movements_that_the_released_one_did():
    released = pd.read_csv(STUDY / "shipped-everyday.csv")["activity"]
    known = released != "unknown"
    assert semctx.predict("everyday", EXPORT)["activity"][known].tolist() == list(released[known])


def test_the_services_model_gives_its_predictions(served_model):
    assert_as_released(semctx.predict(served_model, EXPORT, probabilities=True), "served")


def test_answers_are_carried_as_they_were(served_model):
    for name, model in (("served", served_model), ("everyday", STUDY / "everyday.semctx")):
        context = semctx.predict(model, EXPORT, probabilities=True, online=True, use_labels=True)
        assert_as_released(context, f"{name}-online-labels")


@pytest.mark.parametrize("user", ["ann", "bob"])
def test_the_database_gives_its_replies(service, user):
    call = service.caller(REPLIES["tokens"][user])
    follow_the_clock = {"age_s", "last_push_age_s", "problem", "prompt", "prompt_id"}
    for path, reply in REPLIES[user].items():
        if isinstance(reply, dict):
            reply = {key: value for key, value in reply.items() if key not in follow_the_clock}
        assert_holds(call("GET", path), reply)


def test_the_stored_readings_give_the_same_minutes_again(service, tmp_path):
    with closing(sqlite3.connect(service.data / "semctx.sqlite")) as database, database:
        database.execute("REPLACE INTO pending SELECT user, minute, 1 FROM minutes")
        database.execute("UPDATE contexts SET stale = 1")
        # That release took corrections and uploaded labels as known at once, which was wrong. With
        # such times, its contexts come out again.
        database.execute("UPDATE corrections SET given = (minute + 1) * ?", [MINUTE])
        database.execute("UPDATE spans SET given = ?", [NO_TIME])
    service.settle()
    for user, token in REPLIES["tokens"].items():
        history = service.caller(token)("GET", "context?history=1000")["history"]
        assert_holds(history, REPLIES["again"][user])
    semctx.export(service.data, tmp_path / "again")
    features = semctx.extract_features(tmp_path / "again", config="everyday")
    # Its export gave corrections no `labelled_at`.
    corrected = features["activity"] == "napping"
    assert features["labelled_at"][corrected].tolist() == features["end"][corrected].tolist()
    features.loc[corrected, "labelled_at"] = pd.NaT
    assert_as_released(features, "features")
