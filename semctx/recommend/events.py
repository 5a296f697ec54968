"""A recommender's events, read so that their own columns come back unchanged."""

import re
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from annotator.files.file import single_file
from annotator.files.inputs import user_path
from annotator.tables import Table, key_of, read_table
from annotator.user_ids import USER_COLUMNS
from semctx.tables.outputs import PathLike

_KEYS = f"time|{USER_COLUMNS}"


class Events(NamedTuple):
    """The `rows` as they were given, and the `table` that their users and times are read from."""

    rows: pd.DataFrame
    table: Table


def read_events(events: PathLike | pd.DataFrame, encoding: str | None) -> Events:
    if isinstance(events, pd.DataFrame):
        keys = [name for name in events if re.fullmatch(_KEYS, key_of(str(name)))]
        # The other columns may hold any object, and only their names are needed.
        placeholders = dict.fromkeys(map(str, events.columns.drop(keys)), False)
        return Events(events, Table.of_frame("The events", events[keys].assign(**placeholders)))
    file = single_file(user_path(events, "The events", "a path or a DataFrame"))
    table = read_table(file, _KEYS, text=".*", encoding=encoding)
    return Events(table.data.to_pandas(types_mapper=_kept_whole, ignore_metadata=True), table)


def _kept_whole(kind: pa.DataType) -> object:
    """pandas would turn whole numbers into floats if one were missing, and round large ids."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) else None
