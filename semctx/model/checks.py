"""Whether a table suits a model."""

import warnings
from collections.abc import Iterable

import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from semctx.model.fitted import FittedModel
from semctx.tables.columns import PLACE_COLUMNS, micro_names


def needed_columns(model: FittedModel, users: Iterable[str]) -> list[str]:
    used = [each.classifier_for(user) for user in users for each in (model, *model.also.values())]
    features = {name for classifier in used for name in classifier.features}
    codebooks = [classifier.codebook for classifier in used if classifier.codebook]
    slots = {name: None for book in codebooks for name in micro_names(book.slots, book.channels)}
    return [*(name for name in model.features if name in features), *slots]


def check_columns(model: FittedModel, table: pd.DataFrame, users: Iterable[str]) -> None:
    if missing := [name for name in needed_columns(model, users) if name not in table]:
        raise InputError(
            f"The table lacks {len(missing)} of the model's columns: {listed(missing, 20)}. "
            "Make it with the same config. A sensor that was off needs its columns, left empty."
        )


def check_fit(model: FittedModel, table: pd.DataFrame) -> None:
    """Refuse a table that the model cannot read, and warn of one that it will read badly."""
    users = table["user"].unique()
    check_columns(model, table, users)
    remarks = []
    unseen = [user for user in users if user not in (*model.classifiers, *model.fallback_users)]
    if unseen and model.config.personalisation.model == "personal":
        stand_in = (
            "the part trained on everyone" if model.fallback else f"{listed(model.classifiers)}'s"
        )
        remarks.append(f"The model has no part for {listed(unseen)}, and uses {stand_in}.")
    if model.traits and (unknown := [user for user in users if user not in model.traits]):
        remarks.append(f"The model has no traits for {listed(unknown)}. Give them with --config.")
    if any(model.classifier_for(user).places for user in users) and not set(PLACE_COLUMNS) & set(
        table
    ):
        remarks.append("The table has no place.* columns, so the model cannot use its places.")
    window_s = (table["end"] - table["time"]).median().total_seconds()
    if len(table) and window_s != model.config.window_s:
        remarks.append(
            f"The model learnt from windows of {model.config.window_s:g} s, not {window_s:g} s."
        )
    if blank := int(table[needed_columns(model, users)].isna().all(axis=1).sum()):
        remarks.append(
            f"{blank} of {len(table)} rows have none of the model's features, so they are guessed."
        )
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)
