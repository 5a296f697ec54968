"""CSV and Parquet files become Tables. pyarrow reads clean text; untidy text takes a slower way."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from annotator.errors import InputError, counted
from annotator.readers import limits
from annotator.readers.files import File
from annotator.readers.tables.encoding import head_text, to_utf8
from annotator.readers.tables.layout import (
    HEAD_BYTES,
    Layout,
    RowScore,
    find_layout,
    lines_of,
    split_line,
)
from annotator.readers.tables.table import CUT_OFF, Table, is_text, key_of

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".xls")  # a true .xls comes as sheets
PARQUET_SUFFIXES = (".parquet", ".pq")

_PLAIN_NUMBER = re.compile(r"\s*([+-]?[\d.]+([eE][+-]?\d+)?|NaN|nan|)\s*")
_SAMPLED_LINES = 20


def header_of(file: File, known: str, encoding: str | None = None) -> list[str]:
    """The keys of a table's columns, from the start of its file alone; none if it is no table.
    `known` is a regular expression for the keys by which the header is recognised."""
    if file.suffix in PARQUET_SUFFIXES and file.size:
        return [key_of(name) for name in _parquet(file, pyarrow.parquet.read_schema).names]
    if file.suffix not in TEXT_SUFFIXES:
        return []
    head = head_text(file.read(HEAD_BYTES), encoding)
    layout = find_layout(head, _known_keys(known))
    if layout is None and len(head) >= HEAD_BYTES // 2 and len(head.splitlines()) == 1:
        _check_line_length(file, file.read(2 * limits.MAX_LINE_BYTES))
    return [key_of(name) for name in layout.first_row] if layout else []


def read_table(file: File, known: str, *, text: str = "", encoding: str | None = None) -> Table:
    """A table with a header. Columns whose key matches `text` are never taken for numbers."""
    if file.suffix in PARQUET_SUFFIXES:
        return Table(str(file), _parquet(file, pyarrow.parquet.read_table))
    data, warnings = to_utf8(file.read(), str(file), encoding)
    table = _parse(file, data, warnings, _known_keys(known), text, has_header=True)
    if table is None:
        raise InputError(f"{file} has no header row with the names of its columns.")
    return table


def read_rows(
    file: File,
    is_data: RowScore,
    *,
    text: str = "",
    prepare: Callable[[bytes], bytes] = bytes,
    encoding: str | None = None,
) -> Table | None:
    """A table without a header, from the first row that `is_data`; columns are named 1, 2, …

    `prepare` may rewrite the UTF-8 text before it is parsed.
    """
    data, warnings = to_utf8(file.read(), str(file), encoding)
    return _parse(file, prepare(data), warnings, is_data, text, has_header=False)


def _known_keys(known: str) -> RowScore:
    pattern = re.compile(known)
    return lambda row: sum(
        bool(pattern.fullmatch(key_of(c))) for c in row if c[:1] not in "-0123456789"
    )


def _parquet(file: File, read: Callable[..., pa.Table]) -> pa.Table:
    with file.open() as stream:
        try:
            return read(stream if file.members else file.disk)
        except pa.ArrowException as error:
            raise InputError(f"{file} is not a whole Parquet file: {error}") from None


def _parse(
    file: File, data: bytes, warnings: list[str], score: RowScore, text: str, *, has_header: bool
) -> Table | None:
    _check_line_length(file, data)
    head = data[: 2 * limits.MAX_LINE_BYTES].decode(errors="ignore")
    layout = find_layout(head, score)
    if layout is None:
        return None
    begin = layout.end if has_header else layout.start
    end, skipped = _end_of_rows(data, layout)
    start = len(head[:begin].encode())
    names = _column_names(layout.first_row if has_header else [""] * len(layout.first_row))
    lines = [line[1] for line in islice(lines_of(head[begin:]), _SAMPLED_LINES)]
    # pyarrow would let an unclosed quote swallow the lines after it.
    quoted = data.find(b'"', start) >= 0
    untidy = quoted and (data.count(b'"', start) % 2 or f'{layout.delimiter} "' in "".join(lines))
    body = memoryview(data)[start:end]
    columns = None if untidy else _parse_clean(body, layout, names, lines, text, quoted)
    if columns is None:
        columns = _parse_untidy(file, body, layout, names if has_header else None, warnings)
    columns = _without_filler(columns, layout.first_row[0] if has_header else "")
    abrupt = data[end - 1 : end] not in b"\r\n"
    return Table(str(file), columns, warnings, skipped, layout.delimiter == ",", abrupt)


def _check_line_length(file: File, data: bytes) -> None:
    """Hop from one line end to the last within reach, so that most bytes are never looked at."""
    position = 0
    while len(data) - position > limits.MAX_LINE_BYTES:
        reach = position + limits.MAX_LINE_BYTES + 1
        position = data.rfind(b"\n", position, reach) + 1 or data.rfind(b"\r", position, reach) + 1
        if not position:
            raise InputError(
                f"{file} has a line of more than {limits.MAX_LINE_BYTES:,} bytes, the limit. "
                "Is it a table?"
            )


def _end_of_rows(data: bytes, layout: Layout) -> tuple[int, list[str]]:
    """A phone that dies while writing leaves a last line with too few fields, or zero bytes."""
    tail = data[-HEAD_BYTES:]
    content = tail.rstrip(b"\0\x1a")
    end = len(data) - len(tail) + len(content)
    lines = content.splitlines()
    if content.endswith((b"\n", b"\r")) or len(lines) < 2 or not lines[-1].strip():
        return end, []
    before, last = (
        split_line(line.decode(errors="ignore"), layout.delimiter) for line in lines[-2:]
    )
    whole = len(last) >= min(len(before), len(layout.first_row)) and not lines[-1].count(b'"') % 2
    if (whole and not _last_number_is_cut(lines[1:], layout)) or lines[-2].count(b'"') % 2:
        return end, []
    return end - len(lines[-1]), [CUT_OFF]


def _last_number_is_cut(lines: list[bytes], layout: Layout) -> bool:
    """Whether the last number has far fewer digits than any that ended a line before it."""
    *earlier, last = (
        line.rpartition(layout.delimiter.encode())[2].strip(b" -") for line in lines or [b""]
    )
    if len(earlier) < _SAMPLED_LINES or not re.fullmatch(rb"[\d.,]*", last):
        return False
    return len(last) + 1 < min(map(len, earlier))


def _column_names(header: list[str]) -> list[str]:
    return [name.strip() or str(position) for position, name in enumerate(header, 1)]


def _parse_clean(
    body: memoryview, layout: Layout, names: list[str], lines: list[str], text: str, quoted: bool
) -> pa.Table | None:
    samples = zip_longest(*(split_line(line, layout.delimiter) for line in lines), fillvalue="")
    texts = {
        name: pa.string()
        for name, sample in zip(names, samples, strict=False)
        if re.fullmatch(text, key_of(name)) or not all(map(_PLAIN_NUMBER.fullmatch, sample))
    }
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=quoted),
            pyarrow.csv.ConvertOptions(column_types=texts),
        )
    except pa.ArrowInvalid:
        return None


def _parse_untidy(
    file: File, body: memoryview, layout: Layout, names: list[str] | None, warnings: list[str]
) -> pa.Table:
    """Rows of unequal length. Short ones are filled with empty cells."""
    lines = io.StringIO(str(body, "utf-8"), newline="")
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        rows.extend(row for row in reader if "".join(row).strip())
    except csv.Error as error:
        raise InputError(f"{file}, data row {len(rows) + 1}: {error}. Check its quotes.") from None
    if names is None:
        names = _column_names([""] * max(map(len, rows), default=1))
    else:
        _check_widths(
            file, rows, len("\0".join(layout.first_row).rstrip("\0 ").split("\0")), warnings
        )
    columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(len(names))]
    return pa.Table.from_arrays([pa.array(cells, pa.string()) for cells in columns], names=names)


def _check_widths(file: File, rows: list[list[str]], width: int, warnings: list[str]) -> None:
    for number, row in enumerate(rows, 1):
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"{file}, data row {number}: {len(row)} fields, but the header has {width}. "
                "Look for a decimal comma, an unquoted separator or two lines run together."
            )
    if short := [number for number, row in enumerate(rows, 1) if len(row) < width]:
        warnings.append(
            f"{file} has {counted(len(short), 'row')} with fewer fields than its header, first "
            f"data row {short[0]}. The missing cells count as empty."
        )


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
