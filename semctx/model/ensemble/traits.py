"""People's body traits, such as height and age, as features of a model for unseen users."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from annotator.errors import InputError
from annotator.files.file import single_file
from annotator.tables import Table, read_table

Traits: TypeAlias = dict[str, dict[str, float]]

_NUMBER = r"[-+]?\d*[.,]?\d+"


def read_traits(path: str | None) -> Traits:
    """Each user's `trait.*` values. A column of text gives a trait for each of its values."""
    if path is None:
        return {}
    table = read_table(single_file(path), "user", text="user")
    table.require(["user"])
    users = table.text("user")
    twice = users.duplicated().to_numpy()
    if twice.any():
        table.fail("user", twice, "has an earlier row too")
    columns = [_numeric(table, key) for key in table.names if key != "user"]
    if not columns or not len(users):
        raise InputError(f"{path} has no traits. It needs rows, with columns such as height_cm.")
    traits = pd.concat(columns, axis=1).add_prefix("trait.").set_axis(users)
    return {str(user): row.dropna().to_dict() for user, row in traits.iterrows()}


def _numeric(table: Table, key: str) -> pd.DataFrame:
    text = table.text(key).str.lower().replace("", None)
    if text.str.match(_NUMBER).any():
        return pd.DataFrame({key: table.numbers(key)})
    return pd.get_dummies(text, prefix=key, dtype=float).mask(text.isna(), np.nan)


def trait_table(traits: Traits) -> pd.DataFrame:
    return pd.DataFrame.from_dict(traits, orient="index", dtype=float).sort_index(axis=1)


def with_traits(table: pd.DataFrame, traits: Traits) -> pd.DataFrame:
    if not traits:
        return table
    return table.join(trait_table(traits).reindex(table["user"]).set_axis(table.index))
