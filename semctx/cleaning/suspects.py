"""Labels that deserve a second look. They are listed, and never changed."""

import numpy as np
import pandas as pd

from annotator.arrays import changes
from annotator.clock import to_ns

_STILL_M_S2 = 0.1
_STRIDING_M_S2 = 2.0
_STRIDING_PERIODICITY = 0.5
_ON_FOOT = ("walking", "running", "jogging", "upstairs", "downstairs", "stairs")
_SETTLED = (
    "working regular",
    "in a meeting",
    "watching tv",
    "relaxing",
    "sitting",
    "standing",
    "lying",
    "sleeping",
)
_VEHICLE_M_S = 8.0
_PARKED_M_S = 0.4


def suspect_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Stretches of one person's minutes in which the sensors contradict the label."""
    activity = table["activity"]
    shake = table["acc.std_magnitude"]
    still = shake < _STILL_M_S2
    striding = (shake > _STRIDING_M_S2) & (table["acc.periodicity"] > _STRIDING_PERIODICITY)
    fast = table["gps.speed_mean"] > _VEHICLE_M_S
    parked = still & (table["gps.speed_mean"] < _PARKED_M_S)
    contradictions = {
        "the phone lay still": activity.isin([*_ON_FOOT, "biking", "cycling"]) & still,
        "the phone moved at a vehicle's speed": activity.isin(_ON_FOOT + _SETTLED) & fast,
        "the phone shook as in walking": activity.isin(_SETTLED) & striding,
        "the phone neither moved nor shook": (activity == "driving normally") & parked,
    }
    reason = np.select(list(contradictions.values()), list(contradictions), "")
    begins = changes(reason) | changes(activity.fillna("").to_numpy())
    begins[1:] |= to_ns(table["time"])[1:] != to_ns(table["end"])[:-1]
    rows = table[["user", "time", "end", "utc_offset_s", "activity"]].assign(reason=reason)
    stretches = rows.groupby(np.cumsum(begins))
    found = stretches.first().assign(end=stretches["end"].last(), minutes=stretches.size())
    return found[found["reason"] != ""].reset_index(drop=True)
