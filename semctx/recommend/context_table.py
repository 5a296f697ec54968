"""A context from a file or a DataFrame, checked once on entry."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from annotator.files.file import single_file
from annotator.logs.given import Logs, inputs_of, with_index_as_columns
from annotator.settings import ReadSettings
from annotator.tables import Table, read_table
from annotator.tables.table import is_text
from annotator.user_ids import spellings_of_one
from semctx.tables.columns import INDEX_COLUMNS
from semctx.tables.contract import index_of
from semctx.tables.outputs import PathLike

_TEXT = (
    "user",
    "activity",
    "group",
    "answer",
    "location",
    "companions",
    "movement",
    "place",
    "sound",
)
# Each with its value in a context that lacks the column.
_FLAGS = {"uses_future": False, "reported": False, "observed": True}
_NUMBERS = ("confidence", "p.", "p_group.", "at.")


def read_context(source: Logs, settings: ReadSettings) -> pd.DataFrame:
    parts = [_read(each, settings) for each in inputs_of(source, "A context")]
    if len(parts) == 1:
        return parts[0]
    context = pd.concat(parts, ignore_index=True)
    flags = {name: context[name].fillna(usual) for name, usual in _FLAGS.items() if name in context}
    return context.assign(**flags).astype(dict.fromkeys(flags, bool))


def warn_of_spellings(users: Iterable[str]) -> None:
    for spellings in spellings_of_one(users):
        remark = (
            f"The context has {listed(spellings)}, which are kept apart. Spell one person one way."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)


def _read(source: PathLike | pd.DataFrame, settings: ReadSettings) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        table = Table.of_frame("The context", with_index_as_columns(source))
    else:
        text = "|".join(_TEXT)
        known = f"time|end|confidence|{text}"
        with _saying_what_a_context_is():
            table = read_table(single_file(source), known, text=text, encoding=settings.encoding)
    with _saying_what_a_context_is():
        table.require(["activity"])
    columns = {key: _column(table, key) for key in table.names if key not in INDEX_COLUMNS}
    return index_of(table, settings).assign(**columns)


@contextmanager
def _saying_what_a_context_is() -> Iterator[None]:
    """The likeliest slip is to give the logs, or a model."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} A context is a table that `semctx predict` writes.") from None


def _column(table: Table, key: str) -> pd.Series:
    if key in _FLAGS:
        return table.text(key).str.lower().isin(["true", "1", "yes"])
    if key == "place_id":
        return pd.Series(table.numbers(key)).round().astype("Int64")
    numeric = key.startswith(_NUMBERS) or key.endswith("_confidence")
    if numeric or not (is_text(table.column(key)) or key in _TEXT):
        return pd.Series(table.numbers(key))
    return table.text(key).replace("", None)
