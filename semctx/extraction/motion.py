"""The measures of the accelerometer's families and the magnetometer's."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from annotator.arrays import Floats, Mask
from annotator.clock import SECOND
from annotator.recording.alignment import Grid, Windows
from semctx.config import Config
from semctx.extraction.measured import Measured
from semctx.features.motion import (
    accelerometer,
    extrasensory,
    gait,
    lockhart,
    magnetometer,
    siirtola,
)
from semctx.features.motion.grid import Samples, amplitudes, gridded_table


def measure_standard(windows: Windows, config: Config) -> Measured:
    values = accelerometer.accelerometer_table(*_readings(windows, "acc"))
    valid = np.isin(accelerometer.NAMES, accelerometer.VALID_WITHOUT_GRAVITY)
    return _needing_gravity(values, windows, valid)


def measure_extrasensory(windows: Windows, config: Config) -> Measured:
    values = extrasensory.extrasensory_table(*_readings(windows, "acc"))
    valid = np.isin(extrasensory.NAMES, extrasensory.VALID_WITHOUT_GRAVITY)
    return _needing_gravity(values, windows, valid)


def measure_gait(windows: Windows, config: Config) -> Measured:
    return _needing_gravity(gait.gait_table(*_readings(windows, "acc")), windows)


def measure_lockhart(windows: Windows, config: Config) -> Measured:
    measure = partial(lockhart.measure, rate_hz=config.features.rate_hz)
    return _needing_gravity(_gridded(measure, lockhart.NAMES, windows, "acc", config), windows)


def measure_siirtola(windows: Windows, config: Config) -> Measured:
    values = _gridded(siirtola.measure, siirtola.NAMES, windows, "acc", config)
    return _needing_gravity(values, windows)


class FftNames(Sequence[str]):
    """One for each frequency, from 0 Hz to half of the rate.

    They are made on demand: training asks about them for any table, and a long window has millions.
    """

    def __init__(self, config: Config) -> None:
        self._bins = range(_grid_points(config) // 2 + 1)

    def __len__(self) -> int:
        return len(self._bins)

    def __getitem__(self, index: int) -> str:  # type: ignore[override]
        return f"acc.fft_{self._bins[index]}"

    def __contains__(self, name: object) -> bool:
        match = re.fullmatch(r"acc\.fft_(0|[1-9][0-9]*)", str(name))
        return match is not None and int(match[1]) in self._bins


def measure_fft(windows: Windows, config: Config) -> Measured:
    def spectrum(xyz: Floats) -> Floats:
        return amplitudes(np.linalg.norm(xyz, axis=0))

    return _needing_gravity(_gridded(spectrum, FftNames(config), windows, "acc", config), windows)


def measure_magnetometer(windows: Windows, config: Config) -> Measured:
    return Measured(_gridded(magnetometer.measure, magnetometer.NAMES, windows, "mag", config))


def _needing_gravity(values: Floats, windows: Windows, valid: Mask | None = None) -> Measured:
    """Empty each window that has a reading without gravity, except for the `valid` columns."""
    rows = np.flatnonzero(~windows.recording.stream("acc")["has_gravity"].to_numpy())
    weightless = np.diff(np.searchsorted(rows, windows.edges("acc"))) > 0
    invalid = np.ones(values.shape[1], bool) if valid is None else ~valid
    values[np.ix_(weightless, invalid)] = np.nan
    return Measured(values)


def _readings(windows: Windows, stream: str) -> Samples:
    readings = windows.recording.stream(stream)
    xyz = np.stack([readings[axis].to_numpy() for axis in "xyz"])
    return Samples(readings["time_ns"].to_numpy(), xyz, windows.edges(stream))


def _grid_points(config: Config) -> int:
    length_s = Grid.of(config.window_s).length_ns / SECOND
    return max(round(length_s * config.features.rate_hz), 1)


def _gridded(
    measure: Callable[[Floats], Floats],
    names: Sequence[str],
    windows: Windows,
    stream: str,
    config: Config,
) -> Floats:
    """Resample each window at the config's rate, and measure that."""
    readings = _readings(windows, stream)
    points = _grid_points(config)
    return gridded_table(measure, len(names), readings, points, config.features.rate_hz)
