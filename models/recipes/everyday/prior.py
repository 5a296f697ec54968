"""Fitting the prior over activities to other people's daily lives."""

import numpy as np
import pandas as pd
from sklearn.neural_network import MLPClassifier

from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.model.everyday.prior import CLOCK_INPUTS, ActivityPrior, prior_inputs
from semctx.tables.times import bout_numbers

_EPOCHS = 20
_ROWS_PER_EPOCH = 15_000
_WITHOUT_CLOCK_SHARE = 0.2


def fit_prior(lives: pd.DataFrame) -> ActivityPrior:
    """The table is sorted by user and time. Long bouts, keen labellers and common activities count
    for less than their rows."""
    labelled = lives["activity"].notna().to_numpy()
    X = np.vstack([prior_inputs(rows) for _, rows in lives.groupby("user")])[labelled]
    y, activities = pd.factorize(lives["activity"][labelled], sort=True)
    chance = np.ones(len(y))
    for kind in (bout_numbers(lives[labelled]), pd.factorize(lives["user"][labelled])[0], y):
        chance /= np.sqrt(np.bincount(kind, chance)[kind])
    scaler, rng = Scaler.fit(X, "standard"), np.random.default_rng(0)
    network = MLPClassifier(
        (32,), alpha=0.3, batch_size=250, learning_rate_init=0.003, random_state=0
    )
    epochs = []
    for _ in range(_EPOCHS):
        rows = rng.choice(len(y), _ROWS_PER_EPOCH, p=chance / chance.sum())
        shown = scaler.transform(X[rows]) + rng.normal(0, 0.3, (len(rows), X.shape[1]))
        shown[rng.random(len(rows)) < _WITHOUT_CLOCK_SHARE, -CLOCK_INPUTS:] = 0
        network.partial_fit(shown, y[rows], classes=range(len(activities)))
        epochs.append(Network.of(network))
    averaged = Network.mean_of(epochs[_EPOCHS // 2 :])
    return ActivityPrior(activities=activities.tolist(), scaler=scaler, network=averaged)
