"""A context as numeric vectors."""

import warnings

import numpy as np
import pandas as pd

from annotator.errors import DataWarning, InputError, listed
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
    context = _without_other_activities(context, activities, taxonomy)
    groups = groups_of(activities, taxonomy)
    of_groups = {
        f"p_group.{group}": context[names].loc[:, groups == group].sum(axis=1)
        for group in sorted(set(groups))
    }
    began = context["time"].groupby(episode_numbers(context, max_gap_s)).transform("min")
    sine, cosine = np.nan_to_num(time_of_day(context)).T
    kept = [
        name for name in ("activity", "confidence", "uses_future", "reported") if name in context
    ]
    return context[[*INDEX_COLUMNS, *kept, *names]].assign(
        **of_groups,
        minutes_in_activity=(context["end"] - began).dt.total_seconds() / 60,
        time_of_day_sin=sine,
        time_of_day_cos=cosine,
    )


def _without_other_activities(
    context: pd.DataFrame, activities: list[str], taxonomy: Taxonomy
) -> pd.DataFrame:
    """A backfilled context, or one with the person's answers, has activities that the model lacks.

    Each one's probability goes to the model's activities of the same movement.
    """
    others = [name[2:] for name in context if name.startswith("p.") and name[2:] not in activities]
    added, lost = pd.DataFrame(0.0, context.index, [f"p.{name}" for name in activities]), []
    for other in (name for name in others if context[f"p.{name}"].any()):
        movement = taxonomy.movement_of(other) or "still"
        if heirs := [f"p.{name}" for name in activities if taxonomy.movement_of(name) == movement]:
            added[heirs] = added[heirs].add(context[f"p.{other}"] / len(heirs), axis=0)
        else:
            lost.append(other)
    if lost:
        remark = f"The vectors leave out {listed(lost)}, which the context has and the model lacks."
        warnings.warn(remark, DataWarning, stacklevel=1)
    return context.assign(**(context[added.columns] + added))
