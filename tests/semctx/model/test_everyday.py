"""The everyday model as it is shipped."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import semctx
from semctx import DataWarning, InputError
from semctx.config import Taxonomy
from semctx.features.motion import extrasensory
from semctx.model.everyday.movement import MOVEMENTS
from semctx.support.resources import bundled
from tests.builders import write
from tests.journeys import START, journey

DAY = ("still", "walking", "running", "walking", "biking", "walking", "in a vehicle")


def said(logs, **options):
    return semctx.predict("everyday", logs, **options)["activity"].tolist()


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    logs = journey(tmp_path_factory.mktemp("logs") / "ann", *((kind, 3) for kind in DAY))
    return semctx.extract_features(logs, config="everyday")


def test_it_is_small_and_holds_no_rows():
    path = bundled("models") / "everyday.semctx"
    assert path.stat().st_size < 3e6
    assert semctx.load_model("everyday").activities == sorted(MOVEMENTS)
    with zipfile.ZipFile(path) as archive:
        arrays = [np.load(archive.open(n)) for n in archive.namelist() if n.endswith(".npy")]
    assert max(len(array) for array in arrays) <= 128


@pytest.mark.parametrize("rate", [2, 15, 100])
def test_each_movement_at_any_rate(rate, tmp_path):
    logs = journey(tmp_path, *((kind, 3) for kind in DAY), rate=rate)
    assert tuple(said(logs)[1::3]) == DAY


@pytest.mark.parametrize(("fix_s", "stated"), [(1, True), (10, False), (60, False), (60, True)])
def test_gps_alone(fix_s, stated, tmp_path):
    kinds = ["still", "walking", "in a vehicle"]
    logs = journey(tmp_path, *((k, 8) for k in kinds), sensors=["gps"], fix_s=fix_s, stated=stated)
    assert said(logs, online=True)[6::8] == kinds


@pytest.mark.parametrize("online", [False, True])
@pytest.mark.parametrize("sensors", [["acc", "gps"], ["gps"], ["acc"]])
def test_it_stays_in_a_vehicle_at_a_stop_but_not_for_ever(sensors, online, tmp_path):
    legs = ("in a vehicle", 6), ("still", 2), ("in a vehicle", 4), ("still", 25)
    found = said(journey(tmp_path, *legs, sensors=sensors), online=online)
    assert (set(found[2:12]), set(found[-12:])) == ({"in a vehicle"}, {"still"})


def test_it_stays_in_a_vehicle_through_a_tunnel(tmp_path):
    logs = journey(tmp_path, ("in a vehicle", 4), ("still", 1), sensors=["gps"])
    fixes = pd.read_parquet(path := next(logs.iterdir()))
    fixes.loc[240:, "time"] += pd.Timedelta("5min")
    fixes.to_parquet(path)
    assert said(logs, online=True)[-1] == "in a vehicle"


def test_neither_turning_nor_signs_nor_the_time_of_day_matter(tmp_path):
    logs = journey(tmp_path, *((kind, 2) for kind in DAY), sensors=["acc"])
    before = semctx.predict("everyday", logs, probabilities=True).filter(like="p.")
    readings = pd.read_parquet(path := next(logs.iterdir()))
    readings[[*"xyz"]] = -Rotation.from_rotvec([1, 2, -0.5]).apply(
        readings[[*"xyz"]].to_numpy(copy=True)
    )
    readings.assign(time=readings["time"] + pd.Timedelta("17h")).to_parquet(path)
    after = semctx.predict("everyday", logs, probabilities=True).filter(like="p.")
    np.testing.assert_allclose(before, after, atol=0.02)


def test_online_never_looks_ahead(table):
    whole, part = (semctx.predict("everyday", rows, online=True) for rows in (table, table[:10]))
    pd.testing.assert_frame_equal(whole[:10], part)
    assert not whole["uses_future"].any()
    assert semctx.predict("everyday", table)["uses_future"].all()


def test_without_gravity_it_still_tells_rest_from_steps(table):
    lost = [name for name in extrasensory.NAMES if name not in extrasensory.VALID_WITHOUT_GRAVITY]
    found = said(table.drop(columns=[*lost, *table.filter(like="gps.")]))
    assert (found[1], found[4]) == ("still", "walking")
    assert found[7] in ("walking", "running")


def test_with_neither_sensor_it_says_unknown(tmp_path):
    logs = journey(tmp_path, ("walking", 2), sensors=["acc"])
    write(logs / "wifi.csv", "time,bssid,rssi", f"{START + pd.Timedelta('2min')},ap,-50")
    with pytest.warns(DataWarning, match="In 1 of 3 rows, there are too few readings"):
        context = semctx.predict("everyday", logs)
    assert (
        context["activity"].tolist() == context["answer"].tolist() == [*["walking"] * 2, "unknown"]
    )
    assert context["confidence"].iloc[-1] == pytest.approx(0.2)


def test_a_table_of_other_features_is_refused(tmp_path):
    other = semctx.extract_features(journey(tmp_path, ("walking", 1)))
    with pytest.raises(InputError, match="make the table with --config everyday"):
        semctx.predict("everyday", other)


def test_real_journeys(data):
    truth = semctx.extract_features(data / "trips")[["user", "time", "activity"]].dropna()
    truth["truth"] = truth.pop("activity").map(Taxonomy().movement_of)
    rows = semctx.predict("everyday", data / "trips").merge(truth)
    recall = (rows["activity"] == rows["truth"]).groupby(rows["truth"]).mean()
    assert len(recall) == 5
    assert recall.min() > 0.85
    answered = rows[rows["answer"].isin(MOVEMENTS)]
    assert (answered["answer"] == answered["truth"]).mean() > 0.8
