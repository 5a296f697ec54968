"""The context that a model gives for a table."""

import warnings

import numpy as np
import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from semctx.classify.parts import Parts
from semctx.classify.places import PLACE_COLUMNS
from semctx.table import INDEX_COLUMNS


def context_of(parts: Parts, table: pd.DataFrame, *, probabilities: bool = False) -> pd.DataFrame:
    """One row of context for each row of the table."""
    chances = parts.predict_proba(table)
    activity = pd.Series(
        np.array(parts.activities)[chances.argmax(axis=1)], table.index, dtype="str"
    )
    context = table[INDEX_COLUMNS].assign(
        activity=activity,
        group=parts.config.classifier.taxonomy.group_of(activity),
        confidence=chances.max(axis=1),
        uses_future=False,
    )
    if not probabilities:
        return context
    return context.join(pd.DataFrame(chances, table.index, [f"p.{a}" for a in parts.activities]))


def check_fit(parts: Parts, table: pd.DataFrame) -> None:
    """Refuse a table that the model cannot read, and warn of one that it will read badly."""
    users = table["user"].unique()
    used = [parts.part_for(user) for user in users]
    needed = {name for part in used for name in part.features}
    if missing := [name for name in parts.features if name in needed and name not in table]:
        raise InputError(
            f"The table lacks {len(missing)} of the model's columns: {listed(missing, 20)}. "
            "Make it with the same config. A sensor that was off needs its columns, left empty."
        )
    remarks = []
    if strangers := [user for user in users if user not in parts.people]:
        stand_in = "the part trained on everyone" if parts.fallback else f"{listed(parts.people)}'s"
        remarks.append(f"The model has no part for {listed(strangers)}, and uses {stand_in}.")
    if any(part.places for part in used) and not set(PLACE_COLUMNS) & set(table):
        remarks.append("The table has no place.* columns, so the model cannot use its places.")
    window_s = (table["end"] - table["time"]).median().total_seconds()
    if len(table) and window_s != parts.config.window_s:
        remarks.append(
            f"The model learnt from windows of {parts.config.window_s:g} s, not {window_s:g} s."
        )
    if blank := int(table[list(needed)].isna().all(axis=1).sum()):
        remarks.append(
            f"{blank} of {len(table)} rows have none of the model's features, so they are guessed."
        )
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)
