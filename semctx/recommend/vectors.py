"""A context as numeric vectors."""

import numpy as np
import pandas as pd

from annotator.errors import InputError, listed
from semctx.config import Taxonomy
from semctx.model.abstention import groups_of
from semctx.recommend.episodes import episode_numbers
from semctx.tables.columns import INDEX_COLUMNS
from semctx.tables.times import time_of_day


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
    began = context["time"].groupby(episode_numbers(context, max_gap_s)).transform("min")
    sine, cosine = np.nan_to_num(time_of_day(context)).T
    kept = [name for name in ("activity", "confidence", "uses_future") if name in context]
    return context[[*INDEX_COLUMNS, *kept, *names]].assign(
        **of_groups,
        minutes_in_activity=(context["end"] - began).dt.total_seconds() / 60,
        time_of_day_sin=sine,
        time_of_day_cos=cosine,
    )
