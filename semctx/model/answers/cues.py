"""Signs that a person's situation has changed, from whichever sensors a table has."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import to_ns
from semctx.features.audio import events
from semctx.tables.columns import columns_of
from semctx.temporal.means import recent_means

REACH_S = 3 * 3600.0  # an answer says nothing of rows that are further off

_G = 9.80665
_SMOOTHING_S = 180
_MOVING_G = 0.1
_MOVING_M_S = 1.2
_NOISE_G = 0.003


class Cues(NamedTuple):
    """For one person's rows in order of time. None of them depends on a later row.

    `sound_step` is the usual squared change of each `sound` column from one row to the next.
    `down` is the direction of gravity. `moving_minutes` and `travel_m` are running totals.
    """

    sound: Floats
    sound_step: Floats
    down: Floats
    motion_g: Floats
    moving_minutes: Floats
    travel_m: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame) -> Self:
        def column(name: str) -> Floats:
            return rows[name].to_numpy(float) if name in rows else np.full(len(rows), np.nan)

        def in_g(name: str, extrasensory_name: str) -> Floats:
            return _first_measured(column(name) / _G, column(extrasensory_name))

        time_ns = to_ns(rows["time"])
        minutes = (rows["end"] - rows["time"]).dt.total_seconds().to_numpy() / 60
        # The scorer learnt without sound events, and asking for `sound` must not change it.
        audio = [name for name in columns_of(["audio"], rows) if name not in events.NAMES]
        sound = rows[audio].to_numpy(float)
        sound_steps = np.diff(sound, axis=0, prepend=np.nan) ** 2
        mean_g = np.column_stack(
            [in_g(f"acc.mean_{axis}", f"acc.raw_acc_3d_mean_{axis}") for axis in "xyz"]
        )
        motion_g = in_g("acc.std_magnitude", "acc.raw_acc_magnitude_stats_std")
        speed_m_s = _first_measured(column("gps.location_max_speed"), column("gps.speed_mean"))
        return cls(
            sound=recent_means(sound, time_ns, _SMOOTHING_S),
            sound_step=recent_means(sound_steps, time_ns, REACH_S),
            down=mean_g / np.linalg.norm(mean_g, axis=1, keepdims=True).clip(min=1e-3),
            motion_g=motion_g,
            moving_minutes=np.cumsum(np.where(motion_g > _MOVING_G, minutes, 0)),
            travel_m=np.cumsum(np.where(speed_m_s > _MOVING_M_S, 60 * minutes * speed_m_s, 0)),
        )

    def changes(self, row: Ints, other: Ints) -> dict[str, Floats]:
        """What changed between pairs of rows, on logarithmic scales. A missing sensor gives NaN.

        The scorer that comes with semctx relies on their order.
        """
        usual_step = np.where(self.sound_step[row] > 1e-12, self.sound_step[row], np.nan)
        sound = np.log1p((self.sound[row] - self.sound[other]) ** 2 / usual_step)
        sound_columns = (~np.isnan(sound)).sum(axis=1)
        turned = np.linalg.norm(self.down[row] - self.down[other], axis=1)
        motion = np.log(self.motion_g.clip(min=0) + _NOISE_G)
        moving_minutes = np.abs(self.moving_minutes[row] - self.moving_minutes[other])
        return {
            "travel": np.log1p(np.abs(self.travel_m[row] - self.travel_m[other]) / 100),
            "sound": np.nansum(sound, axis=1) / np.where(sound_columns > 0, sound_columns, np.nan),
            "slope": np.log(turned + 0.01),
            "motion": motion[row],
            "motion_then": motion[other],
            "moving_time": np.where(np.isnan(motion[row]), np.nan, np.log1p(moving_minutes)),
        }


def _first_measured(preferred: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(preferred), otherwise, preferred)
