"""Magnetometer features: Siirtola's 28 of the field's strength, its mean, and how it turns."""

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats
from annotator.clock import SECOND
from semctx.features.motion import siirtola
from semctx.features.motion.grid import gridded_table, one_window
from semctx.features.segments import ratio

ADDED_NAMES = ("mag.mean", "mag.turn_deg")
NAMES = (*(f"mag.{name}" for name in siirtola.NAMES), *ADDED_NAMES)


def magnetometer_features(
    time_s: ArrayLike, xyz: ArrayLike, *, rate_hz: float = 50.0
) -> dict[str, float]:
    """Measure one window of the magnetic field.

    Parameters
    ----------
    time_s : array of shape (n,)
        Seconds, datetimes or timedeltas. Numbers that cannot be seconds are refused.
    xyz : array of shape (n, 3)
        The field, in any unit.
    rate_hz : float
        The rate to which the window is resampled first.

    Returns
    -------
    dict
        The `mag.*` features: the 28 of Siirtola and others (2016), the mean, and how it turns.

    Examples
    --------
    >>> magnetometer_features(np.arange(50) / 50, np.tile([0, 30, 40], (50, 1)))["mag.mean"]
    50.0
    """
    readings = one_window(time_s, xyz)
    length_s = np.ptp(readings.time_ns) / SECOND if len(readings.time_ns) else 0
    points = round(length_s * rate_hz) + 1
    [row] = gridded_table(measure, len(NAMES), readings, points, rate_hz)
    return dict(zip(NAMES, row.tolist(), strict=True))


def measure(xyz: Floats) -> Floats:
    """From (3, windows, points) to (windows, NAMES)."""
    size = np.linalg.norm(xyz, axis=0)
    directions = np.where(np.isnan(size), np.nan, ratio(xyz, size))
    steadiness = np.linalg.norm(np.nanmean(directions, axis=2), axis=0)
    turn_deg = np.degrees(np.arccos(steadiness.clip(max=1)))
    return np.column_stack([siirtola.measure(xyz), np.nanmean(size, axis=1), turn_deg])
