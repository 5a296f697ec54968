import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import InputError
from tests.builders import ACTIVITIES, feature_rows

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(scope="module")
def trained():
    return semctx.train(feature_rows())


@pytest.fixture
def saved(trained, tmp_path):
    trained.save(tmp_path / "model.semctx")
    return tmp_path / "model.semctx"


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)


def npy(array):
    data = io.BytesIO()
    np.save(data, array)
    return data.getvalue()


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*.semctx")), ids=lambda path: path.stem)
def test_released_models_still_give_their_predictions(path):
    table = "v1-micro-table.csv" if "micro" in path.stem else "v1-table.csv"
    context = semctx.predict(path, FIXTURES / table, probabilities=True)
    expected = pd.read_csv(path.with_suffix(".csv"))
    assert context["activity"].tolist() == expected["activity"].tolist()
    np.testing.assert_allclose(
        context.filter(regex=r"^p\."), expected.filter(regex=r"^p\."), atol=1e-5
    )


@pytest.mark.parametrize(
    "config",
    [
        "default",
        "thesis",
        {"classifier": {"learner": "tree", "group_level": {"learner": "naive-bayes"}}},
    ],
)
def test_a_loaded_model_predicts_exactly_as_before(trained, tmp_path, config):
    model = trained if config == "default" else semctx.train(feature_rows(), config=config)
    model.save(tmp_path / "model")
    loaded = semctx.load_model(tmp_path / "model")
    later = feature_rows(["ann", "cy"], seed=1)
    assert loaded.config == model.config
    pd.testing.assert_frame_equal(
        semctx.predict(loaded, later, probabilities=True),
        semctx.predict(model, later, probabilities=True),
    )


def test_the_file_says_what_it_holds(saved):
    with zipfile.ZipFile(saved) as archive:
        index = json.loads(archive.read("model.json"))
    assert index["format_version"] == 1
    assert index["features"] == ["acc.a", "audio.b", "gps.c"]
    assert index["activities"] == sorted(ACTIVITIES)
    assert "walking" in index["config"]["classifier"]["taxonomy"]["groups"]["movement"]


def test_training_twice_gives_the_same_bytes(saved, tmp_path):
    semctx.train(feature_rows().sample(frac=1, random_state=0), tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == saved.read_bytes()


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_no_code_in_a_file_is_run(saved, tmp_path):
    trap = Trap(tmp_path / "sprung")
    rewrite(saved, "arrays/0.npy", lambda _: npy(np.array([trap])))
    (tmp_path / "pickled").write_bytes(pickle.dumps(trap))
    for path in (saved, tmp_path / "pickled"):
        with pytest.raises(InputError, match="damaged or is not a semctx model"):
            semctx.load_model(path)
    assert not trap.path.exists()


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[200] ^= 0xFF
    path.write_bytes(content)


@pytest.mark.parametrize(
    "harm",
    [
        flip_a_byte,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:3000]),
        lambda path: rewrite(path, "model.json", lambda _: b"[]"),
        lambda path: rewrite(path, "model.json", lambda text: text.replace(b'"people"', b'"folk"')),
        lambda path: rewrite(path, "arrays/1.npy", lambda _: npy(np.zeros(2))),
    ],
)
def test_damage_is_found_on_loading(saved, harm):
    harm(saved)
    with pytest.raises(InputError, match="damaged"):
        semctx.load_model(saved)


def test_a_newer_format_asks_for_an_upgrade(saved):
    rewrite(saved, "model.json", lambda text: json.dumps(json.loads(text) | {"format_version": 99}))
    with pytest.raises(InputError, match=r"format 99.*Upgrade"):
        semctx.load_model(saved)
