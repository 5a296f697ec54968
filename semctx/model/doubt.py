"""Which windows a person should be asked about."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import SECOND, to_ns
from semctx.model.fitted import FittedModel
from semctx.model.prediction import as_context, predictions_of
from semctx.tables.columns import columns_of

# An answer speaks for its neighbours too, so questions keep this many windows apart.
_WINDOWS_APART = 20


def most_doubtful(model: FittedModel, table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The context of at most `count` rows of each person, with their `doubt`."""
    settings = model.config.classifier
    predictions = predictions_of(model, table, online=False, precision=settings.precision)
    activity = predictions["activity"]
    doubt = doubt_of(activity.probabilities)
    table = table.assign(activity=table.get("activity"))
    chosen: list[int] = []
    for rows in table.groupby("user").indices.values():
        person = table.iloc[rows]
        teaches = activity.known[rows] & _has_evidence(person, model.all_features())
        chosen.extend(rows[spaced(person, np.where(teaches, doubt[rows], np.nan), count)])
    context = as_context(predictions, table, settings.taxonomy, settings.precision)
    return context.assign(doubt=doubt).iloc[chosen].reset_index(drop=True)


def doubt_of(probabilities: Floats) -> Floats:
    """From 0 to 1: how close the runner-up is to the likeliest activity."""
    # A column of zeros is the runner-up of a model that knows only one activity.
    ordered = np.sort(np.pad(probabilities, ((0, 0), (1, 0))), axis=1)
    return 1 - (ordered[:, -1] - ordered[:, -2])


def spaced(person: pd.DataFrame, worth: Floats, count: int) -> Ints:
    """The worthiest of one person's rows that are not near a label or near each other.

    A row whose worth is NaN is never chosen.
    """
    time_ns = to_ns(person["time"])
    window_s = (person["end"] - person["time"]).median().total_seconds()
    apart_ns = _WINDOWS_APART * window_s * SECOND
    labelled_ns = np.sort(time_ns[person["activity"].notna().to_numpy()])
    first_near = np.searchsorted(labelled_ns, time_ns - apart_ns, "right")
    after_near = np.searchsorted(labelled_ns, time_ns + apart_ns)
    free = (first_near == after_near) & ~np.isnan(worth)
    chosen: list[int] = []
    while len(chosen) < count and free.any():
        best = int(np.where(free, worth, -np.inf).argmax())
        chosen.append(best)
        free &= np.abs(time_ns - time_ns[best]) >= apart_ns
    return np.array(chosen, int)


def _has_evidence(person: pd.DataFrame, features: list[str]) -> Mask:
    """Which rows have motion or position. If none has, which have any of the features.

    A model doubts the other rows most, but for want of readings, which no label can make up for.
    """
    measured = person.reindex(columns=features).notna()
    has_movement = measured[columns_of(["acc", "gps"], features)].any(axis=1)
    return (has_movement if has_movement.any() else measured.any(axis=1)).to_numpy()
