"""A context, read for a report or a plot."""

import pandas as pd

from annotator.errors import InputError, listed
from annotator.logs.given import Logs
from semctx.recommend.context_table import read_context, warn_of_spellings
from semctx.sources.options import LogOptions


def shown_context(context: Logs, column: str, timezone: str | None) -> pd.DataFrame:
    """The context, with the `column` that is to be shown as its activity."""
    table = read_context(context, LogOptions(timezone).applied_to("default").logs)
    if column not in table:
        raise InputError(f"The context has no column {column}. It has {listed(table, 12)}.")
    if table[column].isna().all():
        raise InputError(f"The column {column} is empty, so there is nothing to show.")
    warn_of_spellings(table["user"].unique())
    return table.assign(activity=table[column].astype("str"))
