"""A table of any length, in pieces that wait in the spill file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from annotator.files.spill import SpillFile, piece_rows
from annotator.tables.table import Table

SAMPLE_RUN = 100  # enough neighbouring rows to show gravity
SAMPLE_RUNS = 200  # enough places in the table to show every date


class Pieces:
    """What must be decided for a whole file, such as its units, is decided on the `sample`.

    The pieces' `warnings` and `skipped` lines are gathered here.
    """

    def __init__(self, tables: Iterable[Table] = (), spill_file: SpillFile | None = None) -> None:
        self.warnings: list[str] = []
        self.skipped: list[str] = []
        self.source = ""
        self._spill_file = spill_file or SpillFile()
        self._rows_at_once = piece_rows()
        self._pieces: list[Callable[[], Table]] = []
        self._columns: dict[str, None] = {}
        self._length = 0
        for table in tables:
            self.append(table)

    def append(self, table: Table) -> None:
        self.warnings += [warning for warning in table.warnings if warning not in self.warnings]
        self.skipped += table.skipped
        self._columns |= dict.fromkeys(table.data.column_names)
        self._length += len(table)
        self.source = table.source
        bare = replace(table, warnings=(), skipped=())
        self._pieces.append(self._spill_file.put(bare, table.data.nbytes))

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Table]:
        """At least one table. Short pieces are joined."""
        held: list[Table] = []
        for number, load in enumerate(self._pieces, 1):
            held.append(load())
            if 2 * sum(map(len, held)) >= self._rows_at_once or number == len(self._pieces):
                yield joined(held, self._columns)
                held = []

    @property
    def is_long(self) -> bool:
        return len(self._pieces) > 1

    @cached_property
    def sample(self) -> Table:
        """Runs of rows from all over a long table, its first and last among them."""
        if not self.is_long or len(self) <= SAMPLE_RUN * SAMPLE_RUNS:
            return joined(list(self), self._columns)
        starts = np.linspace(0, len(self) - SAMPLE_RUN, SAMPLE_RUNS).astype(int)
        rows = (starts[:, None] + np.arange(SAMPLE_RUN)).ravel()
        taken = []
        for table in self:
            taken.append(table.take(rows[rows < len(table)]))
            rows = rows[rows >= len(table)] - len(table)
        return joined(taken, self._columns)

    def whole(self) -> Table:
        table = joined(list(self), self._columns)
        return replace(table, warnings=self.warnings, skipped=self.skipped)

    def split(self, key: str) -> Iterator[tuple[str, "Pieces"]]:
        """One table for each text in a column. The first one carries the file's remarks."""
        spill_file = SpillFile()
        groups: dict[str, Pieces] = {}
        for table in self:
            for value, rows in table.split(key):
                groups.setdefault(value, Pieces(spill_file=spill_file)).append(rows)
        for position, value in enumerate(sorted(groups)):
            if position == 0:
                groups[value].warnings = self.warnings
                groups[value].skipped = self.skipped
            yield value, groups[value]


def joined(tables: Sequence[Table], names: Iterable[str] | None = None) -> Table:
    """Pieces of one table, with these columns. Those of unlike types become text."""
    names = list(names or tables[0].data.column_names)
    if len(tables) == 1 and tables[0].data.column_names == names:
        return tables[0]
    data = pa.table([_joined_column(tables, name) for name in names], names=names)
    numbers = np.concatenate([table.numbered(np.arange(len(table))) for table in tables])
    return replace(tables[-1], data=data, row_numbers=numbers)


def _joined_column(tables: Sequence[Table], name: str) -> pa.ChunkedArray:
    columns = [
        table.data[name]
        if name in table.data.column_names
        else pa.chunked_array([pa.nulls(len(table))])
        for table in tables
    ]
    kinds = {column.type for column in columns} - {pa.null()}
    kind = kinds.pop() if len(kinds) == 1 else pa.string()
    return pa.chunked_array(
        [chunk for column in columns for chunk in column.cast(kind).chunks], kind
    )
