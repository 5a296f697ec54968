"""Simulated logs of a study's size. The readings are noise: they serve for timing alone."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from semctx.datasets.simulator.signals import write_aac

FIRST_DAY = datetime(2024, 5, 13)
DAY_S = 86_400
DISTINCT_CLIPS = 12


def write_days(folder: Path, days: int, *, sound: bool = True) -> None:
    """The thesis app's files for each day: 25 Hz bursts, GPS at 1 Hz, and a clip a minute."""
    folder.mkdir()
    rng = np.random.default_rng(0)
    for day in (FIRST_DAY + timedelta(number) for number in range(days)):
        stamps = pd.date_range(day, periods=DAY_S, freq="s").strftime("%m/%d/%Y %H:%M:%S")
        bursts = stamps[np.arange(DAY_S) % 20 < 8].repeat(25)
        walk = np.cumsum(rng.normal(0, 1e-5, (DAY_S, 2)), axis=0)
        logs = {
            "accelerometer": pd.DataFrame(_acceleration(rng, len(bursts)), bursts),
            "gps": pd.DataFrame((walk + np.array([33.89, 35.5])).round(7), stamps),
        }
        if sound:
            logs["audio"] = pd.DataFrame(_write_clips(folder, day, rng), stamps[31::60])
        for kind, table in logs.items():
            table.to_csv(folder / f"{day:%Y-%m-%d_%H-%M-%S}_{kind}.csv", header=False)


def write_one_file(folder: Path, days: int) -> None:
    """One plain CSV of unbroken acceleration at 25 Hz: about 90 MB a day."""
    folder.mkdir()
    rng, step_ms = np.random.default_rng(0), 40
    for day in range(days):
        start_ms = pd.Timestamp(FIRST_DAY + timedelta(day)).value // 10**6
        time_ms = pd.Index(start_ms + np.arange(0, DAY_S * 1000, step_ms), name="time")
        rows = pd.DataFrame(_acceleration(rng, len(time_ms)), time_ms, [*"xyz"])
        rows.to_csv(folder / "accelerometer.csv", mode="a", header=not day)


def _acceleration(rng: np.random.Generator, rows: int) -> np.ndarray:
    return rng.normal([0, 0, 9.8], 1, (rows, 3)).round(5)


def _write_clips(folder: Path, day: datetime, rng: np.random.Generator) -> list[str]:
    names = [f"audio_{day + timedelta(minutes=m):%Y-%m-%d_%H-%M-%S}-000.m4a" for m in range(1440)]
    for number, name in enumerate(names):
        if number < DISTINCT_CLIPS:
            write_aac(folder / name, rng.normal(0, 0.05, 441_000), 44_100)
        else:
            shutil.copy(folder / names[number % DISTINCT_CLIPS], folder / name)
    return [f"/{name}" for name in names]
