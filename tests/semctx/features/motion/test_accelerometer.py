import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation

from semctx import InputError
from semctx.features import accelerometer_features
from semctx.features.motion.accelerometer import NAMES, accelerometer_table
from tests.builders import G

EVEN = np.arange(0, 60, 0.02)


def stride(time_s, hz=1.9):
    phase = 2 * np.pi * hz * time_s
    return np.column_stack([np.sin(phase + 1), 0 * phase, G + 3 * np.sin(phase)])


def test_statistics_follow_their_definitions():
    xyz = np.random.default_rng(0).normal([1, -2, 9], [1, 2, 3], (len(EVEN), 3))
    magnitude = np.linalg.norm(xyz, axis=1)
    expected = {
        **{f"acc.mean_{axis}": mean for axis, mean in zip("xyz", xyz.mean(axis=0), strict=True)},
        **{f"acc.var_{axis}": var for axis, var in zip("xyz", xyz.var(axis=0), strict=True)},
        "acc.mean_magnitude": magnitude.mean(),
        "acc.magnitude_of_mean": np.linalg.norm(xyz.mean(axis=0)),
        "acc.sma": np.abs(xyz).sum(axis=1).mean(),
        "acc.std_magnitude": magnitude.std(),
        "acc.magnitude_p10": np.percentile(magnitude, 10),
        "acc.magnitude_skew": stats.skew(magnitude),
        "acc.magnitude_kurtosis": stats.kurtosis(magnitude, fisher=False),
    }
    features = accelerometer_features(EVEN, xyz)
    assert {name: features[name] for name in expected} == pytest.approx(expected)


def sampled(kind):
    """True times, and the stamps that a phone would give them."""
    if kind == "uneven":
        time = np.cumsum(np.random.default_rng(0).uniform(0.005, 0.06, 1800))
        return time, time
    if kind.endswith("Hz"):
        time = np.arange(0, 60, 1 / int(kind[:-2]))
        return time, time.round(3)
    time = np.arange(0, 60, 0.04)
    time = time[time % 20 < 8] + 0.52
    return time, np.floor(time) if kind == "bursts in whole seconds" else time


@pytest.mark.parametrize(
    "kind", ["20Hz", "80Hz", "400Hz", "uneven", "bursts", "bursts in whole seconds"]
)
def test_a_stride_measures_the_same_however_it_is_sampled(kind):
    time, stamps = sampled(kind)
    features = accelerometer_features(1_700_000_000 + stamps, stride(time))
    assert features["acc.dominant_hz"] == pytest.approx(1.9, abs=0.01)
    assert features["acc.period_s"] == pytest.approx(1 / 1.9, abs=0.01)
    assert features["acc.periodicity"] > 0.97
    assert features["acc.dominant_share"] > 0.9
    assert features["acc.vertical_std"] == pytest.approx(3 / 2**0.5, rel=0.05)
    assert features["acc.horizontal_std"] == pytest.approx(1 / 2**0.5, rel=0.05)
    assert 10 ** features["acc.vertical_band3"] == pytest.approx(4.5, rel=0.12)
    assert features["acc.jerk"] == pytest.approx(2 * np.pi * 1.9 * 5**0.5, rel=0.06)


def test_no_spectrum_is_taken_across_a_gap():
    time = EVEN[EVEN % 20 < 8]
    turned_between_bursts = np.eye(3)[(time // 20).astype(int)] * G
    features = accelerometer_features(time, turned_between_bursts)
    assert features["acc.motion_std"] == pytest.approx(0, abs=1e-9)
    assert features["acc.tilt_deg"] > 45


def test_fast_vibration_does_not_pass_for_a_stride():
    time = np.arange(0, 30, 1 / 400)
    assert accelerometer_features(time, stride(time, hz=30))["acc.vertical_std"] < 0.25


def test_noise_is_not_periodic():
    features = accelerometer_features(
        EVEN, np.random.default_rng(0).normal([0, 0, G], 1, (3000, 3))
    )
    assert features["acc.periodicity"] < 0.15
    assert features["acc.spectral_entropy"] > 0.95


def test_turning_the_phone_changes_only_the_features_of_axes():
    xyz = stride(EVEN) + np.random.default_rng(0).normal(0, 0.3, (3000, 3))
    upright = accelerometer_features(EVEN, xyz)
    turned = accelerometer_features(EVEN, Rotation.from_rotvec([1, 2, 0.5]).apply(xyz))
    changed = {name for name in NAMES if turned[name] != pytest.approx(upright[name], abs=1e-3)}
    assert changed == {
        "acc.sma",
        *(f"acc.{kind}_{axis}" for kind in ("mean", "var") for axis in "xyz"),
    }


@pytest.mark.parametrize("count", [0, 1, 5, 50, 3000])
def test_short_and_still_windows_have_the_same_columns(count):
    features = accelerometer_features(EVEN[:count], np.tile([0, 0, G], (count, 1)))
    assert tuple(features) == NAMES
    assert np.isfinite(features["acc.mean_z"]) == (count > 0)
    assert np.isfinite(list(features.values())).all() == (count >= 50)


def test_a_window_measures_the_same_alone_as_in_a_batch():
    rng = np.random.default_rng(0)
    time_ns = np.cumsum(rng.integers(1, 50, 40_000)) * 10**6
    xyz, edges = rng.normal(5, 1, (3, 40_000)), np.array([0, 0, 700, 703, 20_000, 20_000, 40_000])
    together = accelerometer_table(time_ns, xyz, edges)
    for row, first, after in zip(together, edges, edges[1:], strict=False):
        alone = accelerometer_table(
            time_ns[first:after], xyz[:, first:after], np.array([0, after - first])
        )
        np.testing.assert_allclose(row, alone[0], rtol=1e-12)


def test_a_wrong_shape_is_named():
    with pytest.raises(InputError, match=r"shape \(4, 3\)"):
        accelerometer_features(np.arange(4), np.zeros((3, 4)))
