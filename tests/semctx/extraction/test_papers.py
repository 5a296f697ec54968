"""The feature sets of Lockhart, Siirtola and Bashir, and Bashir's calibration and export."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import arff
from scipy.spatial.transform import Rotation

import semctx
from semctx.features import magnetometer_features
from tests.builders import G, feature_rows, plain_acc


def swinging(tmp_path, rate, hz=2.0, seconds=10):
    z = G + 3 * np.sin(2 * np.pi * hz * np.arange(seconds * rate) / rate + 0.2)
    return plain_acc(tmp_path / "acc.csv", seconds=seconds, rate=rate, x=0.0, y=0.0, z=z)


@pytest.mark.parametrize("rate", [20, 100])
def test_lockharts_43_at_any_rate(tmp_path, rate):
    table = semctx.extract_features(swinging(tmp_path, rate), config="lockhart")
    row = table.filter(like="acc.").iloc[0].rename(lambda name: name.removeprefix("acc.lockhart_"))
    assert len(row) == 43
    assert row[["mean_z", "resultant"]].tolist() == pytest.approx([G, G])
    assert row["std_z"] == pytest.approx(3 / np.sqrt(2), rel=0.01)
    assert row["deviation_z"] == pytest.approx(6 / np.pi, rel=0.03)
    assert row["peak_gap_s_z"] == pytest.approx(0.5 * 19 / 20)  # 19 gaps over 20 peaks
    assert row.filter(like="z_bin").sum() == pytest.approx(1)


def test_siirtolas_56_and_19_in_windows_that_overlap(tmp_path):
    table = pd.read_csv(swinging(tmp_path, 40))
    table.to_csv(tmp_path / "magnetometer.csv", index=False)
    table = semctx.extract_features(tmp_path, config="siirtola").assign(activity="walking")
    assert (table["time"].diff().dropna() == pd.Timedelta("250ms")).all()
    assert len(semctx.train(table, config="siirtola").features) == 56
    assert len(semctx.train(table, config="siirtola-light").features) == 19
    row = table.iloc[11]
    assert row["acc.siirtola_std"] == pytest.approx(3 / np.sqrt(2), rel=0.01)
    assert row["acc.siirtola_crossings_p25"] == 4
    assert row.filter(like="siirtola_fft").idxmax() == "acc.siirtola_fft1"


def test_a_turning_phone_has_a_steady_field_that_changes_direction():
    time_s = np.arange(100) / 50
    field = Rotation.from_euler("z", np.linspace(0, 90, 100)[:, None], degrees=True).apply(
        [40, 0, 0]
    )
    turning, still = (magnetometer_features(time_s, xyz) for xyz in (field, field[[0] * 100]))
    assert (turning["mag.mean"], turning["mag.std"]) == pytest.approx((40, 0), abs=1e-6)
    assert turning["mag.turn_deg"] > 25 > 0.01 > still["mag.turn_deg"]
    assert np.isnan(list(magnetometer_features([], []).values())).all()


def test_the_fft_finds_a_rhythm_in_its_bin(tmp_path):
    table = semctx.extract_features(swinging(tmp_path, 50, hz=5 / 2.56), config="bashir")
    spectrum = table.filter(like="acc.fft_").iloc[1].to_numpy()
    np.testing.assert_allclose(spectrum, np.r_[G, 0, 0, 0, 0, 1.5, np.zeros(59)], atol=1e-6)


def test_six_positions_give_the_offsets_and_scales_that_correct_them(tmp_path, cli):
    offset = np.array([0.3, -0.2, 0.5])
    gain = np.array([1.02, 0.97, 1.0])
    xyz = (np.r_[np.eye(3), -np.eye(3)] * G * gain + offset).repeat(50, axis=0)
    logs = plain_acc(tmp_path / "acc.csv", seconds=30, **dict(zip("xyz", xyz.T, strict=True)))
    assert cli("calibrate", logs, "-o", tmp_path / "phone.toml").exit_code == 0
    assert semctx.calibrate(logs)["offset"] == pytest.approx(offset)
    table = semctx.extract_features(logs, window="5s", config=tmp_path / "phone.toml")
    np.testing.assert_allclose(table["acc.mean_magnitude"], G, atol=1e-3)
    pd.read_csv(logs)[:250].to_csv(logs, index=False)
    with pytest.raises(semctx.InputError, match="never rests screen down"):
        semctx.calibrate(logs)


def test_arff_is_read_back_whole_and_by_another_reader(tmp_path):
    table = feature_rows(("007", "o'neil, jr"), days=1)
    table.loc[3, ["acc.a", "activity"]] = None
    table = semctx.extract_features(table, tmp_path / "t.arff")
    pd.testing.assert_frame_equal(semctx.extract_features(tmp_path / "t.arff"), table)

    semctx.extract_features(feature_rows(), tmp_path / "t.arff")
    text = (tmp_path / "t.arff").read_text()
    lines = text.split("@data")[1].splitlines()
    times = ",".join({cell for line in lines for cell in line.split(",")[1:3]})
    # scipy has no attributes of the kind string.
    (tmp_path / "t.arff").write_text(text.replace(" string", f" {{{times}}}"))
    rows, about = arff.loadarff(tmp_path / "t.arff")
    assert about.names()[-1] == "activity"
    np.testing.assert_array_equal(rows["acc.a"], feature_rows()["acc.a"])
