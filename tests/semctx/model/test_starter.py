"""The starter model as it is shipped."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import semctx
from semctx.support.resources import bundled
from tests.builders import G, plain_acc

FILE = bundled("models") / "starter.semctx"


def test_it_holds_weights_and_no_rows():
    assert FILE.stat().st_size < 2e6
    model = semctx.load_model("starter")
    assert model.activities == [
        "downstairs",
        "jogging",
        "sitting",
        "standing",
        "upstairs",
        "walking",
    ]
    with zipfile.ZipFile(FILE) as archive:
        arrays = [
            np.load(archive.open(name)) for name in archive.namelist() if name.endswith(".npy")
        ]
    assert max(array.size for array in arrays) <= len(model.features) * len(model.activities)


def test_a_still_phone_needs_no_labels(tmp_path, cli):
    for axes, expected in (((0, G, 0), "standing"), ((0, 0, G), "sitting")):
        xyz = axes + np.random.default_rng(0).normal(0, 0.03, (1000, 3))
        logs = plain_acc(
            tmp_path / "a.csv", seconds=20, rate=50, **dict(zip("xyz", xyz.T, strict=True))
        )
        result = cli("predict", "starter", logs, "-o", tmp_path / "context.csv")
        assert "Warning" not in result.output
        assert set(pd.read_csv(tmp_path / "context.csv")["activity"]) == {expected}


@pytest.mark.parametrize(("step", "angles"), [(5, [0, 0, 0]), (1, [1, 2, -0.5])])
def test_rate_and_orientation_matter_little_in_motion(data, tmp_path, step, angles):
    readings = pd.read_parquet(data / "hasc" / "accelerometer.parquet")
    readings = readings[readings["user"] == readings["user"].iloc[0]]
    readings.to_parquet(tmp_path / "as_it_was.parquet")
    readings[[*"xyz"]] = Rotation.from_rotvec(angles).apply(
        readings[[*"xyz"]].to_numpy(float, copy=True)
    )
    readings[::step].to_parquet(tmp_path / "changed.parquet")
    before, after = (
        semctx.predict("starter", tmp_path / f"{name}.parquet").set_index("time")["activity"]
        for name in ("as_it_was", "changed")
    )
    moving = before[~before.isin(["sitting", "standing"])]
    assert (after.reindex(moving.index) == moving).mean() > 0.85
