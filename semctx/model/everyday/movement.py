"""Each row's movement, from acceleration, GPS and the rows around it."""

from collections.abc import Iterable
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Mask
from semctx.classify.calibration import Calibration
from semctx.config import Movement
from semctx.features.location import travel
from semctx.features.motion import extrasensory
from semctx.model.everyday.motion import (
    INPUTS,
    Detail,
    MotionNetworks,
    detail_of,
    motion_inputs,
    stacked,
)
from semctx.model.everyday.speed import SpeedDistributions, speeds_of
from semctx.support.stored import Stored, StoredArray
from semctx.tables.times import window_lengths_s
from semctx.temporal.smoothing import Chain
from semctx.temporal.timeline import Timeline

MOVEMENTS: tuple[str, ...] = get_args(Movement)
STILL, WALKING, RUNNING, BIKING, VEHICLE = range(len(MOVEMENTS))
STOPPED_VEHICLE = len(MOVEMENTS)  # a state of the chain, which counts as being in a vehicle
COLUMNS = extrasensory.NAMES + travel.NAMES

_ON_FOOT = [STILL, WALKING, RUNNING]
_MINUTE_S = 60.0
_LONGEST_GAP_S = 1800.0


class Evidence(NamedTuple):
    """The likelihoods of shape (rows, movements), which are 1 where a sensor is missing.

    `sensors` names what each row has, such as `rhythm+gps`. It is empty if that is nothing.
    """

    motion: Floats
    speed: Floats
    sensors: Array


class MovementChain(Stored):
    """A hidden Markov model of the movements and, last, a vehicle that has stopped.

    `rates` are the changes per minute from each state to each other, and `first` has the odds of
    a sequence's first state. `motion_weights` and `speed_weights`, of shape (movements, states),
    say how far the evidence for each movement counts for each state.
    """

    rates: StoredArray
    first: StoredArray
    motion_weights: StoredArray
    speed_weights: StoredArray
    speed_power: float

    def posterior(self, evidence: Evidence, table: pd.DataFrame, *, online: bool) -> Floats:
        emissions = _weighted(evidence.motion, self.motion_weights)
        emissions *= _weighted(evidence.speed, self.speed_weights) ** self.speed_power
        timeline = Timeline.of(table, _LONGEST_GAP_S)
        emissions[timeline.order[timeline.begins]] *= self.first
        rates = self.rates.astype(float)
        # Shorter windows show shorter bouts on foot, but red lights stay as long.
        window_s = np.clip(window_lengths_s(table).idxmax(), 5, _MINUTE_S)
        rates[np.ix_(_ON_FOOT, _ON_FOOT)] *= _MINUTE_S / window_s
        chain = Chain(step_s=_MINUTE_S, rates=rates - np.diag(rates.sum(axis=1)))
        states = chain.smooth(emissions, timeline, 1.0, online=online)
        states[:, VEHICLE] += states[:, STOPPED_VEHICLE]
        return states[:, : len(MOVEMENTS)]


class MovementModel(Stored):
    """`online` and `offline` have a calibration for each name of `Evidence.sensors`."""

    motion: dict[Detail, MotionNetworks]
    speeds: SpeedDistributions
    chain: MovementChain
    online: dict[str, Calibration] = {}
    offline: dict[str, Calibration] = {}

    def evidence(self, table: pd.DataFrame) -> Evidence:
        inputs = motion_inputs(table)
        sensors = detail_of(inputs)
        motion = np.ones((len(table), len(MOVEMENTS)))
        for detail, networks in self.motion.items():
            rows = sensors == detail
            motion[rows] = networks.likelihoods(stacked(inputs, INPUTS[detail])[rows])
        speed = self.speeds.likelihoods(speeds_of(table))
        located = np.isfinite(speed).all(axis=1)
        sensors[located] = [f"{name}+gps".lstrip("+") for name in sensors[located]]
        return Evidence(motion, np.nan_to_num(speed, nan=1), sensors)

    def predict(self, table: pd.DataFrame, *, online: bool) -> tuple[Floats, Mask]:
        """Probabilities of shape (rows, movements), and which rows have acceleration or a speed.

        The other rows' probabilities are even.
        """
        evidence = self.evidence(table)
        posterior = self.chain.posterior(evidence, table, online=online)
        probabilities = np.full_like(posterior, 1 / len(MOVEMENTS))
        calibrations = self.online if online else self.offline
        for sensors, calibration in calibrations.items():
            rows = evidence.sensors == sensors
            probabilities[rows] = calibration.apply(posterior[rows])
        return probabilities, evidence.sensors != ""


def has_everyday_columns(columns: Iterable[str]) -> bool:
    """Whether the everyday model can read a table. It uses whichever of its columns are there."""
    return not set(COLUMNS).isdisjoint(columns)


def shows_movement(table: pd.DataFrame) -> Mask:
    """Whether each row has acceleration or a speed."""
    return (detail_of(motion_inputs(table)) != "") | np.isfinite(speeds_of(table).speed_m_s)


def _weighted(likelihoods: Floats, weights: Floats) -> Floats:
    """The likelihood of each state. A missing sensor favours none of them."""
    missing = (likelihoods == 1).all(axis=1, keepdims=True)
    return np.where(missing, 1, likelihoods @ weights)
