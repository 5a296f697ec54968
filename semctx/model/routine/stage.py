"""The routine model's stage of prediction."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from semctx.config.movements import AT_REST
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.predicted import Prediction
from semctx.model.routine.model import RoutineModel
from semctx.model.routine.traffic import stuck_in_traffic

_STILL = "still"
_VEHICLE = "in a vehicle"
_STUCK = "stuck in traffic"
_JUST_AHEAD = 1.001


def routine_activities(activities: Collection[str]) -> list[str]:
    """What the stage makes of these activities."""
    stuck = [_STUCK] if _VEHICLE in activities else []
    return sorted({*activities, *AT_REST, *stuck} - {_STILL})


def share_out_routine(
    prediction: Prediction,
    routine: RoutineModel,
    table: pd.DataFrame,
    roles: pd.Series,
    slots: pd.DataFrame,
    labelled: Collection[str],
    *,
    online: bool,
) -> Prediction:
    """Share out what is left on `still` and `in a vehicle`. `labelled` are the person's own.

    The three activities at rest are the group `still`, on which an unsure answer falls back.
    """
    activities = routine_activities(prediction.activities)
    probabilities = prediction.probabilities_of(activities)
    at_rest = np.array([activities.index(name) for name in AT_REST])

    # A filled minute has already taken some of these from its neighbours.
    ours = np.isin(prediction.activities, [_STILL, *(set(AT_REST) - set(labelled))])
    rival = prediction.probabilities[:, ~ours].max(axis=1, initial=0)
    is_still = prediction.known & (prediction.probabilities[:, ours].sum(axis=1) > rival)

    shares, telling = routine.shares(table, roles, slots, online=online)
    probabilities[:, at_rest] += prediction.probabilities_of([_STILL]) * shares
    _keep_ahead(probabilities, is_still, at_rest)
    # What the routine adds to one of the person's own activities must not help it over its bar.
    added = probabilities.max(axis=1) - prediction.confidence()

    if _VEHICLE in activities:
        in_vehicle = np.nan_to_num(prediction.movements[:, MOVEMENTS.index(_VEHICLE)])
        stuck = stuck_in_traffic(table, in_vehicle, online=online)
        vehicle = activities.index(_VEHICLE)
        probabilities[stuck, activities.index(_STUCK)] += probabilities[stuck, vehicle]
        probabilities[stuck, vehicle] = 0

    probabilities[~prediction.known] = 1 / len(activities)
    least = prediction.least_for_activity
    return replace(
        prediction,
        activities=activities,
        probabilities=probabilities,
        least_for_activity=np.where(is_still, np.where(telling, np.nan, np.inf), least + added),
        least_for_group=np.where(is_still, least, prediction.least_for_group),
        uses_future=prediction.uses_future if online else prediction.uses_future | prediction.known,
    )


def _keep_ahead(probabilities: Floats, rows: Mask, at_rest: Ints) -> None:
    """Being split in three must not turn a still person into a walker. Where it would, the
    likeliest of the three takes from the other two."""
    rival = np.delete(probabilities, at_rest, axis=1).max(axis=1, initial=0)
    behind = np.flatnonzero(rows & (probabilities[:, at_rest].max(axis=1) <= rival))
    cells = np.ix_(behind, at_rest)
    own = probabilities[cells]
    total = own.sum(axis=1, keepdims=True)
    best = own.max(axis=1, keepdims=True)
    wanted = np.minimum(_JUST_AHEAD * rival[behind, None], total)
    is_best = np.arange(len(at_rest)) == own.argmax(axis=1, keepdims=True)
    probabilities[cells] = np.where(is_best, wanted, own * (total - wanted) / (total - best))
