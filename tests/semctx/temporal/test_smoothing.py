from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import semctx
from semctx.temporal.sequences import Sequences
from semctx.temporal.smoothing import Chain, vote
from tests.builders import feature_rows

RATES = np.array([[-0.2, 0.15, 0.05], [0.05, -0.3, 0.25], [0.15, 0.15, -0.3]])
CHAIN = Chain(step_s=60, rates=RATES)


def sequences(minutes, users="ann"):
    time = pd.to_datetime(np.array(minutes) * 60, unit="s", utc=True)
    rows = pd.DataFrame({"user": users, "time": time, "end": time + pd.Timedelta("1min")})
    return Sequences.of(rows, max_gap_s=600)


def brute_force(evidence, minutes, strength):
    steps = [strength**d * expm(RATES * d) + (1 - strength**d) / 3 for d in np.diff(minutes)]
    posterior = np.zeros_like(evidence)
    for path in product(range(3), repeat=len(minutes)):
        moves = [step[a, b] for step, a, b in zip(steps, path, path[1:], strict=False)]
        posterior[range(len(path)), path] += np.prod([*moves, *evidence[range(len(path)), path]])
    return posterior / posterior.sum(axis=1, keepdims=True)


@given(st.lists(st.sampled_from([0.5, 1, 2, 7]), min_size=1, max_size=5), st.floats(0, 1))
def test_posteriors_equal_the_sum_over_all_paths(waits, strength):
    minutes = np.cumsum(waits)
    evidence = np.random.default_rng(len(waits)).dirichlet(np.ones(3), len(waits))
    offline, online = (
        CHAIN.smooth(evidence, sequences(minutes), strength, online=o) for o in (False, True)
    )
    np.testing.assert_allclose(offline, brute_force(evidence, minutes, strength))
    for n in range(1, len(minutes) + 1):
        np.testing.assert_allclose(
            online[n - 1], brute_force(evidence[:n], minutes[:n], strength)[-1]
        )


def test_nothing_crosses_a_gap_or_between_people_whatever_the_order_of_rows():
    minutes, users = np.array([0, 1, 2, 30, 31, 31, 32, 33, 34]), np.array([*"aaaaabbbb"])
    evidence = np.random.default_rng(0).dirichlet(np.ones(3), 9)
    apart = [brute_force(evidence[a:b], minutes[a:b], 1) for a, b in ((0, 3), (3, 5), (5, 9))]
    order = np.random.default_rng(1).permutation(9)
    together = CHAIN.smooth(
        evidence[order], sequences(minutes[order], users[order]), 1, online=False
    )
    np.testing.assert_allclose(together, np.concatenate(apart)[order])


def test_transitions_come_from_the_labels_and_favour_no_activity():
    y = np.tile(np.repeat([0, 1, 2], [30, 5, 5]), 20)
    chain = Chain.fit(sequences(range(len(y))), y, 3)
    assert chain.step_s == 60
    assert all(chain.rates[a, (a + 1) % 3] > 10 * chain.rates[a, a - 1] > 0 for a in range(3))
    np.testing.assert_allclose(expm(chain.rates * 1e4), 1 / 3, atol=1e-4)


def test_the_vote_is_of_three_windows_and_ends_at_a_gap():
    said = [0, 0, 1, 0, 1, 1, 2, 2]
    chances = 0.1 + 0.7 * np.eye(3)[said]
    voted = vote(chances, sequences([0, 1, 2, 3, 4, 5, 6, 60]))
    assert voted.argmax(axis=1).tolist() == [0, 0, 0, 0, 1, 1, 1, 2]


def accuracy(model, table, **options):
    return (semctx.predict(model, table, **options)["activity"] == table["activity"]).mean()


def test_smoothing_is_chosen_where_it_helps_and_says_that_it_uses_the_future():
    train, test = (feature_rows(("ann",), 4, 25, noise=2.2, seed=seed) for seed in (0, 1))
    alone = {"second_opinion": {"learners": []}, "features": {"time_of_day": False}}
    plain, smooth = (
        semctx.train(train, config=alone | {"smoothing": {"method": m}}) for m in ("none", "hmm")
    )
    assert accuracy(smooth, test) > accuracy(smooth, test, online=True) > accuracy(plain, test)
    assert semctx.predict(smooth, test)["uses_future"].all()
    assert not semctx.predict(smooth, test, online=True)["uses_future"].any()
    assert not semctx.predict(plain, test)["uses_future"].any()


def test_smoothing_is_left_off_where_it_cannot_help():
    table = feature_rows(("ann",), noise=0.1)
    model = semctx.train(table, config={"features": {"time_of_day": False}})
    assert not semctx.predict(model, table)["uses_future"].any()


@pytest.mark.parametrize("smoothing", [{"strength": 0.9}, {"method": "vote"}])
def test_online_answers_never_change_with_later_rows(smoothing):
    model = semctx.train(feature_rows(noise=2), config={"smoothing": smoothing})
    table = feature_rows(("ann",), 1, noise=2, seed=5)
    whole = semctx.predict(model, table, online=True, probabilities=True)
    for rows in (1, 7, 23):
        early = semctx.predict(model, table[:rows], online=True, probabilities=True)
        pd.testing.assert_frame_equal(early, whole[:rows])
