"""The rows that were put into the gaps between readings, and which of them can be told."""

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.clock import to_ns

OBSERVED = "observed"

_NEIGHBOURS_WITHIN = pd.Timedelta(minutes=10)


def is_filled(table: pd.DataFrame) -> Mask:
    """The rows that were put into the gaps between readings."""
    if OBSERVED not in table:
        return np.zeros(len(table), bool)
    return ~table[OBSERVED].to_numpy(bool, na_value=True)


def beside_evidence(table: pd.DataFrame, has_evidence: Mask, *, online: bool) -> Mask:
    """The filled rows that have no evidence, but follow some closely or, offline, precede it."""
    wanting = is_filled(table) & ~has_evidence
    if not wanting.any():
        return wanting
    order = np.argsort(to_ns(table["time"]), kind="stable")
    times = table[["time", "end"]].iloc[order].reset_index(drop=True)
    of_evidence = times[has_evidence[order]].reindex(times.index)
    by_user = of_evidence.groupby(table["user"].to_numpy()[order])
    near = times["time"] - by_user["end"].ffill() < _NEIGHBOURS_WITHIN
    if not online:
        near |= by_user["time"].bfill() - times["end"] < _NEIGHBOURS_WITHIN
    wanting[order] &= near.to_numpy()
    return wanting
