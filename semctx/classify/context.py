"""The context that a model gives for a table."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.errors import DataWarning, InputError, listed
from semctx.classify.answers import answers, groups_of
from semctx.classify.parts import Parts
from semctx.classify.places import PLACE_COLUMNS
from semctx.features.micro import micro_names
from semctx.table import INDEX_COLUMNS


def context_of(
    parts: Parts,
    table: pd.DataFrame,
    *,
    online: bool = False,
    probabilities: bool = False,
    precision: float | None = None,
) -> pd.DataFrame:
    """One row of context for each row of the table."""
    chances = parts.predict_proba(table, online=online)
    activity, classifier = _likeliest(parts, chances, table), parts.config.classifier
    groups = groups_of(parts.activities, classifier.taxonomy)
    answer, wanted = np.empty(len(table), object), precision or classifier.precision
    for finish, rows in parts.finishes(table):
        thresholds = finish.way(online).thresholds
        answer[rows] = answers(chances[rows], parts.activities, groups, thresholds, wanted)
    uses_future = np.zeros(len(table), bool)
    for model in () if online else (parts, *parts.also.values()):
        for finish, rows in model.finishes(table):
            uses_future[rows] |= finish.offline.strength > 0
    context = table[INDEX_COLUMNS].assign(
        activity=activity,
        group=classifier.taxonomy.group_of(activity),
        confidence=chances.max(axis=1),
        uses_future=uses_future,
        answer=pd.Series(answer, table.index, dtype="str"),
    )
    for name, model in parts.also.items():
        of_values = model.predict_proba(table, online=online)
        context[name] = _likeliest(model, of_values, table)
        context[f"{name}_confidence"] = of_values.max(axis=1)
    if not probabilities:
        return context
    return context.join(pd.DataFrame(chances, table.index, [f"p.{a}" for a in parts.activities]))


def _likeliest(parts: Parts, chances: Floats, table: pd.DataFrame) -> pd.Series:
    return pd.Series(np.array(parts.activities)[chances.argmax(axis=1)], table.index, dtype="str")


def needed_columns(parts: Parts, users: Iterable[str]) -> list[str]:
    used = [model.part_for(user) for user in users for model in (parts, *parts.also.values())]
    features = {name for part in used for name in part.features}
    codebooks = [part.codebook for part in used if part.codebook]
    slots = {name: None for book in codebooks for name in micro_names(book.slots, book.channels)}
    return [*(name for name in parts.features if name in features), *slots]


def check_columns(parts: Parts, table: pd.DataFrame, users: Iterable[str]) -> None:
    if missing := [name for name in needed_columns(parts, users) if name not in table]:
        raise InputError(
            f"The table lacks {len(missing)} of the model's columns: {listed(missing, 20)}. "
            "Make it with the same config. A sensor that was off needs its columns, left empty."
        )


def check_fit(parts: Parts, table: pd.DataFrame) -> None:
    """Refuse a table that the model cannot read, and warn of one that it will read badly."""
    users = table["user"].unique()
    check_columns(parts, table, users)
    remarks = []
    strangers = [user for user in users if user not in (*parts.people, *parts.sharing)]
    if strangers and parts.config.personalisation.model == "personal":
        stand_in = "the part trained on everyone" if parts.fallback else f"{listed(parts.people)}'s"
        remarks.append(f"The model has no part for {listed(strangers)}, and uses {stand_in}.")
    if parts.traits and (unknown := [user for user in users if user not in parts.traits]):
        remarks.append(f"The model has no traits for {listed(unknown)}. Give them with --config.")
    if any(parts.part_for(user).places for user in users) and not set(PLACE_COLUMNS) & set(table):
        remarks.append("The table has no place.* columns, so the model cannot use its places.")
    window_s = (table["end"] - table["time"]).median().total_seconds()
    if len(table) and window_s != parts.config.window_s:
        remarks.append(
            f"The model learnt from windows of {parts.config.window_s:g} s, not {window_s:g} s."
        )
    if blank := int(table[needed_columns(parts, users)].isna().all(axis=1).sum()):
        remarks.append(
            f"{blank} of {len(table)} rows have none of the model's features, so they are guessed."
        )
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)
