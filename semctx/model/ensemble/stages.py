"""The classifiers' stages of prediction: classify, smooth and calibrate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.arrays import Array, Mask
from semctx.model.abstention import groups_of
from semctx.model.ensemble.missing_sensors import lacking_sensors
from semctx.model.ensemble.model import TunedEnsemble
from semctx.model.ensemble.postprocessing import PostProcessor, blend_members
from semctx.model.predicted import Prediction


def classify(model: TunedEnsemble, table: pd.DataFrame) -> Prediction:
    """Blend what each user's classifier and the population model say of each row."""
    probabilities = np.zeros((len(table), len(model.activities)))
    for user, rows in table.groupby("user").indices.items():
        members = model.members(table.iloc[rows], user)
        probabilities[rows] = blend_members(model.postprocessor_for(user).blend, members)
    return Prediction.of(model.activities, probabilities)


def smooth(
    prediction: Prediction, model: TunedEnsemble, table: pd.DataFrame, *, online: bool
) -> Prediction:
    """Let each row draw on its neighbours in time."""
    probabilities = prediction.probabilities.copy()
    uses_future = prediction.uses_future.copy()
    for postprocessor, rows in _postprocessors(model, table):
        probabilities[rows] = postprocessor.smooth(
            table[rows], probabilities[rows], model.config.smoothing, online=online
        )
        if not online and postprocessor.offline.strength > 0:
            uses_future[rows] = True
    return replace(prediction, probabilities=probabilities, uses_future=uses_future)


def calibrate(
    prediction: Prediction,
    model: TunedEnsemble,
    table: pd.DataFrame,
    *,
    online: bool,
    precision: float,
) -> Prediction:
    """Soften the probabilities, and say how sure each row must be to reach the `precision`.

    Both were measured on held-out rows that lacked the same sensors.
    """
    probabilities = prediction.probabilities.copy()
    groups = groups_of(prediction.activities, model.config.classifier.taxonomy)
    lacking = lacking_for_classifiers(model, table)
    for postprocessor, served in _postprocessors(model, table):
        for sensors in set(lacking[served]):
            rows = served & (lacking == sensors)
            confidence = postprocessor.smoother(online=online).confidence(sensors, model.features)
            probabilities[rows] = confidence.calibration.apply(probabilities[rows])
            prediction = replace(prediction, probabilities=probabilities)
            if confidence.thresholds:
                prediction = confidence.thresholds.set_on(prediction, rows, groups, precision)
    return prediction


def lacking_for_classifiers(model: TunedEnsemble, table: pd.DataFrame) -> Array:
    """For each row, the sensors that its user's classifier learnt from and that it lacks."""
    lacking = np.empty(len(table), object)
    for user, rows in table.groupby("user").indices.items():
        lacking[rows] = lacking_sensors(table.iloc[rows], model.classifier_for(user).features)
    return lacking


def _postprocessors(
    model: TunedEnsemble, table: pd.DataFrame
) -> Iterator[tuple[PostProcessor, Mask]]:
    """Each post-processor that the table needs, with its rows."""
    users = table["user"].unique()
    seen = [user for user in users if model.postprocessor_for(user) is model.postprocessor]
    of_seen = table["user"].isin(seen).to_numpy()
    if of_seen.any():
        yield model.postprocessor, of_seen
    if not of_seen.all():
        yield model.unseen_postprocessor, ~of_seen
