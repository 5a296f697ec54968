"""The accelerometer's feature sets and the magnetometer's, for all of a person's windows."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import SECOND
from annotator.recording.alignment import Windows
from semctx.config import FeatureSettings, MotionSet
from semctx.features.motion import (
    accelerometer,
    extrasensory,
    gait,
    lockhart,
    magnetometer,
    siirtola,
)
from semctx.features.motion.grid import amplitudes, gridded_table


def accelerometer_columns(windows: Windows, settings: FeatureSettings) -> pd.DataFrame:
    sets = [_set(name, windows, settings.rate_hz) for name in dict.fromkeys(settings.accelerometer)]
    if settings.everyday:
        values = extrasensory.extrasensory_table(*_readings(windows, "acc"))
        sets.append(pd.DataFrame(values, columns=extrasensory.NAMES))
    table = pd.concat(sets, axis=1)
    rows = np.flatnonzero(~windows.recording.stream("acc")["has_gravity"])
    weightless = np.unique(np.searchsorted(windows.edges("acc"), rows, side="right") - 1)
    if len(weightless):
        valid = accelerometer.VALID_WITHOUT_GRAVITY + extrasensory.VALID_WITHOUT_GRAVITY
        table.loc[weightless, ~table.columns.isin(valid)] = np.nan
    return table


def magnetometer_columns(windows: Windows, settings: FeatureSettings) -> pd.DataFrame:
    return _gridded(magnetometer.measure, magnetometer.NAMES, windows, "mag", settings.rate_hz)


def _set(name: MotionSet, windows: Windows, rate_hz: float) -> pd.DataFrame:
    match name:
        case "standard":
            values = accelerometer.accelerometer_table(*_readings(windows, "acc"))
            return pd.DataFrame(values, columns=accelerometer.NAMES)
        case "gait":
            table = pd.DataFrame(gait.gait_table(*_readings(windows, "acc")), columns=gait.NAMES)
        case "lockhart":
            table = _gridded(
                lambda xyz: lockhart.measure(xyz, rate_hz), lockhart.NAMES, windows, "acc", rate_hz
            )
        case "siirtola":
            table = _gridded(siirtola.measure, siirtola.NAMES, windows, "acc", rate_hz)
        case "fft":
            bins = [str(number) for number in range(_points(windows, rate_hz) // 2 + 1)]
            table = _gridded(
                lambda xyz: amplitudes(np.linalg.norm(xyz, axis=0)), bins, windows, "acc", rate_hz
            )
    return table.add_prefix(f"acc.{name}_")


def _readings(windows: Windows, stream: str) -> tuple[Ints, Floats, Ints]:
    readings = windows.recording.stream(stream)
    xyz = np.stack([readings[axis].to_numpy() for axis in "xyz"])
    return readings["time_ns"].to_numpy(), xyz, windows.edges(stream)


def _points(windows: Windows, rate_hz: float) -> int:
    return max(round(windows.length_ns / SECOND * rate_hz), 1)


def _gridded(
    measure: Callable[[Floats], Floats],
    names: Sequence[str],
    windows: Windows,
    stream: str,
    rate_hz: float,
) -> pd.DataFrame:
    readings, points = _readings(windows, stream), _points(windows, rate_hz)
    return pd.DataFrame(gridded_table(measure, len(names), readings, points, rate_hz), None, names)
