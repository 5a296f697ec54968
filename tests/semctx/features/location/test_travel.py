import numpy as np
import pytest

from semctx.features.location import travel
from tests.journeys import METRES_PER_DEGREE


def measured(time_s, metres, accuracy=5.0, speed=np.nan, first=0):
    columns = np.broadcast_arrays(time_s, 45 + metres / METRES_PER_DEGREE, 7.0, accuracy, speed)
    values = travel.travel_features(np.column_stack(columns).astype(float), first)
    return {name.split("_", 1)[1]: value for name, value in zip(travel.NAMES, values, strict=True)}


def test_steady_travel():
    time_s = np.arange(60.0)
    found = measured(time_s, 10 * time_s, speed=np.tile([0, 9, 11, np.nan], 15))
    expected = {"min_speed": 9, "max_speed": 11, "diameter": 190, "low_speed": 10, "high_speed": 10}
    assert found == pytest.approx(expected | {"speed_error": 50**0.5 / 10}, rel=1e-3)


def test_a_coarse_fix_is_left_out():
    time_s = np.arange(20.0)
    found = measured(time_s, 5000.0 * (time_s == 15), accuracy=np.where(time_s == 15, 900, 5))
    assert (found["diameter"], found["high_speed"]) == (0, 0)
    assert np.isnan(found["max_speed"])


def test_a_lone_fix_looks_back_three_minutes_at_most():
    found = measured(np.array([-60.0, 0]), np.array([0, 600.0]), first=1)
    assert found["high_speed"] == pytest.approx(10, rel=1e-3)
    assert np.isnan(found["low_speed"])
    assert np.isnan(measured(np.array([-200.0, 0]), np.array([0, 600.0]), first=1)["high_speed"])
