"""The everyday model's stage of prediction."""

from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from semctx.config import Config, Taxonomy
from semctx.config.movements import AT_REST
from semctx.model.abstention import groups_of, hold_back
from semctx.model.everyday.model import EverydayModel
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.model.predicted import Prediction


def put_on_everyday(
    prediction: Prediction,
    everyday: EverydayModel,
    table: pd.DataFrame,
    config: Config,
    *,
    online: bool,
    precision: float | None = None,
) -> Prediction:
    """Find each row's movement, and share it out among the activities that the person labelled.

    A row with no sign of movement stays as it was. The `precision` is the config's by default.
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
            likeness = own.likeness.of(table.iloc[rows]) if own.likeness else np.ones(len(rows))
            shared, left = own.share_out(movements[rows], tipped, likeness)
            combined[np.ix_(rows, activities.get_indexer(labelled))] = shared
            unowned = own.unowned()
        for name in unowned:
            combined[rows, activities.get_loc(name)] += left[:, MOVEMENTS.index(name)]
    prediction = prediction.revised(measured, activities.tolist(), combined, online=online)
    prediction = replace(prediction, movements=np.where(measured[:, None], movements, np.nan))
    taxonomy = config.classifier.taxonomy
    precision = precision or config.classifier.precision
    groups = groups_of(prediction.activities, taxonomy)
    judged = measured & names_own_activity(prediction, taxonomy)
    likeliest = prediction.likeliest()
    for user in table["user"].unique():
        own = everyday.own_activities(user)
        if own and own.thresholds:
            rows = judged & (table["user"] == user).to_numpy()
            thresholds = own.thresholds.online if online else own.thresholds.offline
            prediction = thresholds.set_on(prediction, rows, groups, precision)
            # With no rival at rest, an activity was never put to the test.
            if len(at_rest := np.flatnonzero(own.owns[:, STILL])) == 1:
                untested = rows & (likeliest == labelled[at_rest[0]])
                prediction = hold_back(prediction, untested)
    return prediction


def names_own_activity(prediction: Prediction, taxonomy: Taxonomy) -> Mask:
    """The rows whose likeliest activity is not a name for a movement."""
    is_own = np.array(
        [taxonomy.movement_of(name) is None or name in AT_REST for name in prediction.activities]
    )
    return is_own[prediction.probabilities.argmax(axis=1)]


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=1, keepdims=True)
