"""Simulated journeys, as plain readings of acceleration and GPS."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.builders import G

METRES_PER_DEGREE = 111_132
START = pd.Timestamp("2024-05-13T09:00+02:00")


class Kind(NamedTuple):
    rhythm_hz: float
    rhythm_g: float
    vibration_g: float
    speed_m_s: float


class Leg(NamedTuple):
    kind: str
    minutes: int
    label: str | None = None


KINDS = {
    "still": Kind(0, 0, 0.002, 0),
    "fidgeting": Kind(0.3, 0.004, 0.005, 0),
    "walking": Kind(1.85, 0.35, 0.05, 1.4),
    "running": Kind(2.75, 1.0, 0.1, 3),
    "biking": Kind(1.2, 0.08, 0.17, 5),
    "in a vehicle": Kind(1.3, 0.02, 0.035, 17),
}


def journey(folder, *legs, rate=25, fix_s=1, sensors=("acc", "gps"), stated=True, start=START):
    """Each leg is a tuple of the fields of a Leg."""
    folder.mkdir(parents=True, exist_ok=True)
    legs = [Leg(*leg) for leg in legs]
    minutes = [leg.minutes for leg in legs]
    kinds = np.repeat([KINDS[leg.kind] for leg in legs], minutes, axis=0)
    labels = np.repeat([leg.label for leg in legs], minutes)
    rng = np.random.default_rng(0)

    def sampled(step_s):
        """The times, a Kind of arrays with a value for each, and the columns that any file has."""
        time_s = np.arange(0, 60 * sum(minutes), step_s)
        minute = (time_s // 60).astype(int)
        time = start + pd.to_timedelta(np.round(time_s * 1000), "ms")
        return time_s, Kind(*kinds[minute].T), {"time": time, "activity": labels[minute]}

    if "acc" in sensors:
        time_s, kind, columns = sampled(1 / rate)
        phase = 2 * np.pi * kind.rhythm_hz * time_s
        stride = np.array([0.4 * np.sin(phase / 2), 0.5 * np.cos(phase), np.sin(phase)])
        vibration = kind.vibration_g * rng.normal(size=stride.shape)
        xyz = G * (kind.rhythm_g * stride + vibration + [[0], [0], [1]])
        table = pd.DataFrame(columns | dict(zip("xyz", xyz, strict=True)))
        table.to_parquet(folder / f"accelerometer-{start:%d}.parquet")
    if "gps" in sensors:
        time_s, kind, columns = sampled(fix_s)
        metres = np.cumsum(kind.speed_m_s * fix_s) + rng.normal(0, 1, len(time_s))
        columns |= {"latitude": 45 + metres / METRES_PER_DEGREE, "longitude": 7.0, "accuracy": 6.0}
        if stated:
            columns["speed"] = kind.speed_m_s
        pd.DataFrame(columns).to_parquet(folder / f"gps-{start:%d}.parquet")
    return folder


def copy_phones(data, folder):
    """One phone from each of MobilityNet's routes, as a data set in the `folder`."""
    phones = [("user", "in", ["ios-3-091015", "ios-3-072218", "ios-2-072817"])]
    (folder / "mobilitynet" / "logs").mkdir(parents=True)
    for name in ("mobilitynet/truth.parquet", "mobilitynet/logs/gps.parquet"):
        pd.read_parquet(data / name, filters=phones).to_parquet(folder / name)
