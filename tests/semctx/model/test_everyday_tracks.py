"""The shipped everyday model on simulated positions that one minute alone would mislead it with."""

import numpy as np
import pandas as pd
import pytest

import semctx
from semctx import DataWarning
from semctx.model.public import fitted_model_of
from tests.builders import G
from tests.journeys import METRES_PER_DEGREE, START, journey

pytestmark = pytest.mark.filterwarnings("ignore:Home and work are not named")

VEHICLE = "in a vehicle"


def logged(folder, position_m, every_s, **columns):
    """Positions are complex, in metres east and north of a point on the equator."""
    folder.mkdir(exist_ok=True)
    fixes = {
        "time": START + pd.to_timedelta(every_s * np.arange(len(position_m)), "s"),
        "latitude": np.imag(position_m) / METRES_PER_DEGREE,
        "longitude": 30 + np.real(position_m) / METRES_PER_DEGREE,
    }
    pd.DataFrame(fixes | columns).to_parquet(folder / "gps.parquet")
    return folder


def noise(count, size_m):
    return size_m * np.random.default_rng(3).normal(size=(count, 2)) @ [1, 1j]


def travelled(folder, speed_m_s, every_s, jitter_m=2, **columns):
    """`speed_m_s` has a value for each second."""
    position_m = np.cumsum(speed_m_s)[::every_s] * np.exp(0.6j)
    position_m += noise(len(position_m), jitter_m)
    columns = {"accuracy": 7.0, "speed": speed_m_s[::every_s]} | columns
    return logged(folder, position_m, every_s, **columns)


def stop_and_go(top_m_s, going_s, stopped_s, minutes):
    second = np.arange(going_s)
    going = np.minimum(top_m_s, np.minimum(second, going_s - second))
    return np.resize(np.append(going, np.zeros(stopped_s)), 60 * minutes)


def predicted(logs, **options):
    return semctx.predict("everyday", logs, **options)


@pytest.mark.parametrize("online", [False, True])
def test_the_walks_before_and_after_a_ride_are_not_part_of_it(online, tmp_path):
    walk = np.full(240, 1.3)
    speeds = np.concatenate([walk, stop_and_go(14, 150, 30, minutes=9), walk])
    found = predicted(travelled(tmp_path, speeds, 3), online=online)["activity"].tolist()
    assert found[:4] + found[-3:] == ["walking"] * 7
    assert found[5:13] == [VEHICLE] * 8


def test_a_slow_walk_gets_somewhere(tmp_path):
    logs = travelled(tmp_path, np.full(1500, 0.6), 20, jitter_m=4, accuracy=10.0)
    assert set(predicted(logs)["activity"]) == {"walking"}


def test_a_real_climb_is_walking(data):
    context = predicted(data / "gpx" / "korita-zbevnica.gpx")
    climb = context.set_index(context["time"].dt.tz_convert("UTC")).between_time("09:48", "10:09")
    assert set(climb["activity"]) == {"walking"}


@pytest.mark.parametrize("online", [False, True])
def test_a_town_bus_is_never_answered_as_a_bike(online, tmp_path):
    logs = travelled(tmp_path, stop_and_go(8, 55, 25, minutes=16), 4)
    answers = predicted(logs, online=online)["answer"]
    assert set(answers[1:]) <= {VEHICLE, "movement"}


@pytest.mark.parametrize("online", [False, True])
def test_a_slow_bike_is_no_run(online, tmp_path):
    speeds = 3.7 + 0.4 * np.sin(np.arange(720) / 23)
    context = predicted(travelled(tmp_path, speeds, 2), online=online)
    assert set(context["activity"][1:]) == {"biking"}
    assert set(context["answer"][1:]) <= {"biking", "movement"}


def test_from_positions_alone_biking_is_answered_only_at_a_lower_precision(tmp_path):
    logs = travelled(tmp_path, 5.5 + 0.6 * np.sin(np.arange(720) / 31), 2)
    assert set(predicted(logs, precision=0.85)["answer"]) == {"movement"}
    assert set(predicted(logs, precision=0.6)["answer"]) == {"biking"}


@pytest.mark.parametrize(("factor", "ratio"), [(1 / 3.6, "0.28"), (3.6, "3.6")])
def test_a_logged_speed_in_the_wrong_unit_is_overruled_and_reported(factor, ratio, tmp_path):
    logs = travelled(tmp_path, np.full(600, 20.0), 5, jitter_m=0.5, speed=20 * factor)
    with pytest.warns(DataWarning, match=f"speed is often {ratio} times .* from the positions"):
        assert set(predicted(logs)["activity"]) == {VEHICLE}


def test_fixes_five_minutes_apart_show_a_drive(tmp_path):
    legs_m = np.repeat([0, 5500, 0], [5, 6, 5])
    logs = logged(tmp_path, np.cumsum(legs_m) + noise(16, 3), 300, accuracy=8.0)
    found = predicted(logs)["activity"].tolist()
    assert found[:4] + found[-5:] == ["still"] * 9
    assert found[5:10] == [VEHICLE] * 5


def flipping(count):
    return 700 * (np.arange(count) // 5 % 2) + noise(count, 4)


def jumping(count):
    return 1100j * (np.arange(count) % 11 == 6) + noise(count, 12)


def scattered(count):
    return noise(count, 45)


def drifting(count):
    return pd.Series(noise(count, 1).real).rolling(12, 1).sum().to_numpy() * 5 + noise(count, 3)


@pytest.mark.parametrize(
    ("positions", "every_s", "accuracy_m"),
    [(flipping, 20, 20.0), (jumping, 60, 50.0), (scattered, 20, 50.0), (drifting, 5, None)],
)
def test_a_phone_at_rest_whose_fixes_stray_is_not_moving(positions, every_s, accuracy_m, tmp_path):
    columns = {"accuracy": accuracy_m} if accuracy_m else {}
    logs = logged(tmp_path, positions(3600 // every_s), every_s, **columns)
    assert set(predicted(logs)["activity"]) == {"still"}
    # The first minute has no past to be compared with.
    assert set(predicted(logs, online=True)["answer"][1:]) <= {"still", "unknown"}


def test_a_gentle_walk_that_was_logged_without_gravity(tmp_path):
    time_s = np.arange(0, 300, 0.02)
    phase = 2 * np.pi * 1.7 * time_s
    steps = G * np.array([0.04 * np.sin(phase / 2), 0.05 * np.cos(phase), 0.12 * np.sin(phase)])
    steps += np.random.default_rng(0).normal(0, 0.1, steps.shape)
    readings = pd.DataFrame(dict(zip("xyz", steps, strict=True)))
    readings.insert(0, "time", START + pd.to_timedelta(time_s, "s"))
    readings.to_parquet(tmp_path / "linear_acceleration.parquet")
    travelled(tmp_path, np.full(300, 0.9), 5, speed=0.0)
    with pytest.warns(DataWarning, match="gravity"):
        assert set(predicted(tmp_path)["activity"]) == {"walking"}


def test_a_phone_that_shakes_like_a_bikes_is_in_a_vehicle_at_motorway_speed(tmp_path):
    journey(tmp_path, ("biking", 8), sensors=["acc"])
    logs = travelled(tmp_path, np.full(480, 27.0), 2)
    assert set(predicted(logs)["answer"]) == {VEHICLE}


def test_a_tunnel_is_filled_from_the_track_on_either_side(tmp_path):
    fixes = pd.read_parquet(travelled(tmp_path, np.full(1200, 16.0), 5) / "gps.parquet")
    fixes.drop(index=range(96, 168)).to_parquet(tmp_path / "gps.parquet")
    context = predicted(tmp_path, fill_gaps=True)
    assert context["observed"].tolist() == [True] * 8 + [False] * 6 + [True] * 6
    assert set(context["answer"]) == {VEHICLE}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    legs = ("still", 6), ("walking", 6), (VEHICLE, 6)
    logs = journey(tmp_path_factory.mktemp("logs") / "ann", *legs, sensors=["gps"], fix_s=7)
    return semctx.extract_features(logs, config="everyday")


def test_online_the_track_is_read_from_the_past_alone(table):
    whole = predicted(table, online=True, probabilities=True)
    for rows in (1, 7, 13):
        part = predicted(table[:rows], online=True, probabilities=True)
        pd.testing.assert_frame_equal(whole[:rows], part, atol=1e-6)


def test_neither_the_order_of_rows_nor_other_people_matter(table):
    movement = fitted_model_of(semctx.load_model("everyday")).everyday.movement
    alone, _ = movement.predict(table, online=False)
    other = table.assign(user="bob", **{"place.track": table["place.track"].to_numpy()[::-1]})
    mixed = pd.concat([other, table[::-1]], ignore_index=True)
    together, _ = movement.predict(mixed, online=False)
    np.testing.assert_allclose(together[len(table) :][::-1], alone, atol=1e-6)


@pytest.mark.parametrize("emptied", [False, True])
def test_without_its_track_a_table_is_judged_by_its_speeds(table, emptied):
    without = table.filter(regex=r"^(?!place\.)")
    if emptied:
        without = without.assign(**{"place.track": np.nan})
    assert predicted(without)["activity"][3::6].tolist() == ["still", "walking", VEHICLE]
