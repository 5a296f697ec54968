"""Labels that deserve a second look. They are listed, and never changed."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

import numpy as np
import pandas as pd

from annotator.arrays import changes
from annotator.clock import to_ns

_STILL_M_S2 = 0.1
_STRIDING_M_S2 = 2.0
_ON_FOOT = ("walking", "running", "jogging", "upstairs", "downstairs", "stairs")
_SETTLED = (
    *("working regular", "in a meeting", "watching tv", "relaxing"),
    *("sitting", "standing", "lying", "sleeping"),
)
_VEHICLE_M_S = 8.0
_CLOSE_SPELLING = 0.82


def suspect_labels(table: pd.DataFrame) -> pd.DataFrame:
    """Stretches of one person's minutes in which the sensors contradict the label."""
    activity, shake, speed = table["activity"], table["acc.std_magnitude"], table["gps.speed_mean"]
    still, fast = shake < _STILL_M_S2, speed > _VEHICLE_M_S
    contradictions = {
        "the phone lay still": activity.isin([*_ON_FOOT, "biking", "cycling"]) & still,
        "the phone moved at a vehicle's speed": activity.isin(_ON_FOOT + _SETTLED) & fast,
        "the phone shook as in walking": activity.isin(_SETTLED)
        & (shake > _STRIDING_M_S2)
        & (table["acc.periodicity"] > 0.5),
        "the phone neither moved nor shook": (activity == "driving normally")
        & still
        & (speed < 0.4),
    }
    reason = np.select(list(contradictions.values()), list(contradictions), "")
    begins = changes(reason) | changes(activity.fillna("").to_numpy())
    begins[1:] |= to_ns(table["time"])[1:] != to_ns(table["end"])[:-1]
    rows = table[["user", "time", "end", "utc_offset_s", "activity"]].assign(reason=reason)
    stretches = rows.groupby(np.cumsum(begins))
    found = stretches.first().assign(end=stretches["end"].last(), minutes=stretches.size())
    return found[found["reason"] != ""].reset_index(drop=True)


def likely_misspellings(used: Iterable[str], known: Collection[str]) -> list[str]:
    """A sentence for each label that is close to a known one, or to a commoner one of its own.

    `used` has the commonest label first.
    """
    accepted, remarks = list(known), []
    for label in used:
        close = (
            [] if label in accepted else get_close_matches(label, accepted, cutoff=_CLOSE_SPELLING)
        )
        # "level 1" and "level 2" are close, and meant to be.
        if close := [
            other
            for other in close
            if _letters(other) != _letters(label) or not any(map(str.isdigit, label))
        ]:
            remarks.append(
                f'The label "{label}" is close to "{close[0]}", and is kept apart. If they are the '
                f'same, put "{label}" = "{close[0]}" under [logs.aliases] in the config.'
            )
        else:
            accepted.append(label)
    return remarks


def _letters(label: str) -> str:
    return "".join(filter(str.isalpha, label))
