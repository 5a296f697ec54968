"""Six-position calibration of an accelerometer (Bashir 2016, equations 1 and 2)."""

from functools import partial

import numpy as np
import pandas as pd

from annotator.clock import SECOND
from annotator.errors import InputError, listed
from annotator.recording.day_batches import LongRecording
from annotator.recording.recording import Recording
from annotator.recording.sensors import GRAVITY_M_S2, XYZ
from annotator.settings import ReadSettings, SensorCalibration

_AXES = list(XYZ)
_STILL_M_S2 = 0.1
_FEWEST_SAMPLES = 4
_FEWEST_SECONDS = 2
# Allows for the offsets themselves. A phone that leans 8° reads 1% too little.
_MOST_TILT_DEG = 8
_POSITIONS = {
    ("x", 1): "on its left edge",
    ("x", -1): "on its right edge",
    ("y", 1): "upright",
    ("y", -1): "upside down",
    ("z", 1): "screen up",
    ("z", -1): "screen down",
}


def calibration_of(recording: Recording) -> SensorCalibration:
    """From a recording in which the phone rests on each of its six sides, in any order."""
    readings = recording.stream("acc").query("has_gravity")
    seconds = readings.groupby(readings["time_ns"] // SECOND)[_AXES]
    still = (seconds.std().max(axis=1) < _STILL_M_S2) & (seconds.size() >= _FEWEST_SAMPLES)
    rests = seconds.mean()[still]
    least = np.linalg.norm(rests, axis=1) * np.cos(np.radians(_MOST_TILT_DEG))
    sides = {(axis, sign): rests[axis][sign * rests[axis] > least] for axis, sign in _POSITIONS}
    if missing := [_POSITIONS[side] for side in sides if len(sides[side]) < _FEWEST_SECONDS]:
        raise InputError(
            f"The phone never rests {listed(missing)}. Record acceleration with gravity while it "
            "lies still and level on each of its six sides, for five seconds each."
        )
    up = np.array([sides[axis, 1].median() for axis in _AXES])
    down = np.array([sides[axis, -1].median() for axis in _AXES])
    return SensorCalibration(
        offset=((up + down) / 2).round(4).tolist(), scale=((up - down) / 2).round(4).tolist()
    )


def calibrated(recording: LongRecording, settings: ReadSettings) -> LongRecording:
    if (calibration := settings.calibration) and "acc" in recording.streams:
        correct = partial(_corrected, calibration=calibration)
        recording.streams["acc"] = recording.streams["acc"].changed(correct)
        recording.outline.audit.note("acc", "corrected by the config's calibration")
    return recording


def _corrected(readings: pd.DataFrame, calibration: SensorCalibration) -> pd.DataFrame:
    """Where the phone took gravity out, it took the offset out with it."""
    offset = np.outer(readings["has_gravity"], calibration.offset)
    values = (readings[_AXES].to_numpy() - offset) * GRAVITY_M_S2 / np.array(calibration.scale)
    return readings.assign(**dict(zip(_AXES, values.T, strict=True)))


def uncorrected(readings: pd.DataFrame, calibration: SensorCalibration) -> pd.DataFrame:
    """As they were before this calibration was applied."""
    offset = np.outer(readings["has_gravity"], calibration.offset)
    values = readings[_AXES].to_numpy() * np.array(calibration.scale) / GRAVITY_M_S2 + offset
    return readings.assign(**dict(zip(_AXES, values.T, strict=True)))
