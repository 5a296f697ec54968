import numpy as np
import pytest

from semctx.features import wifi_features


def test_count_strength_and_change():
    features = wifi_features([{"a": -40, "b": -60}], previous={"b": -66, "c": -80})
    assert features == pytest.approx(
        {
            "wifi.count": 2,
            "wifi.dbm_max": -40,
            "wifi.dbm_mean": -50,
            "wifi.dbm_std": 10,
            "wifi.turnover": 2 / 3,
            "wifi.dbm_change": 6,
        }
    )


def test_not_scanned_differs_from_nothing_in_range():
    assert np.isnan(list(wifi_features([], previous={"a": -50}).values())).all()
    nothing = wifi_features([{}], previous={"a": -50})
    assert (nothing["wifi.count"], nothing["wifi.turnover"]) == (0, 1)
