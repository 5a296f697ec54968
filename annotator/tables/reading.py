"""CSV and Parquet files become Tables."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.parquet

from annotator.errors import InputError
from annotator.files import limits
from annotator.files.file import File
from annotator.files.spill import is_spilling, piece_rows
from annotator.files.uses import note_use
from annotator.tables.delimited import tables_in
from annotator.tables.encoding import head_text, text_blocks
from annotator.tables.layout import HEAD_BYTES, RowScore, find_layout
from annotator.tables.lines import check_line_length, last_row_end
from annotator.tables.pieces import Pieces
from annotator.tables.table import Table, key_of

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".xls")  # a true .xls comes as sheets
PARQUET_SUFFIXES = (".parquet", ".pq")

_PARQUET_BUFFER_BYTES = 2**20


def header_of(file: File, known: str, encoding: str | None = None) -> list[str]:
    """The keys of a table's columns, from the start of its file alone; none if it is no table.
    `known` is a regular expression for the keys by which the header is recognised."""
    if file.suffix in PARQUET_SUFFIXES and file.size:
        with _parquet(file) as parquet:
            return [key_of(name) for name in parquet.schema_arrow.names]
    if file.suffix not in TEXT_SUFFIXES:
        return []
    head = head_text(file.read(HEAD_BYTES), encoding)
    layout = find_layout(head, _known_keys(known))
    if layout is None and len(head) >= HEAD_BYTES // 2 and len(head.splitlines()) == 1:
        check_line_length(file, file.read(2 * limits.MAX_LINE_BYTES))
    return [key_of(name) for name in layout.first_row] if layout else []


def parquet_note(file: File, key: str) -> bytes:
    """What a Parquet file says of itself under this key; nothing for any other file."""
    if file.suffix not in PARQUET_SUFFIXES or not file.size:
        return b""
    with _parquet(file) as parquet:
        return bytes((parquet.metadata.metadata or {}).get(key.encode(), b""))


def read_table(
    file: File, known: str, *, text: str = "", encoding: str | None = None, loose: bool = False
) -> Table:
    """A table with a header. Columns whose key matches `text` are never taken for numbers.

    A `loose` table may repeat a name: the second `x` is called `x #2`. It may also have a wider
    table below it, whose further columns are cut off.
    """
    return read_pieces(file, known, text=text, encoding=encoding, loose=loose).whole()


def read_pieces(
    file: File, known: str, *, text: str = "", encoding: str | None = None, loose: bool = False
) -> Pieces:
    """The same, for a table that may not fit in memory."""
    note_use(str(file))
    if file.suffix in PARQUET_SUFFIXES:
        return Pieces(_parquet_tables(file))
    blocks = text_blocks(file, encoding, last_row_end)
    tables = tables_in(file, blocks, _known_keys(known), text, has_header=True, loose=loose)
    if tables is None:
        first = head_text(file.read(HEAD_BYTES), encoding).strip().partition("\n")[0].strip()
        found = f"Its first line is {first[:120]!r}." if first else "It is empty."
        raise InputError(
            f"{file} has no header row with the columns that such a file needs. {found}"
        )
    return Pieces(tables)


def read_without_header(file: File, encoding: str | None) -> Table | None:
    """Every row as text, from the first of the widest; None if the file is no table."""
    if file.suffix in PARQUET_SUFFIXES:
        return None
    blocks = text_blocks(file, encoding, last_row_end)
    tables = tables_in(file, blocks, _filled_cells, ".*", has_header=False)
    return None if tables is None else Pieces(tables).whole()


def _filled_cells(row: list[str]) -> int:
    """A row with one cell is a title. One with three or more is as good as any."""
    return min(sum(bool(cell.strip()) for cell in row), 3) - 1


def _known_keys(known: str) -> RowScore:
    pattern = re.compile(known)

    def score(row: list[str]) -> int:
        names = (cell for cell in row if cell[:1] not in "-0123456789")
        return sum(1 for name in names if pattern.fullmatch(key_of(name)))

    return score


def _parquet_tables(file: File) -> Iterator[Table]:
    use_threads = file.is_on_disk  # arrow_memory.py says why a Python stream gets no threads
    with _parquet(file) as parquet:
        if not is_spilling() or parquet.metadata.num_rows <= piece_rows():
            yield Table(str(file), parquet.read(use_threads=use_threads))
            return
        before = 0
        for batch in parquet.iter_batches(piece_rows(), use_threads=use_threads):
            yield Table(str(file), pa.table(batch), rows_before=before)
            before += len(batch)


@contextmanager
def _parquet(file: File) -> Iterator[pyarrow.parquet.ParquetFile]:
    with file.open() as stream:
        try:
            with pyarrow.parquet.ParquetFile(
                file.disk if file.is_on_disk else stream,
                buffer_size=_PARQUET_BUFFER_BYTES,
                pre_buffer=False,
            ) as parquet:
                yield parquet
        except pa.ArrowException as error:
            raise InputError(f"{file} is not a whole Parquet file: {error}") from None
