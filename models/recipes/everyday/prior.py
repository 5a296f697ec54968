"""Fitting the prior over activities to other people's daily lives."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from models.recipes.common import fit_network
from semctx.classify.scaling import Scaler
from semctx.model.everyday.prior import ActivityPrior, clock_inputs, sensor_inputs
from semctx.tables.times import bout_numbers

_EPOCHS = 20
_ROWS_PER_EPOCH = 15_000
_WITHOUT_CLOCK_SHARE = 0.2


def fit_prior(lives: pd.DataFrame) -> ActivityPrior:
    """The table is sorted by user and time. Long bouts, keen labellers and common activities count
    for less than their rows."""
    labelled = lives["activity"].notna().to_numpy()
    sensors = np.vstack([sensor_inputs(rows) for _, rows in lives.groupby("user")])
    X = np.hstack([sensors, clock_inputs(lives)])[labelled]
    is_clock = np.arange(X.shape[1]) >= sensors.shape[1]
    y, activities = pd.factorize(lives["activity"][labelled], sort=True)
    user = pd.factorize(lives["user"][labelled])[0]
    chance = np.ones(len(y))
    for kind in (bout_numbers(lives[labelled]), user, y):
        chance /= np.sqrt(np.bincount(kind, chance)[kind])
    scaler = Scaler.fit(X, "standard")

    def epochs() -> Iterator[tuple[Floats, Ints]]:
        rng = np.random.default_rng(0)
        for _ in range(_EPOCHS):
            rows = rng.choice(len(y), _ROWS_PER_EPOCH, p=chance / chance.sum())
            shown = scaler.transform(X[rows]) + rng.normal(0, 0.3, (len(rows), X.shape[1]))
            without_clock = rng.random(len(rows)) < _WITHOUT_CLOCK_SHARE
            shown[np.ix_(without_clock, is_clock)] = 0
            yield shown, y[rows]

    network = fit_network(
        epochs(), classes=len(activities), hidden=(32,), alpha=0.3, batch_rows=250
    )
    return ActivityPrior(activities=activities.tolist(), scaler=scaler, network=network)
