"""Stored rows, as the tables that the rest of semctx works with."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.clock import MINUTE, to_datetimes
from semctx.service.store.contexts import StoredContext
from semctx.service.store.database import Database
from semctx.service.store.users import User, clock_of
from semctx.tables.columns import LABELLED_AT

# A row of a table, by the names of its columns. It may leave out missing values.
Cells = dict[str, Any]


def index_table(database: Database, user: User, minutes: Ints) -> pd.DataFrame:
    """Who and when."""
    time_ns = minutes * MINUTE
    index = {
        "user": user.name,
        "time": to_datetimes(time_ns),
        "end": to_datetimes(time_ns + MINUTE),
        "utc_offset_s": clock_of(database, user).offsets_s(time_ns),
    }
    return pd.DataFrame(index)


def minutes_table(database: Database, user: User, rows: Mapping[int, Cells]) -> pd.DataFrame:
    """Who and when, followed by each minute's cells."""
    index = index_table(database, user, np.array(list(rows), np.int64))
    table = index.join(pd.DataFrame(list(rows.values())))
    if LABELLED_AT in table:
        table[LABELLED_AT] = parsed_times(table[LABELLED_AT])
    return table


def parsed_times(texts: pd.Series) -> pd.Series:
    return pd.to_datetime(texts, utc=True, format="ISO8601").dt.as_unit("ns")


def context_table(
    database: Database, user: User, contexts: Sequence[StoredContext]
) -> pd.DataFrame:
    """A model gives 0 to an activity that it does not know."""
    table = minutes_table(database, user, {row.minute: row.cells for row in contexts})
    probabilities = pd.DataFrame(table.pop("probabilities").tolist() if contexts else [])
    if "place_id" in table:
        table["place_id"] = table["place_id"].astype("Int64")
    if "observed" in table:  # earlier releases filled no minutes
        table["observed"] = table["observed"].ne(False)
    return table.join(probabilities.fillna(0).sort_index(axis=1).add_prefix("p."))
