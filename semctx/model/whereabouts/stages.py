"""Movement from sparse positions, for rows whose own readings show none."""

from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx.config import Taxonomy
from semctx.model.everyday.movement import MOVEMENTS, STILL
from semctx.model.predicted import Prediction
from semctx.model.whereabouts.people import Located

NO_MOVEMENT = -1


def move_by_legs(prediction: Prediction, where: Located, *, online: bool) -> Prediction:
    """A model of the five movements takes this as its prediction, where it had none. Any other
    model has classifiers, which keep their say."""
    rows = where.told & ~prediction.has_movement()
    if prediction.activities == sorted(MOVEMENTS):
        probabilities = where.movements[:, np.argsort(MOVEMENTS)]
        new = rows & ~prediction.known
        prediction = prediction.revised(new, prediction.activities, probabilities, online=online)
    return replace(
        prediction, movements=np.where(rows[:, None], where.movements, prediction.movements)
    )


def movements_meant(activities: list[str], taxonomy: Taxonomy) -> Ints:
    """For each activity, the number of the movement that it is a name for, or NO_MOVEMENT."""
    names = map(taxonomy.movement_of, activities)
    return np.array([MOVEMENTS.index(name) if name else NO_MOVEMENT for name in names])


def by_movement(activities: list[str], taxonomy: Taxonomy) -> Floats:
    """Shape (activities, movements), with a 1 for each one's. Most are done while being still."""
    meant = movements_meant(activities, taxonomy)
    return np.eye(len(MOVEMENTS))[np.where(meant == NO_MOVEMENT, STILL, meant)]


def movement_column(prediction: Prediction, taxonomy: Taxonomy) -> pd.api.extensions.ExtensionArray:
    """The movement that the activity is a name for, or else the one that the sensors show."""
    meant = movements_meant(prediction.activities, taxonomy)[
        prediction.probabilities.argmax(axis=1)
    ]
    shown = np.where(
        prediction.has_movement(), np.nan_to_num(prediction.movements).argmax(axis=1), NO_MOVEMENT
    )
    codes = np.where(prediction.known & (meant != NO_MOVEMENT), meant, shown)
    return pd.array(MOVEMENTS, dtype="str").take(codes, allow_fill=True)
