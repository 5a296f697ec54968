import numpy as np
import pytest
from geopy.distance import geodesic

from semctx import InputError
from semctx.features import gps_features
from semctx.features.location.geo import distances_m


def track(steps_m, bearings=45, start=(52.5, 13.4)):
    """Latitudes and longitudes, each a geodesic step from the one before."""
    points = [start]
    for step, bearing in zip(*np.broadcast_arrays(steps_m, bearings), strict=True):
        points.append(tuple(geodesic(meters=step).destination(points[-1], bearing))[:2])
    return np.array(points).T


@pytest.mark.parametrize("start", [(0, 0), (52.5, 13.4), (-78, 166), (10, 179.99)])
@pytest.mark.parametrize("metres", [1, 500, 30_000])
def test_distances_agree_with_geopy(start, metres):
    ends = np.array([track([metres], bearing, start)[:, 1] for bearing in range(0, 360, 40)])
    np.testing.assert_allclose(distances_m(np.array(start, float), ends), metres, rtol=1e-4)


@pytest.mark.parametrize("start", [(52.5, 13.4), (-17, 179.9999)])
@pytest.mark.parametrize(("speed", "every_s"), [(1.4, 1), (30, 1), (14, 20), (14, 59)])
def test_a_straight_journey(start, speed, every_s):
    time = np.arange(0, 60, every_s)
    latitude, longitude = track(np.diff(time) * speed, start=start)
    features = gps_features(time, latitude, longitude)
    whole = geodesic((latitude[0], longitude[0]), (latitude[-1], longitude[-1])).meters
    assert features["gps.speed_mean"] == pytest.approx(speed, rel=1e-4)
    assert features["gps.distance_m"] == pytest.approx(whole, rel=1e-4)
    assert features["gps.spread_m"] == pytest.approx(speed * time.std(), rel=1e-3)
    assert features["gps.straightness"] == pytest.approx(1)
    assert features["gps.turning_deg_s"] == pytest.approx(0, abs=0.01)
    assert features["gps.stopped_share"] == 0


def test_stop_and_go():
    features = gps_features(np.arange(121), *track(np.repeat([6, 0, 6, 0], 30)))
    assert features["gps.stops"] == 2
    assert features["gps.stopped_share"] == pytest.approx(0.45, abs=0.06)
    assert features["gps.speed_mean"] == pytest.approx(3, rel=0.03)
    assert features["gps.speed_max"] == pytest.approx(6, rel=0.01)


def test_a_circle():
    features = gps_features(np.arange(61), *track(10, np.arange(60) * 6))
    assert features["gps.turning_deg_s"] == pytest.approx(6, rel=0.12)
    assert features["gps.straightness"] < 0.15


def test_jitter_is_not_a_walk():
    jitter = np.random.default_rng(0).normal(0, 2 / 111_000, (2, 60))
    assert gps_features(np.arange(60), 52.5 + jitter[0], 13.4 + jitter[1])["gps.speed_mean"] < 0.4


@pytest.mark.parametrize("wild", [[0], [30], [59], [20, 21], list(range(10, 18))])
@pytest.mark.parametrize("off_deg", [0.27, 0.002])
def test_wild_fixes_that_claim_accuracy_leave_no_spike(wild, off_deg):
    latitude, longitude = track([1.4] * 59)
    latitude[wild] += off_deg
    features = gps_features(np.arange(60), latitude, longitude, accuracy_m=10)
    assert features["gps.speed_max"] == pytest.approx(1.4, rel=0.01)
    assert features["gps.distance_m"] == pytest.approx(82, abs=2)
    assert features["gps.spread_m"] < 27


@pytest.mark.parametrize("wild", [0, 1, 2])
def test_a_wild_fix_among_three(wild):
    latitude, longitude = track([28, 28])
    latitude[wild] += 0.27
    assert gps_features([0, 20, 40], latitude, longitude)["gps.speed_max"] == pytest.approx(
        1.4, rel=0.01
    )


def test_two_fixes_at_one_instant_leave_no_spike():
    time = np.sort(np.append(np.arange(60), 30))
    latitude, longitude = track(np.diff(time) * 1.4)
    latitude[30] += 8 / 111_000
    assert gps_features(time, latitude, longitude)["gps.speed_max"] < 1.8
    assert np.isnan(gps_features([5, 5], [52.5, 52.5001], [13.4, 13.4])["gps.speed_mean"])


def test_a_lone_fix_has_only_the_phones_own_speed():
    assert gps_features([0], [52.5], [13.4], speed_m_s=[3.0])["gps.speed_mean"] == 3
    assert np.isnan(gps_features([0], [52.5], [13.4], speed_m_s=[-1])["gps.speed_mean"])
    assert np.isnan(list(gps_features([], [], []).values())).all()


def test_swapped_coordinates_are_refused():
    with pytest.raises(InputError, match="swapped"):
        gps_features([0], [139.7], [35.7])


def test_a_window_of_nothing_but_wild_fixes_is_not_measured():
    features = gps_features([0, 1, 2], [50, 50.01, 50.02], [8.02, 8, 8.01])
    assert np.isnan(list(features.values())).all()


@pytest.mark.parametrize(
    ("accuracy_m", "stated", "speed"), [(25, 0, np.nan), (25, 1.5, 1.5), (5, 0, 0), (np.nan, 0, 0)]
)
def test_the_zero_speed_of_a_fix_from_networks_is_no_measurement(accuracy_m, stated, speed):
    features = gps_features([0], [52.5], [13.4], accuracy_m=[accuracy_m], speed_m_s=[stated])
    np.testing.assert_equal(features["gps.speed_mean"], speed)
