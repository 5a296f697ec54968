import numpy as np
import pytest

from annotator.clock import SECOND
from semctx.features.location import travel
from semctx.features.location.fixes import Fixes
from tests.journeys import METRES_PER_DEGREE


def measured(time_s, metres, accuracy=5.0, speed=np.nan, first=0):
    latitude = 45 + metres / METRES_PER_DEGREE
    latitude, longitude, accuracy, speed = np.broadcast_arrays(latitude, 7.0, accuracy, speed)
    fixes = Fixes(np.column_stack([latitude, longitude]), accuracy, speed)
    time_ns = (time_s * SECOND).astype(np.int64)
    [values] = travel.travel_table(time_ns, fixes, np.array([first, len(time_s)]))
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


def test_a_window_measures_the_same_among_others_as_alone(monkeypatch):
    monkeypatch.setattr(travel, "_BATCH_FIXES", 200)
    random = np.random.default_rng(0)
    time_ns = np.cumsum(random.choice([0, 1, 1, 1, 1, 4, 30, 200], 300)) * SECOND
    fixes = Fixes(
        positions=45 + np.cumsum(random.normal(0, 1e-4, (300, 2)), axis=0),
        accuracy_m=random.choice([np.nan, 5, 20, 900], 300),
        speed_m_s=random.choice([np.nan, 0, 1, 9], 300),
    )
    edges = np.searchsorted(time_ns, np.arange(0, time_ns[-1], 60 * SECOND))
    together = travel.travel_table(time_ns, fixes, edges)
    alone = [travel.travel_table(time_ns, fixes, edges[i : i + 2]) for i in range(len(together))]
    assert np.isfinite(together).any(axis=0).all()
    np.testing.assert_array_equal(together, np.vstack(alone))
