"""What the track around a row says of movement.

A bike keeps its speed, town traffic stops and starts, and the drift of a phone at rest gets
nowhere. So the networks read the speeds over one, three and seven minutes and how even they are,
how far the track gets in a quarter of an hour, and how frequent and accurate the fixes are.
"""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from semctx.classify.calibration import Calibration
from semctx.model.everyday.chain import MOVEMENTS, STILL, VEHICLE
from semctx.model.everyday.motion import MotionNetworks, stacked
from semctx.model.everyday.track_rows import track_inputs
from semctx.support.stored import Stored, StoredArray

_LEAST_PROBABILITY = 0.003  # the networks may be wrong, however sure they are


class TrackView(Stored):
    """Reads the track on both sides of a row or, if `online`, the track behind it.

    `shares` says how common each movement was in what the networks learnt from. `weights` has
    shape (movements, states of the chain), and says how far the evidence for each movement counts
    for each state. `weights_beside_motion` serves the rows with acceleration.

    The last two fields serve the rows that have nothing but the track. `confusions` has shape
    (movements, movements): where the model sees the first, how often it was the second on routes
    that it had not learnt from. So each answer is only as sure as that answer has proved to be.
    """

    online: bool
    inputs: list[str]
    networks: MotionNetworks
    shares: StoredArray
    weights: StoredArray
    weights_beside_motion: StoredArray
    power: float
    calibration: Calibration = Calibration()
    confusions: StoredArray

    def probabilities(self, table: pd.DataFrame) -> Floats:
        """Shape (rows, movements), with NaN for a row that is on no track."""
        probabilities = np.full((len(table), len(MOVEMENTS)), np.nan)
        for rows, inputs in track_inputs(table, online=self.online):
            probabilities[rows] = self.networks.likelihoods(stacked(inputs, self.inputs))
        return probabilities

    def emissions(self, probabilities: Floats, has_motion: Mask) -> Floats:
        """The likelihood of each state of the chain."""
        likelihoods = (probabilities + _LEAST_PROBABILITY) / self.shares
        alone = likelihoods @ self.weights
        beside_motion = likelihoods @ self.weights_beside_motion
        return np.where(has_motion[:, None], beside_motion, alone) ** self.power

    def sharpened(self, posterior: Floats, probabilities: Floats) -> Floats:
        """The chain's posterior, with each row's own `probabilities` counted once more.

        The networks have seen the neighbouring minutes already, so the chain alone would smooth
        twice and be late at every change.
        """
        own = probabilities + _LEAST_PROBABILITY
        if self.online:  # until it moves on, a vehicle at a stop looks like rest
            own[:, VEHICLE] += own[:, STILL]
        both = posterior * own
        return both / both.sum(axis=1, keepdims=True)

    def calibrated(self, sharpened: Floats) -> Floats:
        return self.calibration.apply(sharpened) @ self.confusions


class TrackModel(Stored):
    online: TrackView
    offline: TrackView

    def view(self, *, online: bool) -> TrackView:
        return self.online if online else self.offline
