"""The everyday model's recipe, with little data and few epochs."""

import numpy as np
import pandas as pd
import pytest

import semctx
from models.recipes.everyday import build, movement, prior, simulated_gait, tracks
from models.recipes.everyday.self_reports import motion_agrees, too_fast, too_slow
from models.recipes.everyday.simulated_tracks import simulated_journeys
from semctx.features.location.geo import distances_m
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.public import fitted_model_of
from tests.journeys import START, copy_phones, journey

# Any two of these people have all five movements between them.
PEOPLE = ("098A72A5", "0BFC35E2", "797D145F")
ON_THE_MOVE = "WALKING|RUNNING|BICYCLING|DRIVE|IN_A_CAR"


@pytest.fixture(autouse=True)
def few_epochs(monkeypatch):
    for module in (movement, prior, tracks):
        monkeypatch.setattr(module, "_EPOCHS", 4)
        monkeypatch.setattr(module, "_ROWS_PER_EPOCH", 2000)
    monkeypatch.setattr(movement, "_NETWORKS", 2)
    monkeypatch.setattr(simulated_gait, "_PIECES", 100)
    monkeypatch.setattr(tracks, "_NETWORKS", 1)
    monkeypatch.setattr(tracks, "_CALIBRATION_ROWS", 2000)
    monkeypatch.setattr(tracks, "_SIMULATED_JOURNEYS", 200)


def simulated_day(folder, day):
    legs = [(kind, 6, kind) for kind in MOVEMENTS]
    logs = journey(folder / f"day{day}", *legs, start=START + pd.Timedelta(days=day))
    return semctx.extract_features(logs, config="everyday")


def test_it_learns_the_movements_of_simulated_people(tmp_path):
    first = simulated_day(tmp_path, 0)
    second = simulated_day(tmp_path, 1)
    lives = pd.concat([first.assign(user=user) for user in "abc"], ignore_index=True)

    fitted = movement.fit_movement_model(lives, [simulated_gait.simulated_gait()])
    probabilities, _ = fitted.predict(second, online=False)
    assert (np.array(MOVEMENTS)[probabilities.argmax(axis=1)] == second["activity"]).mean() > 0.95
    assert len(fitted.online) == len(fitted.offline) == 8

    odds = prior.fit_prior(lives).odds(second, list(MOVEMENTS), with_clock=False)
    favoured = pd.Series(np.array(MOVEMENTS)[odds.argmax(axis=1)]).groupby(second["activity"])
    assert favoured.last()[["still", "running"]].tolist() == ["still", "running"]


def test_simulated_journeys_move_at_the_speeds_of_their_movements():
    speeds = {code: [] for code in range(len(MOVEMENTS))}
    for fixes, movements in simulated_journeys(150):
        legs_m = distances_m(fixes.positions[:-3], fixes.positions[3:])
        seconds = fixes.time_s[3:] - fixes.time_s[:-3]
        during = movements[(fixes.time_s[1:-2] // 60).astype(int)]
        for code, own in speeds.items():
            own.extend((legs_m / seconds)[during == code])
    usual = [np.median(own) for own in speeds.values()]
    assert np.digitize(usual, [0.7, 1.8, 3.5, 7]).tolist() == [0, 1, 2, 3, 4]


def test_self_reports_that_the_sensors_contradict_are_found():
    rows = pd.DataFrame(
        [
            ("running", 0.8, 0.35, 0.9, 3.0),
            ("running", 0.01, 0.35, 0.1, 0.1),  # the phone was left behind
            ("walking", 0.3, 0.55, 0.9, 20.0),
            ("in a vehicle", 0.05, 1.0, 0.1, 0.1),  # at a red light
            (None, 0.01, 1.0, 0.1, 0.1),
        ],
        columns=[
            "activity",
            "acc.raw_acc_magnitude_stats_std",
            "acc.raw_acc_magnitude_autocorrelation_period",
            "acc.raw_acc_magnitude_autocorrelation_normalized_ac",
            "gps.location_max_speed",
        ],
    )
    assert motion_agrees(rows).tolist() == [True, False, True, True, False]
    assert too_fast(rows).tolist() == [False, False, True, False, False]
    assert too_slow(rows).tolist() == [False, False, False, True, False]


def copy_a_little(data, folder):
    """Part of three people's daily lives, one person of each scripted data set, and one phone
    of each of MobilityNet's routes."""
    (folder / "extrasensory").mkdir()
    for person in PEOPLE:
        features_file, labels_file = sorted((data / "extrasensory").glob(f"{person}*"))
        labels = pd.read_csv(labels_file)
        moving = labels.filter(regex=ON_THE_MOVE).any(axis=1)
        kept = labels.index[(moving & (labels.index % 2 == 0)) | (labels.index % 40 == 0)]
        features = pd.read_csv(
            features_file,
            usecols=lambda name: name.startswith(("timestamp", "raw_acc", "location")),
        )
        labels.loc[kept].to_csv(folder / "extrasensory" / labels_file.stem, index=False)
        features.loc[kept].to_csv(folder / "extrasensory" / features_file.stem, index=False)
    for name in ("qrowd", "motionsense"):
        (folder / name).mkdir()
        one = pd.read_parquet(data / name / "accelerometer.parquet", filters=[("user", "=", "p01")])
        one.to_parquet(folder / name / "accelerometer.parquet")
    copy_phones(data, folder)


def test_a_model_from_a_few_real_people_tells_simulated_movements_apart(data, tmp_path):
    copy_a_little(data, tmp_path)
    build.build_everyday(tmp_path).save(tmp_path / "rebuilt.semctx")
    rebuilt = semctx.load_model(tmp_path / "rebuilt.semctx")
    shipped = semctx.load_model("everyday")
    assert rebuilt.activities == shipped.activities
    assert rebuilt.features == shipped.features
    assert "walking" in fitted_model_of(rebuilt).everyday.prior.activities
    day = simulated_day(tmp_path, 0)
    without_track = semctx.predict(rebuilt, day.drop(columns="place.track"))
    assert without_track["activity"][3::6].tolist() == list(MOVEMENTS)
    from_track = semctx.predict(rebuilt, day.filter(regex=r"^(?!acc\.)"))
    assert from_track["activity"][[3, 9, 27]].tolist() == ["still", "walking", "in a vehicle"]
