"""A context as numeric vectors."""

import warnings

import numpy as np
import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from semctx.config import Config, Taxonomy
from semctx.model.abstention import groups_of
from semctx.recommend.episodes import episode_numbers
from semctx.tables.columns import INDEX_COLUMNS
from semctx.tables.times import time_of_day

OTHER = "other"


def vectors_of(
    context: pd.DataFrame, learnt: list[str], config: Config, max_gap_s: float
) -> pd.DataFrame:
    """`learnt` are the model's activities, which name the columns unless the config does.

    Nothing in a row's vector comes from a later row.
    """
    taxonomy = config.classifier.taxonomy
    fixed = list(dict.fromkeys(config.vectors.activities))
    activities = fixed or learnt
    names = [f"p.{activity}" for activity in activities]
    context = _with_probabilities(context, names, fixed=bool(fixed))
    context = _without_other_activities(context, activities, taxonomy, fixed=bool(fixed))
    groups = groups_of(activities, taxonomy)
    of_groups = {
        f"p_group.{group}": context[names].loc[:, groups == group].sum(axis=1)
        for group in sorted(set(groups))
    }
    began = context["time"].groupby(episode_numbers(context, max_gap_s)).transform("min")
    sine, cosine = np.nan_to_num(time_of_day(context)).T
    kept = [
        name
        for name in ("activity", "confidence", "uses_future", "reported", "observed")
        if name in context
    ]
    return context[[*INDEX_COLUMNS, *kept, *names]].assign(
        **of_groups,
        minutes_in_activity=(context["end"] - began).dt.total_seconds() / 60,
        time_of_day_sin=sine,
        time_of_day_cos=cosine,
        **_place_columns(context, config.vectors.places),
    )


def _place_columns(context: pd.DataFrame, places: list[str]) -> dict[str, pd.Series]:
    """1 at each of the places. `other` takes those that are not listed. On the way, all are 0."""
    if not places:
        return {}
    if "place" not in context:
        raise InputError("The context has no `place`, which [vectors] asks for. Predict it again.")
    place = context["place"].where(context["place"].isin(places) | context["place"].isna(), OTHER)
    return {f"at.{name}": (place == name).astype(float) for name in places}


def _with_probabilities(context: pd.DataFrame, names: list[str], *, fixed: bool) -> pd.DataFrame:
    """The context with each of these columns. Only a `fixed` list may name some that it lacks."""
    given = context.filter(regex=r"^p\.")
    missing = [name for name in names if name not in given]
    if missing and (not fixed or given.columns.empty):
        raise InputError(
            f"The context lacks {listed(missing)}. Make it with this model, and --probabilities."
        )
    # In a context that several models made, each left out the activities that it did not know.
    given = given.reindex(columns=[*given, *missing])
    predicted = given.notna().any(axis=1).to_numpy()[:, None]
    return context.assign(**given.mask(given.isna() & predicted, 0))


def _without_other_activities(
    context: pd.DataFrame, activities: list[str], taxonomy: Taxonomy, *, fixed: bool
) -> pd.DataFrame:
    """A backfilled context, or one with the person's answers, has activities that the model lacks.

    Each one's probability goes to the model's activities of the same movement. A `fixed` list may
    have the movement itself, or `other` for whatever fits nothing else.
    """
    given = [name.removeprefix("p.") for name in context if name.startswith("p.")]
    others = [name for name in given if name not in activities and context[f"p.{name}"].any()]
    added = pd.DataFrame(0.0, context.index, [f"p.{name}" for name in activities])
    lost = []
    for other in others:
        movement = taxonomy.movement_of(other)
        heirs = [f"p.{a}" for a in activities if taxonomy.movement_of(a) == (movement or "still")]
        if fixed and (movement or OTHER) in activities:
            heirs = [f"p.{movement or OTHER}"]
        elif fixed and not heirs and OTHER in activities:
            heirs = [f"p.{OTHER}"]
        if heirs:
            added[heirs] = added[heirs].add(context[f"p.{other}"] / len(heirs), axis=0)
        else:
            lost.append(other)
    if lost:
        remark = f"The vectors leave out {listed(lost)}, which the context has and the model lacks."
        warnings.warn(remark, DataWarning, stacklevel=1)
    return context.assign(**(context[added.columns] + added))
