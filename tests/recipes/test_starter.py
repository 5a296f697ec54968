"""The starter model's recipe is a config."""

import semctx
from models.recipes.common import MODELS


def test_its_config_rebuilds_it(data):
    table = semctx.extract_features(data / "motionsense/accelerometer.parquet", config="movement")
    # Calibration takes three more trainings, and never changes the likeliest activity.
    config = {"extends": str(MODELS / "starter.toml"), "classifier": {"calibrate": False}}
    rebuilt = semctx.predict(semctx.train(table, config=config), table)
    shipped = semctx.predict("starter", table)
    assert (rebuilt["activity"] == shipped["activity"]).mean() > 0.995
