"""Columns as read from a file, converted only when a reader says what they should be."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from annotator.arrays import Floats, Ints, Mask
from annotator.errors import InputError, listed

CUT_OFF = "the file's last line is cut off"
# Text that a spreadsheet would run. It is written behind a single quote.
FORMULA = r"'*[=+@\t\r-]"

_MISSING = pa.array(["", "nan", "na", "n/a", "#n/a", "null", "none", "?"])
_NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)$"
_THOUSANDS = r"^[+-]?[1-9]\d{0,2}(,\d{3})+$"


def key_of(name: str) -> str:
    """A column's name without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).lower().split())


def is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


@dataclass(frozen=True)
class Table:
    """Columns are looked up by `key_of` their name. `skipped` gives the reason for each line that
    was a row once but is not in `data`. If the file `ends_abruptly`, its last cell may be cut.
    Rows are numbered as in the file: on from `rows_before`, or else by `row_numbers`."""

    source: str
    data: pa.Table
    warnings: Sequence[str] = ()
    skipped: Sequence[str] = ()
    comma_separated: bool = False
    ends_abruptly: bool = False
    rows_before: int = 0
    row_numbers: Ints | None = None
    names: dict[str, str] = field(init=False)

    def __post_init__(self) -> None:
        keys = [key_of(name) for name in self.data.column_names]
        if twice := sorted({key for key in keys if keys.count(key) > 1}):
            raise InputError(f"{self.source} has two columns named {listed(twice)}. Rename one.")
        object.__setattr__(self, "names", dict(zip(keys, self.data.column_names, strict=True)))

    @classmethod
    def of_frame(cls, source: str, frame: pd.DataFrame, rows_before: int = 0) -> Self:
        columns = [_arrow_column(frame.iloc[:, index]) for index in range(frame.shape[1])]
        data = pa.Table.from_arrays(columns, names=list(map(str, frame.columns)))
        return cls(source, data, rows_before=rows_before)

    def __len__(self) -> int:
        return self.data.num_rows

    def __contains__(self, key: str) -> bool:
        return key in self.names

    def find(self, *patterns: str) -> str | None:
        """The first column whose whole key matches a regular expression, trying them in turn."""
        return next((k for p in patterns for k in self.names if re.fullmatch(p, k)), None)

    def require(self, keys: Iterable[str]) -> None:
        if missing := [key for key in keys if key not in self]:
            raise InputError(
                f"{self.source} has no column {listed(missing)}. "
                f"Its columns are {listed(self.names.values(), 12)}."
            )

    def column(self, key: str) -> pa.ChunkedArray:
        self.require([key])
        column = self.data.column(self.names[key])
        if pa.types.is_dictionary(column.type):
            return column.cast(column.type.value_type)
        return column

    def take(self, rows: Ints | Mask) -> Self:
        chosen = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64, copy=False)
        return replace(self, data=self.data.take(chosen), row_numbers=self.numbered(chosen))

    def numbered(self, rows: Ints) -> Ints:
        """The numbers that these rows have in the file, from 1."""
        return rows + self.rows_before + 1 if self.row_numbers is None else self.row_numbers[rows]

    def remarks(self) -> list[str]:
        """The warnings, and one for each line that was skipped."""
        return [
            *self.warnings,
            *(f"{self.source}: {why}, and is left out." for why in self.skipped),
        ]

    def split(self, key: str) -> Iterator[tuple[str, Self]]:
        """One table for each text in a column. The first one carries the file's remarks."""
        values = self.text(key)
        groups = values.groupby(values, sort=True).indices
        for position, (value, rows) in enumerate(groups.items()):
            part = self if len(groups) == 1 else self.take(rows)
            if position > 0:
                part = replace(part, warnings=(), skipped=())
            yield value, part

    def trimmed(self, key: str) -> pa.ChunkedArray:
        return pc.utf8_trim_whitespace(self.column(key).cast(pa.string()).fill_null(""))

    def text(self, key: str) -> pd.Series:
        """Trimmed text, empty where there is none, without a quote that guarded a formula."""
        return self.unguarded(key).to_pandas().astype("str")

    def unguarded(self, key: str) -> pa.ChunkedArray:
        text = self.trimmed(key)
        if pc.any(pc.starts_with(text, "'")).as_py():
            return pc.replace_substring_regex(text, f"^'({FORMULA})", r"\1")
        return text

    def numbers(self, key: str) -> Floats:
        """NaN where the cell is empty. Any other text is an error."""
        values, unreadable = self.loose_numbers(key)
        if unreadable.any():
            self.fail(key, unreadable, "is not a number. Correct it, or leave the cell empty")
        return values

    def loose_numbers(self, key: str) -> tuple[Floats, Mask]:
        """The numbers, and which cells hold something else."""
        column = self.column(key)
        if pa.types.is_temporal(column.type) or pa.types.is_nested(column.type):
            raise InputError(
                f"{self.source}: column {self.names[key]} holds {column.type}, not numbers."
            )
        if not is_text(column):
            return column.cast(pa.float64(), safe=False).to_numpy(), np.zeros(len(self), bool)
        text = pc.utf8_lower(pc.utf8_normalize(self.trimmed(key), "NFKC"))
        text = self._with_decimal_points(key, pc.replace_substring_regex(text, "[−–]", "-"))
        readable = pc.match_substring_regex(text, _NUMBER)
        values = pc.if_else(readable, text, None).cast(pa.float64()).to_numpy()
        return values, ~pc.or_(readable, pc.is_in(text, _MISSING)).to_numpy()

    def place(self, key: str, rows: Mask) -> str:
        """The file, row and column of the first of these cells, as a message names them."""
        [number] = self.numbered(np.array([np.argmax(rows)]))
        return f"{self.source}, data row {number}, column {self.names[key]}"

    def where(self, key: str, rows: Mask) -> str:
        """The `place` of the first of these cells, and what it holds."""
        cell = self.column(key).slice(int(np.argmax(rows)), 1).cast(pa.string())[0]
        value = str(cell.as_py() or "").strip()
        return f"{self.place(key, rows)}: {value[:60]!r}"

    def fail(self, key: str, rows: Mask, problem: str) -> NoReturn:
        raise InputError(f"{self.where(key, rows)} {problem}.")

    def _with_decimal_points(self, key: str, text: pa.ChunkedArray) -> pa.ChunkedArray:
        commas = pc.match_substring_regex(text, r"^[+-]?[\d.]*,[\d,.]+(e[+-]?\d+)?$").to_numpy()
        if not commas.any():
            return text
        points = pc.match_substring_regex(text, r"^[+-]?[\d,]*\.\d").to_numpy()
        thousands = pc.match_substring_regex(text, _THOUSANDS).to_numpy()
        if points.any() or (self.comma_separated and thousands[commas].all()):
            self.fail(
                key,
                commas,
                "may hold a thousands separator or a decimal comma. Save the numbers with one "
                "kind of decimal mark and no thousands separators",
            )
        return pc.replace_substring(text, ",", ".")


def _arrow_column(values: pd.Series) -> pa.Array:
    try:
        return pa.array(values, from_pandas=True) if values.dtype != object else _as_text(values)
    except pa.ArrowException:
        return _as_text(values)


def _as_text(values: pd.Series) -> pa.Array:
    """Mixed objects, such as times with several offsets, mean what their text says."""
    return pa.array(values.map(str, na_action="ignore").astype("str"), from_pandas=True)
