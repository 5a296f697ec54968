"""ExtraSensory's features, on signals whose answers follow from the definitions."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx.features.motion import extrasensory
from semctx.features.motion.grid import one_window
from tests.builders import G, plain_acc


def measured(time_s, magnitude_g=None, xyz_g=None):
    xyz = np.outer(magnitude_g, [0.6, 0, -0.8]) if xyz_g is None else xyz_g
    [row] = extrasensory.extrasensory_table(*one_window(time_s, G * xyz))
    short = (name.removeprefix("acc.raw_acc_").split("_", 2)[-1] for name in extrasensory.NAMES)
    return dict(zip(short, row, strict=True)) | dict(zip(extrasensory.NAMES, row, strict=True))


def steps(time_s):
    return 1 + 0.3 * np.sin(2 * np.pi * 2 * time_s + 0.1)


@pytest.mark.parametrize("rate", [20, 40, 50, 97, 400])
@pytest.mark.parametrize("seconds", [8, 20, 60])
def test_a_sine_at_any_rate_and_length(rate, seconds):
    time_s = np.arange(seconds * rate) / rate
    found = measured(time_s, steps(time_s))
    expected = {"mean": 1, "std": 0.3 / 2**0.5, "moment4": 0.3 * (3 / 8) ** 0.25, "period": 0.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.02)
    assert found["percentile75"] - found["percentile25"] == pytest.approx(0.3 * 2**0.5, rel=0.15)
    assert found["normalized_ac"] == pytest.approx(1 - 0.5 / min(seconds, 20), abs=0.02)
    # A Hamming window leaves 0.54² + 0.23² of the mean's power, and 0.54² + 2 × 0.23² of a sine's.
    power = 0.15**2 * (0.54**2 + 2 * 0.23**2)
    share = power / (power + 0.54**2 + 0.23**2)
    assert found["log_energy_band2"] == pytest.approx(np.log1p(1000 * share), abs=0.1)
    assert max(found[f"log_energy_band{n}"] for n in (1, 3, 4)) < 0.1


def test_a_still_phone_has_the_values_of_extrasensorys_own_still_phones():
    found = measured(np.arange(800) / 40, np.ones(800))
    assert found["log_energy_band0"] == pytest.approx(5.0434, abs=1e-3)
    assert found["spectral_entropy"] == pytest.approx(0.4296, abs=1e-3)
    assert found["time_entropy"] == pytest.approx(np.log(800))
    assert (found["std"], found["value_entropy"]) == pytest.approx((0, 0), abs=1e-9)


def test_moments_entropy_and_axes():
    time_s, rare = np.arange(800) / 40, np.arange(800) % 4 == 0
    found = measured(time_s, 1 - 0.4 * rare)
    assert found["moment3"] == pytest.approx(-np.cbrt(0.25 * 0.3**3 - 0.75 * 0.1**3))
    assert found["value_entropy"] == pytest.approx(-0.25 * np.log(0.25) - 0.75 * np.log(0.75))
    sine, cosine = np.sin(2 * np.pi * time_s), np.cos(2 * np.pi * time_s)
    found = measured(time_s, xyz_g=np.column_stack([sine, 0.5 * cosine, 1 - 0.1 * sine]))
    axes = [found[name] for name in extrasensory.MEAN_NAMES + extrasensory.SPREAD_NAMES]
    np.testing.assert_allclose(
        axes, [0, 0, 1, *np.array([1, 0.5, 0.1]) / 2**0.5, 0, -1, 0], atol=1e-6
    )


def test_bursts_are_joined_and_a_low_rate_has_no_rhythm():
    time_s = np.arange(3000) / 50
    bursts = time_s[time_s % 20 < 8]
    found = measured(bursts, steps(bursts))
    assert (found["std"], found["period"]) == pytest.approx((0.3 / 2**0.5, 0.5), rel=0.02)
    slow = np.arange(120) * 0.47
    found = measured(slow, steps(slow))
    assert found["std"] == pytest.approx(0.3 / 2**0.5, rel=0.1)
    assert np.isnan([found[name] for name in extrasensory.RHYTHM_NAMES]).all()
    assert np.isnan(list(measured([0, 0.02], [1, 1]).values())).all()


def test_only_configs_that_need_them_have_them(tmp_path):
    logs = plain_acc(tmp_path / "acc.csv", seconds=20)
    assert not set(extrasensory.NAMES) & set(semctx.extract_features(logs))
    for config in ("everyday", "live", {"personalisation": {"starts_on": "everyday"}}):
        assert set(extrasensory.NAMES) < set(semctx.extract_features(logs, config=config))


def test_extrasensorys_files_have_the_same_names(data):
    user = min((data / "extrasensory").glob("*.features_labels*")).name.partition(".")[0]
    columns = pd.Index(semctx.extract_features(data / "extrasensory", user=user).columns)
    assert set(columns[columns.str.startswith("acc.")]) == set(extrasensory.NAMES)
    assert {"gps.location_min_speed", "gps.location_max_speed", "gps.location_diameter"} < set(
        columns
    )
