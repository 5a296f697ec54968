"""The everyday model's stage of prediction."""

from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.config import Config
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.predicted import Prediction


def put_on_everyday(
    prediction: Prediction,
    everyday: EverydayModel,
    table: pd.DataFrame,
    config: Config,
    *,
    online: bool,
) -> Prediction:
    """Find each row's movement, and share it out among the activities that the person labelled.

    A row with no sign of movement stays as it was.
    """
    movements, measured = everyday.movement.predict(table, online=online)
    labelled = prediction.activities
    activities = pd.Index(everyday.activities(labelled))
    combined = np.zeros((len(table), len(activities)))
    for user, rows in table.groupby("user").indices.items():
        left = movements[rows]
        unowned = list(MOVEMENTS)
        if own := everyday.own_activities(user):
            odds = everyday.prior.odds(
                table.iloc[rows], labelled, with_clock=config.features.time_of_day
            )
            tipped = _normalised(odds**own.prior_power * prediction.probabilities[rows])
            shared, left = own.share_out(movements[rows], tipped)
            combined[np.ix_(rows, activities.get_indexer(labelled))] = shared
            unowned = own.unowned()
        for name in unowned:
            combined[rows, activities.get_loc(name)] += left[:, MOVEMENTS.index(name)]
    prediction = prediction.revised(measured, activities.tolist(), combined, online=online)
    return replace(prediction, movements=np.where(measured[:, None], movements, np.nan))


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=1, keepdims=True)
