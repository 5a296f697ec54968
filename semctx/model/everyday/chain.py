"""The five movements, and the hidden Markov model that joins each row's evidence over time."""

from typing import NamedTuple, Self, get_args

import numpy as np
import pandas as pd

from annotator.arrays import Array, Floats, Mask
from semctx.config import Movement
from semctx.support.stored import Stored, StoredArray
from semctx.tables.times import window_lengths_s
from semctx.temporal.sequences import Sequences
from semctx.temporal.smoothing import Chain

MOVEMENTS: tuple[str, ...] = get_args(Movement)
STILL, WALKING, RUNNING, BIKING, VEHICLE = range(len(MOVEMENTS))
STOPPED_VEHICLE = len(MOVEMENTS)  # a state of the chain, which counts as being in a vehicle

_ON_FOOT = [STILL, WALKING, RUNNING]
_MINUTE_S = 60.0
_LONGEST_GAP_S = 1800.0


class Evidence(NamedTuple):
    """What each row's sensors say. A likelihood is 1 where its sensor is missing.

    `motion` and `speed` are likelihoods of shape (rows, movements), and `track` of shape (rows,
    states). `from_track` has the track's own probabilities of the movements, or NaN. `sensors`
    names what each row has, such as `rhythm+gps`. It is empty if that is nothing.
    """

    motion: Floats
    speed: Floats
    track: Floats
    from_track: Floats
    sensors: Array

    @classmethod
    def none(cls, rows: int) -> Self:
        return cls(
            motion=np.ones((rows, len(MOVEMENTS))),
            speed=np.ones((rows, len(MOVEMENTS))),
            track=np.ones((rows, STOPPED_VEHICLE + 1)),
            from_track=np.full((rows, len(MOVEMENTS)), np.nan),
            sensors=np.full(rows, "", object),
        )

    def take(self, rows: Mask) -> "Evidence":
        return Evidence(*(values[rows] for values in self))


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
        emissions *= evidence.track
        sequences = Sequences.of(table, _LONGEST_GAP_S)
        emissions[sequences.order[sequences.begins]] *= self.first
        rates = self.rates.astype(float)
        # Shorter windows show shorter bouts on foot, but red lights stay as long.
        window_s = np.clip(window_lengths_s(table).idxmax(), 5, _MINUTE_S)
        rates[np.ix_(_ON_FOOT, _ON_FOOT)] *= _MINUTE_S / window_s
        chain = Chain(step_s=_MINUTE_S, rates=rates - np.diag(rates.sum(axis=1)))
        states = chain.smooth(emissions, sequences, 1.0, online=online)
        states[:, VEHICLE] += states[:, STOPPED_VEHICLE]
        return states[:, : len(MOVEMENTS)]


def _weighted(likelihoods: Floats, weights: Floats) -> Floats:
    """The likelihood of each state. A missing sensor favours none of them."""
    missing = (likelihoods == 1).all(axis=1, keepdims=True)
    return np.where(missing, 1, likelihoods @ weights)
