"""Simulated journeys, as plain readings of acceleration and GPS."""

import numpy as np
import pandas as pd

from tests.builders import G

METRES_PER_DEGREE = 111_132
START = pd.Timestamp("2024-05-13T09:00+02:00")
# Each kind's rhythm in Hz and its size in g, its vibration in g, and its speed in m/s.
KINDS = {
    "still": (0, 0, 0.002, 0),
    "fidgeting": (0.3, 0.004, 0.005, 0),
    "walking": (1.85, 0.35, 0.05, 1.4),
    "running": (2.75, 1.0, 0.1, 3),
    "biking": (1.2, 0.08, 0.17, 5),
    "in a vehicle": (1.3, 0.02, 0.035, 17),
}


def journey(folder, *legs, rate=25, fix_s=1, sensors=("acc", "gps"), stated=True, start=START):
    """Each leg is a kind and its minutes, and perhaps a label."""
    folder.mkdir(parents=True, exist_ok=True)
    kinds, labels = (
        np.repeat([(*leg, None)[n] for leg in legs], [leg[1] for leg in legs]) for n in (0, 2)
    )
    values, rng = np.array([KINDS[kind] for kind in kinds]), np.random.default_rng(0)

    def at(step_s):
        time_s = np.arange(0, 60 * len(kinds), step_s)
        minute = (time_s // 60).astype(int)
        columns = {"time": start + pd.to_timedelta(np.round(time_s * 1000), "ms")}
        return time_s, values[minute].T, columns | {"activity": labels[minute]}

    if "acc" in sensors:
        time_s, (hz, size, noise, _), columns = at(1 / rate)
        phase = 2 * np.pi * hz * time_s
        motion = size * np.array([0.4 * np.sin(phase / 2), 0.5 * np.cos(phase), np.sin(phase)])
        xyz = G * (motion + noise * rng.normal(size=motion.shape) + [[0], [0], [1]])
        table = pd.DataFrame(columns | dict(zip("xyz", xyz, strict=True)))
        table.to_parquet(folder / f"accelerometer-{start:%d}.parquet")
    if "gps" in sensors:
        time_s, (*_, speed), columns = at(fix_s)
        metres = np.cumsum(speed * fix_s) + rng.normal(0, 1, len(speed))
        columns |= {"latitude": 45 + metres / METRES_PER_DEGREE, "longitude": 7.0, "accuracy": 6.0}
        table = pd.DataFrame(columns | ({"speed": speed} if stated else {}))
        table.to_parquet(folder / f"gps-{start:%d}.parquet")
    return folder
