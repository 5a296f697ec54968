"""A workbook's sheets as CSV, so that the one table reader serves them too."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta

from annotator.errors import InputError
from annotator.files import limits

WORKBOOK_SUFFIXES = (".xlsx", ".xls")
_FIRST_DAY = datetime(1899, 12, 31)
_XLSX_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"


def is_workbook(head: bytes) -> bool:
    """Some programs write plain text and call it .xls."""
    return head.startswith((_XLSX_MARK, _XLS_MARK))


def sheet_names(data: bytes, source: str) -> list[str]:
    with _sheets(data, source) as sheets:
        return list(sheets)


def sheet_as_csv(data: bytes, sheet: str, source: str, most_bytes: int = -1) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    with _sheets(data, source) as sheets:
        for row in sheets[sheet]:
            writer.writerow(map(_cell_text, row))
            if 0 <= most_bytes <= text.tell():
                break
            limits.check_unpacked_size(source, text.tell(), len(data))
    return text.getvalue().encode()


def _cell_text(value: object) -> object:
    # A time of day, such as 24:00, can come as a length of time or as a date in 1900.
    if isinstance(value, datetime) and value.year <= _FIRST_DAY.year + 1:
        value = value - _FIRST_DAY
    if isinstance(value, timedelta):
        minutes, second = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"
    if isinstance(value, datetime):
        # A workbook holds a time as a fraction of a day, which is good to a millisecond.
        return (value + timedelta(microseconds=500)).isoformat(timespec="milliseconds")
    return int(value) if isinstance(value, float) and value.is_integer() else value


@contextmanager
def _sheets(data: bytes, source: str) -> Iterator[dict[str, Iterable[Sequence[object]]]]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield _xlsx(data, source) if data.startswith(_XLSX_MARK) else _xls(data)
    except InputError:
        raise
    except Exception as error:  # both libraries let any kind of error out of a damaged file
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise InputError(
            f"{source} is not a readable workbook ({cause}). Export it again."
        ) from None


def _xlsx(data: bytes, source: str) -> dict[str, Iterable[Sequence[object]]]:
    import openpyxl  # it parses through defusedxml, which expands no entities

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked_size(source, sum(e.file_size for e in archive.infolist()), len(data))
    sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some apps state them wrongly
    return {sheet.title: _filled_out(sheet.iter_rows(values_only=True)) for sheet in sheets}


def _filled_out(rows: Iterable[Sequence[object]]) -> Iterator[Sequence[object]]:
    """Each row as wide as the widest before it. A workbook leaves out a row's last empty cells."""
    width = 0
    for row in rows:
        width = max(width, len(row))
        yield [*row, *[None] * (width - len(row))]


def _xls(data: bytes) -> dict[str, Iterable[Sequence[object]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return cell.value

    def rows(name: str) -> Iterator[Sequence[object]]:
        yield from (list(map(value, row)) for row in book.sheet_by_name(name).get_rows())

    return {name: rows(name) for name in book.sheet_names()}
