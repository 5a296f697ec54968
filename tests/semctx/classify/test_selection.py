import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mutual_info_score, normalized_mutual_info_score

from semctx.classify.selection import best_subset, discretise, information_gains, select_features

WEKA = Path(__file__).parents[2] / "fixtures" / "weka"
RNG = np.random.default_rng(0)
Y = RNG.integers(0, 4, 400)


def test_information_gain_is_mutual_information_in_bits():
    feature = (Y + RNG.integers(0, 2, 400)) % 3
    assert information_gains(feature[None], Y).bits[0] == pytest.approx(
        mutual_info_score(feature, Y) / np.log(2)
    )


def test_cuts_fall_between_the_classes_and_noise_gets_none():
    np.testing.assert_array_equal(discretise(Y + RNG.uniform(0, 0.9, 400), Y), Y)
    assert not discretise(RNG.normal(size=400), Y).any()


def test_being_missing_tells_nothing_of_the_class():
    bins = discretise(np.where(Y == 3, np.nan, RNG.normal(size=400)), Y)
    assert information_gains(bins[None], Y).bits[0] == pytest.approx(0, abs=1e-9)
    assert select_features(np.column_stack([Y, np.full(400, np.nan)]), Y, "cfs").tolist() == [0]


@pytest.mark.parametrize(
    ("name", "expected"), json.loads((WEKA / "selections.json").read_text()).items()
)
def test_cfs_selects_what_weka_does(name, expected):
    table = pd.read_csv(WEKA / name)
    y = pd.factorize(table.pop("label"))[0]
    assert select_features(table.to_numpy(), y, "cfs").tolist() == expected


def test_gain_drops_noise_and_cfs_also_drops_what_is_said_twice():
    high, low = Y // 2 + RNG.normal(0, 0.2, 400), Y % 2 + RNG.normal(0, 0.2, 400)
    X = np.column_stack([RNG.normal(size=400), high, high + RNG.normal(0, 0.4, 400), low])
    assert select_features(X, Y, "gain").tolist() == [1, 2, 3]
    assert select_features(X, Y, "cfs").tolist() == [1, 3]


def test_the_search_finds_the_subset_with_halls_best_merit():
    features = [
        np.where(RNG.random(400) < keep, Y % m, RNG.integers(0, m, 400))
        for keep in (0.8, 0.6, 0.3)
        for m in (2, 3)
    ]

    def merit(subset):
        with_class = np.mean([normalized_mutual_info_score(features[i], Y) for i in subset])
        pairs = [
            normalized_mutual_info_score(features[i], features[j])
            for i, j in combinations(subset, 2)
        ]
        k = len(subset)
        return k * with_class / np.sqrt(k + k * (k - 1) * np.mean(pairs or [0]))

    best = max((s for size in range(1, 7) for s in combinations(range(6), size)), key=merit)
    bins = np.array(features)
    relevance = information_gains(bins, Y).uncertainty
    assert best_subset(relevance, lambda i: information_gains(bins, bins[i]).uncertainty) == list(
        best
    )
