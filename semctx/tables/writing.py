"""Tables are written as CSV or Parquet, by the file's ending."""

import gzip
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from annotator.clock import format_times, to_ns
from annotator.errors import InputError
from annotator.tables.reading import PARQUET_SUFFIXES
from annotator.tables.table import FORMULA
from semctx.tables.outputs import PathLike, check_target, whole_file

_ROW_GROUP_BYTES = 2**24


def check_table_target(path: PathLike) -> None:
    if not Path(path).name.lower().endswith((".csv", ".csv.gz", *PARQUET_SUFFIXES)):
        raise InputError(f"{path} must end in .csv, .csv.gz or .parquet, which sets its format.")
    check_target(path)


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """CSV has each local offset within its time. Parquet has UTC, and keeps `utc_offset_s`."""
    write_parts([table], path)


def write_parts(parts: Iterable[pd.DataFrame], path: PathLike) -> None:
    """One table, from at least one part. Nothing is written until the first is there."""
    parts = iter(parts)
    # Unlike a list, an iterator lets go of the first part once that is written.
    parts = chain(iter([next(parts)]), parts)
    with whole_file(path) as draft:
        if draft.suffix.lower() in PARQUET_SUFFIXES:
            _write_parquet(parts, draft)
        else:
            _write_text(parts, draft)


def _write_text(parts: Iterator[pd.DataFrame], path: Path) -> None:
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "wt", encoding="utf-8", newline="") as stream:
        for number, part in enumerate(parts):
            as_text(part).to_csv(stream, header=number == 0, index=False, lineterminator="\n")


def _write_parquet(parts: Iterator[pd.DataFrame], path: Path) -> None:
    """Parts are joined, since a file of many small row groups is large and slow."""
    tables = (pa.Table.from_pandas(part, preserve_index=False) for part in parts)
    held = [next(tables)]
    with pyarrow.parquet.ParquetWriter(path, held[0].schema) as writer:
        for table in tables:
            if sum(part.nbytes for part in held) >= _ROW_GROUP_BYTES:
                writer.write_table(pa.concat_tables(held))
                held = []
            held.append(table)
        writer.write_table(pa.concat_tables(held))


def write_events(events: pd.DataFrame, added: pd.DataFrame, path: PathLike) -> None:
    """The events' own cells stay as they are. pyarrow writes them, since there may be millions."""
    if Path(path).suffix.lower() in PARQUET_SUFFIXES:
        write_table(pd.concat([events, added], axis=1), path)
        return
    table = pd.concat([events, as_text(added)], axis=1)
    mixed = dict.fromkeys(table.columns[table.dtypes == np.dtype(object)], "str")
    cells = pa.Table.from_pandas(table.astype(mixed), preserve_index=False)
    with whole_file(path) as draft:
        try:
            _write_csv(table, cells, draft, "none")
        except pa.ArrowInvalid:  # some cell holds a comma, a quote or a line end
            _write_csv(table, cells, draft, "needed")


def _write_csv(table: pd.DataFrame, cells: pa.Table, path: Path, quoting: str) -> None:
    with pa.output_stream(path) as stream:
        stream.write(table[:0].to_csv(index=False, lineterminator="\n").encode())
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting)
        pyarrow.csv.write_csv(cells, stream, options)


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """The table as a CSV file has it, with each local offset inside its times."""
    offset_s = np.full(len(table), np.nan)
    if "utc_offset_s" in table:
        offset_s = table["utc_offset_s"].to_numpy()
    times = {
        name: format_times(to_ns(table[name]), offset_s)
        for name in table.select_dtypes("datetimetz")
    }
    texts = {name: _guarded(table[name]) for name in table.select_dtypes("str")}
    return table.drop(columns="utc_offset_s", errors="ignore").assign(**times, **texts)


def _guarded(text: pd.Series) -> pd.Series:
    """A quote goes before each cell that a spreadsheet would run as a formula."""
    cells = pd.Series(text.unique())
    is_signed_number = cells.str.fullmatch(r"[+-]\d+(\.\d+)?")
    runnable = cells[cells.str.match(FORMULA) & ~is_signed_number]
    return text.mask(text.isin(runnable), "'" + text) if len(runnable) else text
