"""Which windows a person should be asked about."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import SECOND, to_ns

# An answer speaks for its neighbours too, so questions keep this many windows apart.
_WINDOWS_APART = 20


def doubt_of(probabilities: Floats) -> Floats:
    """From 0 to 1: how close the runner-up is to the likeliest activity."""
    ordered = np.sort(np.pad(probabilities, ((0, 0), (1, 0))), axis=1)
    return 1 - (ordered[:, -1] - ordered[:, -2])


def spaced(person: pd.DataFrame, worth: Floats, count: int) -> Ints:
    """The worthiest of one person's rows that are not near a label or near each other."""
    time = to_ns(person["time"])
    apart = _WINDOWS_APART * (person["end"] - person["time"]).median().total_seconds() * SECOND
    labelled = np.sort(time[person["activity"].notna().to_numpy()])
    free = np.searchsorted(labelled, time - apart, "right") == np.searchsorted(
        labelled, time + apart
    )
    chosen: list[int] = []
    while len(chosen) < count and free.any():
        chosen.append(int(np.where(free, worth, -np.inf).argmax()))
        free &= np.abs(time - time[chosen[-1]]) >= apart
    return np.array(chosen, int)
