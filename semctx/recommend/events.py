"""A recommender's events, read so that their own columns come back unchanged."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from annotator.errors import InputError, listed
from annotator.files.file import single_file
from annotator.files.inputs import user_path
from annotator.tables import Table, key_of, read_table
from annotator.user_ids import USER_COLUMNS
from semctx.tables.outputs import PathLike

_AN_ID = r"([ _.-]?(id|uri|name|title))?"
# For each role, the names that a column may have. An earlier pattern wins over a later one.
_USUAL_NAMES = {
    "user": ("user", USER_COLUMNS, f"(customer|listener|visitor|member|account){_AN_ID}"),
    "time": (
        "time",
        r"ts|(event[ _]?)?time[ _]?stamp([ _](utc|ms))?|(date|event|unix|utc)[ _]?time|uts",
        r"(played|listened|watched|viewed|clicked|rated|ordered|purchased|created)[ _]?at",
    ),
    "item": (
        "item",
        f"item{_AN_ID}|iid",
        r"(track|song|movie|film|video|product|article|content|book)[ _.-]?(id|uri)",
        f"(track|song|movie|film|video|product|article|content|book){_AN_ID}",
    ),
    "rating": ("rating", "stars"),
    "score": ("score", "prediction|estimate|est"),
}


def column_for(role: str, columns: Iterable[object], named: str | None = None) -> str | None:
    """The column that is `named`, or else the one with a usual name for the role."""
    keys = {key_of(str(column)): str(column) for column in columns}
    if named is not None:
        if key_of(named) not in keys:
            raise InputError(
                f"There is no column {named!r}. There are {listed(keys.values(), 12)}."
            )
        return keys[key_of(named)]
    for pattern in _USUAL_NAMES[role]:
        found = [name for key, name in keys.items() if re.fullmatch(pattern, key)]
        # Of several for the user, the first has always been taken.
        if len(found) > 1 and role != "user":
            raise InputError(
                f"Each of {listed(found)} could be the {role}. Name one with --{role}-column."
            )
        if found:
            return found[0]
    return None


class Events(NamedTuple):
    """The `rows` as they were given, the `table` that values are read from, and for each role
    that has a column there, its key."""

    rows: pd.DataFrame
    table: Table
    keys: dict[str, str]

    def key_for(self, role: str) -> str:
        if role not in self.keys:
            raise InputError(
                f"{self.table.source} has no column {role}. Its columns are "
                f"{listed(self.table.names.values(), 12)}. Name one with --{role}-column."
            )
        return self.keys[role]


def read_events(
    events: PathLike | pd.DataFrame,
    roles: dict[str, str | None],
    encoding: str | None,
    called: str = "The events",
) -> Events:
    """`roles` has the column that the user named for each, or None."""
    if isinstance(events, pd.DataFrame):
        found = _columns_for(roles, events)
        needed = events.rename(columns=str)[list(dict.fromkeys(found.values()))]
        # The other columns may hold any object, and only their names are needed.
        placeholders = {str(name): False for name in events if str(name) not in needed}
        rows = events
        table = Table.of_frame(called, needed.assign(**placeholders))
    else:
        file = single_file(user_path(events, called, "a path or a DataFrame"))
        known = [re.escape(key_of(name)) for name in roles.values() if name]
        known += [pattern for role in roles for pattern in _USUAL_NAMES[role]]
        table = read_table(file, "|".join(known), text=".*", encoding=encoding)
        found = _columns_for(roles, table.names.values())
        rows = table.data.to_pandas(types_mapper=_kept_whole, ignore_metadata=True)
    return Events(rows, table, {role: key_of(name) for role, name in found.items()})


def _columns_for(roles: dict[str, str | None], columns: Iterable[object]) -> dict[str, str]:
    found = {role: column_for(role, columns, named) for role, named in roles.items()}
    return {role: name for role, name in found.items() if name is not None}


def _kept_whole(kind: pa.DataType) -> object:
    """pandas would turn whole numbers into floats if one were missing, and round large ids."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) else None
