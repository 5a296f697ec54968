"""Whether a still minute is of the kind that a person labels."""

from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit

from annotator.arrays import Floats, Mask
from semctx.classify.learners.network import Network
from semctx.classify.scaling import Scaler
from semctx.model.everyday.prior import daily_harmonics, sensor_inputs
from semctx.support.stored import Stored
from semctx.tables.columns import WEIGHT
from semctx.tables.times import local_days

# One day's labels say little about when a person labels, so the fit is freed day by day.
_FREEDOM_PER_DAY = 0.015
_MOST_FREEDOM = 0.075
_USUAL_QUANTILE = 0.25


class Likeness(Stored):
    """Learning from positive and unlabelled rows.

    The `network` gives the chance that a still row has a label. People label only some of the
    minutes of their activities, so a chance of `usual` is enough for a row to be one of them.
    """

    scaler: Scaler
    network: Network
    usual: float = 1.0
    uses_time_of_day: bool

    @classmethod
    def fit(
        cls, rows: pd.DataFrame, still: Mask, activities: int, *, with_clock: bool
    ) -> Self | None:
        """From all rows of users who labelled so many still `activities`.

        None unless some of the `still` rows have a label and some have none.
        """
        labelled = rows["activity"].notna().to_numpy()[still]
        if labelled.all() or not labelled.any():
            return None
        X = _inputs(rows, with_clock=with_clock)[still]
        scaler = Scaler.fit(X, "standard")
        days = len(np.unique(local_days(rows)[still][labelled]))
        freedom = min(_FREEDOM_PER_DAY * days, _MOST_FREEDOM)
        weights = rows[WEIGHT].to_numpy()[still] if WEIGHT in rows else np.ones(len(X))
        network = Network.logistic(scaler.transform(X), labelled * 1, weights, freedom)
        likeness = cls(scaler=scaler, network=network, uses_time_of_day=with_clock)
        usual = np.quantile(likeness._chance_of_label(X[labelled]), _USUAL_QUANTILE)
        # Few labels of many activities are a sample of the day. Few of one are not: what has no
        # label is then something else.
        sampled = 1 - 1 / max(activities, 1) ** 3
        return likeness.model_copy(update={"usual": float(usual**sampled)})

    def of(self, rows: pd.DataFrame) -> Floats:
        """For each row, the chance that a still person is doing something that they have named."""
        chance = self._chance_of_label(_inputs(rows, with_clock=self.uses_time_of_day))
        return (chance / self.usual).clip(max=1)

    def _chance_of_label(self, X: Floats) -> Floats:
        return expit(self.network.scores(self.scaler.transform(X))[:, 1])


def _inputs(rows: pd.DataFrame, *, with_clock: bool) -> Floats:
    people = rows.groupby("user").indices.values()
    sensors = np.vstack([sensor_inputs(rows.iloc[own]) for own in people])
    sensors = sensors[np.argsort(np.concatenate(list(people)))]
    return np.hstack([sensors, daily_harmonics(rows)]) if with_clock else sensors
