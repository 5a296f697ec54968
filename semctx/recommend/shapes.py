"""A context as episodes, and as numeric vectors."""

import numpy as np
import pandas as pd

from annotator.arrays import changes
from annotator.errors import InputError, listed
from semctx.classify.answers import groups_of
from semctx.classify.inputs import time_of_day
from semctx.config import Taxonomy
from semctx.table import INDEX_COLUMNS
from semctx.temporal.timeline import Timeline


def episodes_of(context: pd.DataFrame, max_gap_s: float) -> pd.DataFrame:
    """A row for each unbroken stretch of one activity."""
    how = {"user": "first", "time": "min", "end": "max", "utc_offset_s": "first"}
    how |= {"activity": "first", "group": "first", "confidence": "mean", "uses_future": "any"}
    known = context[context["activity"].notna()].reset_index(drop=True)
    episodes = known.groupby(_episode_numbers(known, max_gap_s)).agg(
        {name: way for name, way in how.items() if name in known}
    )
    return episodes.rename(columns={"time": "start"}).reset_index(drop=True)


def vectors_of(
    context: pd.DataFrame, activities: list[str], taxonomy: Taxonomy, max_gap_s: float
) -> pd.DataFrame:
    """Nothing in a row's vector comes from a later row."""
    names = [f"p.{activity}" for activity in activities]
    if missing := [name for name in names if name not in context]:
        raise InputError(
            f"The context lacks {listed(missing)}. Make it with this model, and --probabilities."
        )
    groups = groups_of(activities, taxonomy)
    of_groups = {
        f"p_group.{group}": context[names].loc[:, groups == group].sum(axis=1)
        for group in sorted(set(groups))
    }
    began = context["time"].groupby(_episode_numbers(context, max_gap_s)).transform("min")
    sine, cosine = np.nan_to_num(time_of_day(context)).T
    kept = [name for name in ("activity", "confidence", "uses_future") if name in context]
    return context[[*INDEX_COLUMNS, *kept, *names]].assign(
        **of_groups,
        minutes_in_activity=(context["end"] - began).dt.total_seconds() / 60,
        time_of_day_sin=sine,
        time_of_day_cos=cosine,
    )


def _episode_numbers(context: pd.DataFrame, max_gap_s: float) -> pd.Series:
    timeline = Timeline.of(context, max_gap_s)
    begins = timeline.begins | changes(context["activity"].to_numpy()[timeline.order])
    return pd.Series(np.cumsum(begins), timeline.order).sort_index()
