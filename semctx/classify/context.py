"""The context that a model gives for a table."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from semctx.classify.parts import Parts
from semctx.classify.places import PLACE_COLUMNS
from semctx.features.micro import micro_names
from semctx.table import INDEX_COLUMNS


def context_of(
    parts: Parts, table: pd.DataFrame, *, online: bool = False, probabilities: bool = False
) -> pd.DataFrame:
    """One row of context for each row of the table."""
    chances = parts.predict_proba(table, online=online)
    activity = pd.Series(
        np.array(parts.activities)[chances.argmax(axis=1)], table.index, dtype="str"
    )
    uses_future = np.zeros(len(table), bool)
    for finish, rows in parts.finishes(table):
        uses_future[rows] = not online and finish.offline.strength > 0
    context = table[INDEX_COLUMNS].assign(
        activity=activity,
        group=parts.config.classifier.taxonomy.group_of(activity),
        confidence=chances.max(axis=1),
        uses_future=uses_future,
    )
    if not probabilities:
        return context
    return context.join(pd.DataFrame(chances, table.index, [f"p.{a}" for a in parts.activities]))


def needed_columns(parts: Parts, users: Iterable[str]) -> list[str]:
    used = [parts.part_for(user) for user in users]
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
