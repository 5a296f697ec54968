"""Simulated walking and running.

Nearly all of the recorded running is from trouser pockets, where the swing of the leg hides the
steps. On an arm, in a hand or in a bag, a phone feels mostly the steps, which come faster in a run.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.clock import SECOND
from semctx.features.motion import extrasensory


class _Gait(NamedTuple):
    """The ranges of the steps' rate, and of their vertical size."""

    steps_hz: tuple[float, float]
    size_m_s2: tuple[float, float]


_GAITS = {
    "walking": _Gait(steps_hz=(1.4, 2.2), size_m_s2=(1.2, 5.0)),
    "running": _Gait(steps_hz=(2.4, 3.3), size_m_s2=(5.0, 15.0)),
}
_PIECES = 600
_RATE_HZ = 40
_VERTICAL = 2  # the axis z
_GRAVITY = np.array([[0], [0], [9.81]])
# Multiples of the step rate: the stride, the step itself, and overtones.
_HARMONICS = np.array([0.5, 1, 1.5, 2, 3])
_LARGEST_SHARES = np.array([0.4, 0.7, 0.25, 0.4, 0.2])


def simulated_gait() -> pd.DataFrame:
    """A row of ExtraSensory's features for each simulated piece, with its `activity`."""
    rng = np.random.default_rng(0)
    samples = extrasensory.PIECE_S * _RATE_HZ
    activities = np.repeat(list(_GAITS), _PIECES)
    xyz = np.hstack([_piece(_GAITS[activity], samples, rng) for activity in activities])
    time_ns = np.arange(xyz.shape[1]) * (SECOND // _RATE_HZ)
    values = extrasensory.extrasensory_table(time_ns, xyz, np.arange(len(activities) + 1) * samples)
    return pd.DataFrame(values, columns=extrasensory.NAMES).assign(user="", activity=activities)


def _piece(gait: _Gait, samples: int, rng: np.random.Generator) -> Floats:
    wander = np.cumsum(rng.normal(0, rng.uniform(0, 0.03), samples))
    phase = 2 * np.pi * rng.uniform(*gait.steps_hz) * np.arange(samples) / _RATE_HZ + wander
    shares = rng.random((3, len(_HARMONICS))) * _LARGEST_SHARES * rng.random()
    shares[_VERTICAL, _HARMONICS == 1] = 1
    shifts = rng.uniform(0, 2 * np.pi, (*shares.shape, 1))
    motion = (shares[..., None] * np.sin(_HARMONICS[:, None] * phase + shifts)).sum(axis=1)
    motion += rng.normal(0, rng.uniform(0, 0.45), motion.shape)
    return _GRAVITY + rng.uniform(*gait.size_m_s2) * motion
