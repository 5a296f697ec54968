"""Simulated logs of a study's size. The readings are noise: they serve for timing alone.

Clips can be made of real recordings, since noise is slower to decode than real sound.
"""

import shutil
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from annotator.files.audio import decode
from annotator.files.file import single_file
from semctx.datasets.simulator.signals import write_aac

FIRST_DAY = datetime(2024, 5, 13)
DAY_MINUTES = 1440
DISTINCT_CLIPS = 12
CLIP_SAMPLES = 441_000
RATE_HZ = 44_100
BIT_RATE = 64_000


def real_sounds(data: Path) -> list[np.ndarray]:
    """Ten seconds of each class of the three sets of recordings."""
    sets = ("esc10", "kitchen", "speech_music")
    classes = sorted(folder for name in sets for folder in (data / name).glob("*/"))
    return [_joined(sorted(folder.glob("*.m4a"))[:5]) for folder in classes]


def _joined(clips: list[Path]) -> np.ndarray:
    sound = np.concatenate([decode(single_file(clip), RATE_HZ) for clip in clips])
    return np.resize(sound, CLIP_SAMPLES)


def write_days(
    folder: Path, days: int, *, sound: bool = True, recordings: Sequence[np.ndarray] = ()
) -> None:
    """The thesis app's files for each day: 25 Hz bursts, GPS at 1 Hz, and a clip a minute."""
    folder.mkdir()
    rng = np.random.default_rng(0)
    seconds = 60 * DAY_MINUTES
    for day in (FIRST_DAY + timedelta(number) for number in range(days)):
        stamps = pd.date_range(day, periods=seconds, freq="s").strftime("%m/%d/%Y %H:%M:%S")
        bursts = stamps[np.arange(seconds) % 20 < 8].repeat(25)
        walk = np.cumsum(rng.normal(0, 1e-5, (seconds, 2)), axis=0)
        logs = {
            "accelerometer": pd.DataFrame(_acceleration(rng, len(bursts)), bursts),
            "gps": pd.DataFrame((walk + np.array([33.89, 35.5])).round(7), stamps),
        }
        if sound:
            logs["audio"] = pd.DataFrame(
                _write_clips(folder, day, recordings or _noises(rng)), stamps[31::60]
            )
        for kind, table in logs.items():
            table.to_csv(folder / f"{day:%Y-%m-%d_%H-%M-%S}_{kind}.csv", header=False)


def write_one_file(folder: Path, days: int) -> None:
    """One plain CSV of unbroken acceleration at 25 Hz: about 90 MB a day."""
    folder.mkdir()
    rng = np.random.default_rng(0)
    step_ms = 40
    for day in range(days):
        start_ms = pd.Timestamp(FIRST_DAY + timedelta(day)).value // 10**6
        time_ms = pd.Index(start_ms + np.arange(0, DAY_MINUTES * 60_000, step_ms), name="time")
        rows = pd.DataFrame(_acceleration(rng, len(time_ms)), time_ms, ["x", "y", "z"])
        rows.to_csv(folder / "accelerometer.csv", mode="a", header=day == 0)


def _acceleration(rng: np.random.Generator, rows: int) -> np.ndarray:
    return rng.normal([0, 0, 9.8], 1, (rows, 3)).round(5)


def _noises(rng: np.random.Generator) -> list[np.ndarray]:
    return list(rng.normal(0, 0.05, (DISTINCT_CLIPS, CLIP_SAMPLES)))


def _write_clips(folder: Path, day: datetime, sounds: Sequence[np.ndarray]) -> list[str]:
    starts = pd.date_range(day, periods=DAY_MINUTES, freq="min")
    names = [f"audio_{start:%Y-%m-%d_%H-%M-%S}-000.m4a" for start in starts]
    for number, name in enumerate(names):
        if number < len(sounds):
            write_aac(folder / name, sounds[number], RATE_HZ, BIT_RATE)
        else:
            shutil.copy(folder / names[number % len(sounds)], folder / name)
    return [f"/{name}" for name in names]
