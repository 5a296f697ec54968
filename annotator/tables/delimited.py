"""Blocks of CSV text become Tables. pyarrow reads clean text; untidy text takes a slower way."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from annotator.errors import InputError, counted
from annotator.files import limits
from annotator.files.file import File
from annotator.tables.arrow_memory import arrow_reader
from annotator.tables.encoding import Block
from annotator.tables.layout import HEAD_BYTES, Layout, RowScore, find_layout, lines_of, split_line
from annotator.tables.lines import SAMPLED_LINES, broken_end, check_line_length
from annotator.tables.table import Table, is_text, key_of

_PLAIN_NUMBER = re.compile(r"\s*([+-]?[\d.]+([eE][+-]?\d+)?|NaN|nan|)\s*")
_SEARCHED_BYTES = 2 * limits.MAX_LINE_BYTES


def tables_in(
    file: File,
    blocks: Iterator[Block],
    score: RowScore,
    text: str = "",
    *,
    has_header: bool,
    loose: bool = False,
) -> Iterator[Table] | None:
    """A table for each block, from the row that scores best; None if there is no such row.

    Columns without a header are named 1, 2, … Those whose key matches `text` stay text.
    """
    first: list[Block] = []
    for block in blocks:
        check_line_length(file, block.data)
        first.append(block)
        if sum(len(block.data) for block in first) >= _SEARCHED_BYTES:
            break
    head = b"".join(block.data[:_SEARCHED_BYTES] for block in first)
    opening = head[:_SEARCHED_BYTES].decode(errors="ignore")
    if (layout := find_layout(opening, score)) is None:
        return None
    begin = layout.end if has_header else layout.start
    lines = [line[1] for line in islice(lines_of(opening[begin:]), SAMPLED_LINES)]
    parser = _Parser(file, layout, has_header, lines, text, loose)
    return parser.tables(chain(iter(first), blocks), len(opening[:begin].encode()))


@dataclass
class _Parser:
    """`lines` are a sample from the start of the data. Rows are counted across the blocks."""

    file: File
    layout: Layout
    has_header: bool
    lines: list[str]
    text: str
    loose: bool
    _rows: int = 0
    _short_rows: int = 0
    _first_short: int = 0

    def tables(self, blocks: Iterator[Block], start: int) -> Iterator[Table]:
        """`start` is the number of bytes before the first row of data."""
        tail = b""
        for data, warnings, is_last in blocks:
            check_line_length(self.file, data)
            tail = (tail + data[-HEAD_BYTES:])[-HEAD_BYTES:]
            broken, skipped = broken_end(tail, self.layout) if is_last else (0, [])
            end = max(len(data) - broken, 0)
            if start < end or is_last:
                columns = self._columns(data, start, end)
                yield Table(
                    str(self.file),
                    columns,
                    warnings + (self._remarks() if is_last else []),
                    skipped,
                    comma_separated=self.layout.delimiter == ",",
                    ends_abruptly=data[end - 1 : end] not in b"\r\n",
                    rows_before=self._rows,
                )
                self._rows += columns.num_rows
            start = max(start - len(data), 0)

    def _columns(self, data: bytes, start: int, end: int) -> pa.Table:
        header = self.layout.first_row
        names = _column_names(header if self.has_header else [""] * len(header))
        # pyarrow would let an unclosed quote swallow the lines after it.
        quoted = data.find(b'"', start) >= 0
        spaced = f'{self.layout.delimiter} "' in "".join(self.lines)
        untidy = quoted and (data.count(b'"', start) % 2 or spaced)
        body = memoryview(data)[start:end]
        columns = None if untidy else self._clean(body, names, quoted)
        if columns is None:
            columns = self._untidy(body, names)
        columns = _without_filler(columns, header[0] if self.has_header else "")
        return columns.rename_columns(_told_apart(names)) if self.loose else columns

    def _clean(self, body: memoryview, names: list[str], quoted: bool) -> pa.Table | None:
        delimiter = self.layout.delimiter
        samples = zip_longest(*(split_line(line, delimiter) for line in self.lines), fillvalue="")
        texts = {
            name: pa.string()
            for name, cells in zip(names, samples, strict=False)
            if re.fullmatch(self.text, key_of(name)) or not all(map(_PLAIN_NUMBER.fullmatch, cells))
        }
        try:
            return pyarrow.csv.read_csv(
                arrow_reader(body),
                pyarrow.csv.ReadOptions(column_names=names),
                pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted),
                pyarrow.csv.ConvertOptions(column_types=texts),
            )
        except pa.ArrowInvalid:
            return None

    def _untidy(self, body: memoryview, names: list[str]) -> pa.Table:
        """Rows of unequal length. Short ones are filled with empty cells."""
        lines = io.StringIO(str(body, "utf-8"), newline="")
        reader = csv.reader(
            lines, delimiter=self.layout.delimiter, skipinitialspace=True, strict=True
        )
        rows: list[list[str]] = []
        try:
            rows.extend(row for row in reader if "".join(row).strip())
        except csv.Error as error:
            raise InputError(
                f"{self.file}, data row {self._rows + len(rows) + 1}: {error}. Check its quotes."
            ) from None
        if self.has_header:
            self._check_widths(rows)
        else:
            names = _column_names([""] * max(map(len, rows), default=1))
        columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(len(names))]
        return pa.Table.from_arrays([pa.array(c, pa.string()) for c in columns], names=names)

    def _check_widths(self, rows: list[list[str]]) -> None:
        # Empty names at the end of the header do not count.
        named = [
            number for number, name in enumerate(self.layout.first_row, 1) if name.strip("\0 ")
        ]
        width = max(named, default=1)
        for number, row in enumerate(rows, self._rows + 1):
            is_wider = len(row) > width and bool("".join(row[width:]).strip())
            if is_wider and self.loose and not re.search(r"\d", "".join(row)):
                return  # the header of another table
            if is_wider:
                raise InputError(
                    f"{self.file}, data row {number}: {len(row)} fields, but the header has "
                    f"{width}. Look for a decimal comma, an unquoted separator or two lines run "
                    "together."
                )
            if len(row) < width:
                self._short_rows += 1
                self._first_short = self._first_short or number

    def _remarks(self) -> list[str]:
        if not self._short_rows:
            return []
        return [
            f"{self.file} has {counted(self._short_rows, 'row')} with fewer fields than its "
            f"header, first data row {self._first_short}. The missing cells count as empty."
        ]


def _column_names(header: list[str]) -> list[str]:
    return [name.strip() or str(position) for position, name in enumerate(header, 1)]


def _told_apart(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    apart = []
    for name in names:
        seen[key_of(name)] += 1
        count = seen[key_of(name)]
        apart.append(name if count == 1 else f"{name} #{count}")
    return apart


def _without_filler(table: pa.Table, first_name: str) -> pa.Table:
    """Without rows of bare separators, and the headers that joined files repeat."""
    filler = np.ones(table.num_rows, bool)
    # Columns of numbers go first: a look at their null count clears most files.
    for position in sorted(range(table.num_columns), key=lambda i: is_text(table.column(i))):
        column = table.column(position)
        if is_text(column):
            blanks = ["", table.column_names[position], "\ufeff" + first_name]
            filler &= pc.is_in(pc.utf8_trim_whitespace(column), pa.array(blanks)).to_numpy()
        elif column.null_count:
            filler &= column.is_null().to_numpy()
        else:
            return table
        if not filler.any():
            return table
    return table.filter(~filler)
