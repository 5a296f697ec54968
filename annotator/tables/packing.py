"""Rows without a header, whose values stand among any number of empty columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annotator.errors import InputError
from annotator.tables.table import Table, is_text


def packed_left(table: Table, names: Sequence[str]) -> Table:
    """The table with the values of each row moved together, under these names."""
    filled = {key: cells for key in table.names if (cells := _filled(table, key)).any()}
    if len(filled) <= len(names):
        columns = [table.column(key) for key in filled]
        columns += [pa.nulls(len(table), pa.string())] * (len(names) - len(filled))
        return replace(table, data=pa.table(columns, names=names))
    present = np.column_stack(list(filled.values()))
    counts = present.sum(axis=1)
    if np.median(counts) > len(names):
        row = table.numbered(np.flatnonzero(counts > len(names)))[0]
        raise InputError(
            f"{table.source}, data row {row}: {counts.max()} values, not {', '.join(names)}. "
            "Look for decimal commas or an added column."
        )
    cells = np.column_stack([table.text(key).to_numpy() for key in filled])
    packed = np.take_along_axis(cells, np.argsort(~present, axis=1, kind="stable"), axis=1)
    # With a value too many or too few, there is no telling which is which.
    packed[counts > len(names), 1:] = "(too many values)"
    packed[counts < len(names), 1:] = ""
    columns = [pa.array(packed[:, index], pa.string()) for index in range(len(names))]
    return replace(table, data=pa.table(columns, names=names))


def _filled(table: Table, key: str) -> np.ndarray:
    column = table.column(key)
    filled = pc.not_equal(table.trimmed(key), "") if is_text(column) else column.is_valid()
    return filled.to_numpy()
