"""The rule for being stuck in traffic. No labels were at hand to learn it from."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Mask
from annotator.clock import MINUTE, to_ns
from semctx.model.everyday.speed import speeds_of

SPAN_NS = 5 * MINUTE
_LEAST_COVERED = 0.75  # of the span, by rows with a speed
_LEAST_IN_VEHICLE = 0.5
_MOST_MEAN_M_S = 3.0
_GOING_M_S = 1.5
_STOPPED_M_S = 1.0
# A train stands and then speeds away, while a queue creeps on in most minutes.
_FREE_M_S = 9.0
_LEAST_GOING = 0.55
_LEAST_STOPPING = 0.55


def stuck_in_traffic(table: pd.DataFrame, in_vehicle: Floats, *, online: bool) -> Mask:
    """The rows that end five minutes of stop and go, and offline the others of those minutes."""
    stuck = np.zeros(len(table), bool)
    high = speeds_of(table).speed_m_s
    given = table.reindex(
        columns=["gps.speed_mean", "gps.track_low_speed", "gps.location_min_speed"]
    )
    low = given.min(axis=1).fillna(pd.Series(high, table.index)).to_numpy(float)
    mean = given["gps.speed_mean"].fillna(pd.Series((low + high) / 2, table.index)).to_numpy(float)
    signs = np.column_stack(
        [in_vehicle, mean, high > _GOING_M_S, low < _STOPPED_M_S, high > _FREE_M_S]
    )
    start_ns = to_ns(table["time"])
    end_ns = to_ns(table["end"])
    for own in table.groupby("user").indices.values():
        rows = own[np.isfinite(high[own])]
        rows = rows[np.argsort(start_ns[rows], kind="stable")]
        after = np.arange(len(rows)) + 1
        first = np.searchsorted(start_ns[rows], start_ns[rows] - SPAN_NS, "right")
        running = np.vstack([np.zeros(signs.shape[1]), signs[rows].cumsum(axis=0)])
        count = after - first
        fires = _is_stop_and_go((running[after] - running[first]) / count[:, None])
        length_ns = end_ns[rows] - start_ns[rows]
        covered_ns = np.minimum(count * length_ns, end_ns[rows] - start_ns[rows[first]])
        fires &= covered_ns >= _LEAST_COVERED * SPAN_NS
        if not online:
            begun = np.bincount(first[fires], minlength=len(rows)).cumsum()
            fires = begun > fires.cumsum() - fires
        stuck[rows] = fires
    return stuck


def _is_stop_and_go(means: Floats) -> Mask:
    in_vehicle, speed_m_s, going, stopping, free = means.T
    slow = (speed_m_s < _MOST_MEAN_M_S) & (free == 0)
    halting = (going >= _LEAST_GOING) & (stopping >= _LEAST_STOPPING)
    return (in_vehicle >= _LEAST_IN_VEHICLE) & slow & halting
