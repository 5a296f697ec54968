"""Signs that a person's situation has changed, from whichever sensors a table has."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import to_ns
from semctx.features.motion import extrasensory
from semctx.tables.columns import columns_of
from semctx.temporal.means import recent_means

REACH_S = 3 * 3600.0  # of an answer

_G = 9.80665
_SMOOTHING_S = 180
_MOVING_G = 0.1
_MOVING_M_S = 1.2
_SPEEDS = ["gps.location_max_speed", "gps.speed_mean"]


class Cues(NamedTuple):
    """For one person's rows in order of time. None of them depends on a later row.

    `sound_step` is the usual squared change of each `sound` column from one row to the next.
    """

    sound: Floats
    sound_step: Floats
    down: Floats
    motion_g: Floats
    moving_minutes: Floats
    travel_m: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        def measured(ours: list[str], theirs: tuple[str, ...]) -> Floats:
            own, other = (rows.reindex(columns=names).to_numpy(float) for names in (ours, theirs))
            return np.where(np.isnan(own), other, own / _G)

        time_ns, sound = to_ns(rows["time"]), rows[columns_of(["audio"], rows)].to_numpy(float)
        steps = np.diff(sound, axis=0, prepend=sound[:1] * np.nan) ** 2
        mean = measured([f"acc.mean_{axis}" for axis in "xyz"], extrasensory.MEAN_NAMES)
        motion_g = measured(["acc.std_magnitude"], extrasensory.MAGNITUDE_NAMES[1:2])[:, 0]
        minutes = (rows["end"] - rows["time"]).dt.total_seconds().to_numpy() / 60
        speed = rows.reindex(columns=_SPEEDS).bfill(axis=1).to_numpy(float)[:, 0]
        return cls(
            sound=recent_means(sound, time_ns, _SMOOTHING_S),
            sound_step=recent_means(steps, time_ns, REACH_S),
            down=mean / np.linalg.norm(mean, axis=1, keepdims=True).clip(min=1e-3),
            motion_g=motion_g,
            moving_minutes=np.cumsum(minutes * (motion_g > _MOVING_G)),
            travel_m=np.cumsum(np.where(speed > _MOVING_M_S, 60 * minutes * speed, 0)),
        )

    def changes(self, row: Ints, other: Ints) -> list[Floats]:
        """Between pairs of rows: in the sound, the phone's slope and its motion; and how long it
        moved between them. A missing sensor gives NaN."""
        step = np.where(self.sound_step[row] > 1e-12, self.sound_step[row], np.nan)
        sound = np.log1p((self.sound[row] - self.sound[other]) ** 2 / step)
        count = (~np.isnan(sound)).sum(axis=1)
        turned = np.linalg.norm(self.down[row] - self.down[other], axis=1)
        now, then = (np.log(self.motion_g[rows].clip(min=0) + 0.003) for rows in (row, other))
        moved = np.abs(self.moving_minutes[row] - self.moving_minutes[other])
        return [
            np.log1p(np.abs(self.travel_m[row] - self.travel_m[other]) / 100),
            np.nansum(sound, axis=1) / np.where(count > 0, count, np.nan),
            np.log(turned + 0.01),
            now,
            then,
            np.log1p(moved) + 0 * now,
        ]
