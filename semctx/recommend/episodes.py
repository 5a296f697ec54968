"""A context as episodes of one activity."""

import numpy as np
import pandas as pd

from annotator.arrays import changes
from semctx.temporal.sequences import Sequences

MAX_GAP = "5min"
_AGGREGATES = {
    "user": "first",
    "time": "min",
    "end": "max",
    "utc_offset_s": "first",
    "activity": "first",
    "group": "first",
    "confidence": "mean",
}


def episodes_of(context: pd.DataFrame, max_gap_s: float) -> pd.DataFrame:
    """A row for each unbroken stretch of one activity."""
    known = context[context["activity"].notna()].reset_index(drop=True)
    stretches = known.groupby(episode_numbers(known, max_gap_s))
    episodes = stretches.agg({name: how for name, how in _AGGREGATES.items() if name in known})
    # `group` and `confidence` are there even if empty. Without them, a file of episodes that lies
    # among the logs would be read as a diary.
    episodes = episodes.reindex(columns=list(_AGGREGATES))
    if "uses_future" in known:
        episodes["uses_future"] = stretches["uses_future"].any()
    return episodes.rename(columns={"time": "start"}).reset_index(drop=True)


def episode_numbers(context: pd.DataFrame, max_gap_s: float) -> pd.Series:
    sequences = Sequences.of(context, max_gap_s)
    begins = sequences.begins | changes(context["activity"].to_numpy()[sequences.order])
    return pd.Series(np.cumsum(begins), sequences.order).sort_index()
