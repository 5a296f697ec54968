import numpy as np
import pandas as pd
import pytest
from hmmlearn.hmm import CategoricalHMM

import semctx
from semctx.config import MicroSettings
from semctx.evaluation.metrics import headline
from semctx.model.ensemble.slope import helpful_slopes
from semctx.temporal.macro import ActivityHmms, sequence_features
from semctx.temporal.micro import Codebook
from tests.builders import held_out

# Each micro activity's size in m/s² and rhythm in Hz: standing, walking, running.
MICRO = np.array([[0, 0], [2.2, 1.8], [7, 2.7]])
ORDERS = {"warming up": [0, 1, 2], "cooling down": [0, 2, 1]}
RATE = 25


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    """Simulated days on which two activities cycle through the same three micro activities."""
    rng, days = np.random.default_rng(0), []
    for day in range(3):
        activity = rng.permutation(list(ORDERS) * 12)
        codes = np.concatenate([np.roll(ORDERS[a] * 5, rng.integers(3)) for a in activity])
        size, hz = (MICRO[codes] * rng.normal(1, 0.03, (len(codes), 2))).repeat(4 * RATE, axis=0).T
        time_s = np.arange(len(size)) / RATE
        xyz = rng.normal(0, 0.02, (3, len(size)))
        xyz[2] += 9.8 + size * np.sin(2 * np.pi * hz * (time_s % 4))
        time = pd.Timestamp(f"2024-05-1{day}T09:00Z") + pd.to_timedelta(time_s, "s")
        columns = {"user": "ann", "time": time, "activity": activity.repeat(60 * RATE)}
        days.append(pd.DataFrame(columns | dict(zip("xyz", xyz, strict=True))))
    path = tmp_path_factory.mktemp("order") / "accelerometer.parquet"
    pd.concat(days).to_parquet(path)
    return path


def config(**micro):
    return {"extends": "micro-macro", "features": {"time_of_day": False}, "micro": micro}


@pytest.mark.parametrize(("upper", "codes"), [("hmm", "auto"), ("features", 3), ("likelihoods", 3)])
def test_order_separates_what_shares_cannot(logs, upper, codes):
    assert headline(held_out(logs, config(upper=upper, codes=codes))).accuracy > 0.95


def test_the_codebook_grows_with_the_training_data(logs):
    table, settings = semctx.extract_features(logs, config=config()), MicroSettings(upper="hmm")
    assert [len(Codebook.fit(table[:n], settings).centres) for n in (1, 10, 72)] == [3, 9, 23]


def test_slow_readings_still_give_micro_activities(logs, tmp_path):
    pd.read_parquet(logs)[::12].to_parquet(tmp_path / "slow.parquet")
    slow, fast = (
        semctx.extract_features(path, config=config())
        .filter(like="motion_std")
        .filter(like="micro")
        for path in (tmp_path / "slow.parquet", logs)
    )
    assert np.corrcoef(slow.to_numpy().ravel(), fast.to_numpy().ravel())[0, 1] > 0.95


def test_without_the_order_it_is_chance(logs):
    table = semctx.extract_features(logs, config=config(codes=3))
    slots = table.filter(like="micro.").to_numpy().reshape(len(table), 15, -1)
    rng = np.random.default_rng(0)
    jumbled = np.array([rng.permutation(row) for row in slots]).reshape(len(table), -1)
    table[table.filter(like="micro.").columns] = jumbled
    assert headline(held_out(table, config(codes=3))).accuracy < 0.68


@pytest.mark.parametrize("lower", ["codebook", "starter"])
def test_a_saved_model_reads_logs_and_tables_alike(logs, lower, tmp_path):
    semctx.extract_features(logs, tmp_path / "t.csv", config=config(lower=lower))
    semctx.train(tmp_path / "t.csv", tmp_path / "m", config=config(lower=lower))
    of_logs, of_table = (semctx.predict(tmp_path / "m", s) for s in (logs, tmp_path / "t.csv"))
    pd.testing.assert_frame_equal(of_logs, of_table)
    with pytest.raises(semctx.InputError, match=r"lacks .*micro\.0\."):
        semctx.predict(tmp_path / "m", semctx.extract_features(logs))


def test_the_starter_model_names_the_micro_activities(logs):
    table = semctx.extract_features(logs, config=config(lower="starter"))
    assert ((table.filter(regex=r"micro.*sitting") > 0.5).sum(axis=1) == 5).all()


def test_what_is_missing_is_named(logs):
    with pytest.raises(semctx.InputError, match=r"no micro\.\* columns"):
        semctx.train(semctx.extract_features(logs), config="micro-macro")
    with pytest.raises(semctx.InputError, match="must hold from 2"):
        semctx.train(logs, config="micro-macro", window="4s")


def postures(tmp_path, axis_of):
    """Simulated people at rest. `axis_of(person, bout)` is the axis that bears gravity."""
    rng = np.random.default_rng(0)
    people = []
    for person in range(6):
        bout = np.arange(12).repeat(60 * 5)
        xyz = rng.normal(0, 0.02, (len(bout), 3))
        xyz[np.arange(len(bout)), axis_of(person, bout)] += 9.8
        time = pd.Timestamp("2024-05-10T09:00Z") + pd.to_timedelta(np.arange(len(bout)) / 5, "s")
        activity = np.array(["sitting", "standing"])[bout % 2]
        columns = {"user": f"p{person}", "time": time, "activity": activity}
        people.append(pd.DataFrame(columns | dict(zip("xyz", xyz.T, strict=True))))
    pd.concat(people).to_parquet(tmp_path / "accelerometer.parquet")
    return semctx.extract_features(tmp_path / "accelerometer.parquet", config=config())


def test_the_slope_tells_a_new_persons_sitting_from_standing(tmp_path):
    table = postures(tmp_path, lambda person, bout: bout % 2)
    new = table["user"] == "p5"
    settings = config(codes=3) | {"smoothing": {"method": "none"}}
    semctx.train(table[~new], tmp_path / "m", config=settings)
    said = semctx.predict(tmp_path / "m", table[new])["activity"]
    assert said.tolist() == table["activity"][new].tolist()
    with pytest.raises(semctx.InputError, match=r"lacks .*acc\.mean_x"):
        semctx.predict(tmp_path / "m", table[new].drop(columns="acc.mean_x"))


def test_the_slope_is_left_out_where_people_carry_their_phones_differently(tmp_path):
    table = postures(tmp_path, lambda person, bout: (bout % 2 + person // 2) % 3)
    y = pd.factorize(table["activity"], sort=True)[0]
    sequences = np.zeros((len(table), 15), int)
    assert helpful_slopes(table, sequences, y, 3) is None
    own = (table["user"] == "p0").to_numpy()
    assert helpful_slopes(table[own], sequences[own], y[own], 3) is not None


def test_likelihoods_are_hmmlearns():
    sequences = np.random.default_rng(0).integers(3, size=(20, 8))
    sequences[::3, 5:] = -1
    hmms = ActivityHmms.fit(sequences, np.arange(20) % 2, 3)
    theirs = CategoricalHMM(3, n_features=3)
    theirs.startprob_, theirs.transmat_ = hmms.starts[1], hmms.transitions[1]
    theirs.emissionprob_ = hmms.emissions[1]
    expected = [theirs.score(row[row >= 0, None]) for row in sequences]
    np.testing.assert_allclose(hmms.log_likelihoods(sequences)[:, 1], expected)


def test_shares_durations_and_transitions():
    known, empty = sequence_features(np.array([[0, 0, 0, 1, 0, -1], [-1] * 6]), 2)
    np.testing.assert_allclose(known * 5, [4, 1, 2, 1, 2, 1, 1, 0])
    assert np.isnan(empty).all()
