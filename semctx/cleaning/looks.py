"""What each row looks like to the sensors, in the few numbers that the checks of labels need."""

from functools import cache

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.clock import to_ns
from annotator.labels.spans import span_at
from annotator.recording.recording import Recording
from semctx.config import FeatureSettings
from semctx.model.everyday.chain import MOVEMENTS, STILL, VEHICLE
from semctx.model.everyday.motion import motion_inputs, steps_in
from semctx.model.everyday.movement import MovementModel
from semctx.model.file import model_from_bytes
from semctx.support.resources import EVERYDAY, bundled
from semctx.tables.columns import INDEX_COLUMNS

# All that `looks_of` can use.
LOOKS_FEATURES = FeatureSettings(sensors=["acc", "gps"], everyday=True)
SHAKE = "acc.std_magnitude"
SPEED = "gps.speed_mean"
CHANCES = list(MOVEMENTS)
_FEATURES = [SHAKE, "acc.periodicity", SPEED, "gps.speed_max", "gps.stopped_share"]
_MOTION_INPUTS = [
    *("least_principal", "most_principal", "magnitude_iqr", "vertical", "horizontal"),
    *("peakedness", "skew", "band1_share", "band2_share", "band3_share", "band4_share"),
]
# These tell apart activities of one movement, however the phone is turned.
TRAITS = _FEATURES + _MOTION_INPUTS

_STILL_M_S2 = 0.1
_PARKED_M_S = 0.4
_VEHICLE_M_S = 12.0


def looks_of(table: pd.DataFrame, *, with_model: bool = True) -> pd.DataFrame:
    """For each row of a feature table: who and when, its `activity`, its TRAITS, and its CHANCES
    of each movement, which are NaN where nothing shows it. No row is marked as `corrected` yet."""
    chances = _chances_by_rule(table)
    if with_model and len(table):
        predicted, known = _movement_model().predict(table, online=False)
        chances[known] = predicted[known]
    inputs = motion_inputs(table)
    numbers = table.reindex(columns=_FEATURES).assign(**{n: inputs[n] for n in _MOTION_INPUTS})
    numbers[CHANCES] = chances
    rows = table[[*INDEX_COLUMNS, "activity"]].assign(corrected=False)
    return pd.concat([rows, numbers.astype("float32")], axis=1)


def with_corrected(looks: pd.DataFrame, person: Recording) -> pd.DataFrame:
    """Marks the person's rows whose activity a correction has settled."""
    for spans in person.corrections:
        middle_ns = to_ns(looks["time"] + (looks["end"] - looks["time"]) / 2)
        settled = span_at(spans.dropna(subset="activity"), middle_ns) >= 0
        looks = looks.assign(
            corrected=looks["corrected"] | (settled & (looks["user"] == person.user))
        )
    return looks


@cache
def _movement_model() -> MovementModel:
    path = bundled("models") / f"{EVERYDAY}.semctx"
    everyday = model_from_bytes(path.read_bytes(), EVERYDAY).everyday
    assert everyday is not None
    return everyday.movement


def _chances_by_rule(table: pd.DataFrame) -> Floats:
    """The plainest cases, for a table that lacks the everyday model's columns."""
    rows = table.reindex(columns=[SHAKE, SPEED])
    only = np.eye(len(MOVEMENTS))
    chances = np.full((len(table), len(MOVEMENTS)), np.nan)
    calm = (rows[SHAKE] < _STILL_M_S2).to_numpy()
    chances[calm] = 0.7 * only[STILL] + 0.3 * only[VEHICLE]
    chances[calm & (rows[SPEED] < _PARKED_M_S).to_numpy()] = only[STILL]
    for movement, stepping in steps_in(table).items():
        chances[stepping] = only[MOVEMENTS.index(movement)]
    chances[(rows[SPEED] > _VEHICLE_M_S).to_numpy()] = only[VEHICLE]
    return chances
