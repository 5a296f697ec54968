"""ELAN's tab-delimited text and CSV, which its `Transcription2TabDelimitedText` writes."""

import csv
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import pandas as pd

from annotator.errors import InputError
from annotator.files.file import File
from annotator.labels.tools.elan_times import TimeColumns, by_content, by_header
from annotator.labels.tools.export import Export, person_in, whole_text
from annotator.settings import ReadSettings
from annotator.tables import key_of
from annotator.tables.encoding import head_text
from annotator.tables.layout import HEAD_BYTES, lines_of
from annotator.tables.reading import TEXT_SUFFIXES

_DELIMITERS = ("\t", ",", ";", "|")
_SAMPLED_ROWS = 100
_MOST_COLUMNS = 1000
_EAF = r"(?i).*\.eaf"
_MEDIA = r"#(?P<name>.*) -- offset: (?P<offset_ms>-?\d+)"
_DATE = r"\d[-/.]\d+[-/.]\d"
# It may hold a tab or a line break. Between two stray quotes, there would be another row's times.
_QUOTED_TEXT = re.compile(r'(?<=[\t,;])"[^"\d\t\r\n,;][^"\d]*"(?![^\t\r\n,;])')
_SHORT_LABEL_S = 10


class _Layout(NamedTuple):
    """There is a header if each tier has its own column."""

    delimiter: str
    header: list[str]
    times: TimeColumns


def read(file: File, settings: ReadSettings, people: Collection[str]) -> Export | None:
    if file.suffix not in TEXT_SUFFIXES:
        return None
    head = head_text(file.read(HEAD_BYTES), settings.encoding)
    layouts = (_layout(head, delimiter) for delimiter in _DELIMITERS)
    if (layout := next(filter(None, layouts), None)) is None:
        return None
    text, warnings = whole_text(file, settings.encoding)
    headed = [row for row in _rows(text, layout.delimiter) if row[1] != layout.header]
    cells = _frame([row for _, row in headed], len(layout.header))
    start, end = layout.times.spans(cells)
    recording = _files(cells, layout).fillna(pd.Series([name for name, _ in headed], cells.index))
    spans = pd.DataFrame({"start": start, "end": end, "recording": recording})
    if layout.header:
        rows = _tiers_in_columns(spans, cells, layout)
    else:
        rows = _tiers_in_rows(spans, cells, layout.times)
        _require_tiers_apart(file, rows)
        warnings += _doubts(file, rows, layout.times)
    if not rows["user"].any() and len(people) > 1:
        rows["user"] = [person_in(tier, people) for tier in rows["set"]]
    if any(int(media["offset_ms"]) for media in re.finditer(_MEDIA, head)):
        warnings.append(
            f"{file} has media with an offset, and does not say whether its times include it. "
            "They are taken as they stand."
        )
    return Export(file, "ELAN", rows, "tier", "file", warnings)


def _layout(head: str, delimiter: str) -> _Layout | None:
    rows = [row for _, row in _rows(head, delimiter)][:_SAMPLED_ROWS]
    if not rows:
        return None
    if times := by_header(rows[0], _frame(rows[1:], len(rows[0]))):
        return _Layout(delimiter, rows[0], times)
    if (times := by_content(_frame(rows))) is None:
        return None
    before_times = rows[0][: times.positions[0]]
    if any(re.search(_DATE, cell) for cell in before_times):
        return None
    # Two plain numbers could be anyone's, unless they stand where ELAN puts them.
    is_in_place = before_times and (delimiter == "\t" or head.startswith('"'))
    return _Layout(delimiter, [], times) if times.is_distinct or is_in_place else None


def _rows(text: str, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    """Each row of the table, with the name of the file or the media that heads its part."""
    heading = ""
    is_in_heading = False
    for line in lines_of(_QUOTED_TEXT.sub(lambda cell: " ".join(cell[0].split()), text)):
        cells = _cells(line[1], delimiter)
        filled = [cell for cell in cells if cell]
        media = re.match(_MEDIA, filled[0]) if filled else None
        if media or (len(filled) == 1 and re.fullmatch(_EAF, filled[0])):
            if not is_in_heading:
                heading = media["name"] if media else filled[0].removeprefix("#")
            is_in_heading = True
        elif len(filled) > 2:
            is_in_heading = False
            yield heading, cells


def _cells(line: str, delimiter: str) -> list[str]:
    """Between tabs, ELAN gives a quote no meaning. A spreadsheet may have quoted a whole cell."""
    if delimiter == "\t":
        cells = [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in line.split("\t")]
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = []
    return [cell.strip() for cell in cells[:_MOST_COLUMNS]]


def _frame(rows: list[list[str]], least_width: int = 0) -> pd.DataFrame:
    width = max([least_width, *map(len, rows)])
    padded = [row + [""] * (width - len(row)) for row in rows]
    return pd.DataFrame(padded, range(1, len(rows) + 1), range(width), dtype="str")


def _files(cells: pd.DataFrame, layout: _Layout) -> pd.Series:
    """The .eaf file that a row names. Its place varies, since a description may come before it."""
    files = pd.Series(None, cells.index, dtype="str")
    for column in cells.columns.difference(list(layout.times.positions)):
        files = files.mask(cells[column].str.fullmatch(_EAF), cells[column])
    return files


def _tiers_in_columns(spans: pd.DataFrame, cells: pd.DataFrame, layout: _Layout) -> pd.DataFrame:
    tiers = [
        spans.assign(set=key_of(tier), label=cells[column], user="")
        for column, tier in enumerate(layout.header)
        if column not in layout.times.positions
    ]
    rows = pd.concat(tiers or [spans.assign(set="", label="", user="")])
    return rows[~rows["label"].str.fullmatch(_EAF)]


def _tiers_in_rows(spans: pd.DataFrame, cells: pd.DataFrame, times: TimeColumns) -> pd.DataFrame:
    first = times.positions[0]
    return spans.assign(
        set=cells[0].map(key_of) if first > 0 else "",
        user=cells[1] if first > 1 else "",
        label=cells[times.positions[-1] + 1],
    )


def _require_tiers_apart(file: File, rows: pd.DataFrame) -> None:
    """The annotations of one tier never overlap, and ELAN writes them in order."""
    rows = rows.drop_duplicates()
    if rows["set"].any():
        rows = rows.sort_values("start")
    previous_end = rows.groupby(["recording", "set", "user"])["end"].shift()
    goes_back = rows["start"] < previous_end - 0.002
    if goes_back.any():
        raise InputError(
            f"{file}, data row {goes_back.idxmax()} begins before an earlier one ends, so it seems "
            "to be of another tier or file. Export it with the names of the tiers and files, and "
            "with the begin and end times."
        )


def _doubts(file: File, rows: pd.DataFrame, times: TimeColumns) -> list[str]:
    """What had to be assumed for want of a header."""
    doubts = []
    if "end" not in times.edges:
        doubts.append(
            f"The two times in each row of {file} are taken as the begin and the duration. If "
            "that is wrong, export it with the begin and end times."
        )
    is_only_form = len(times.positions) <= 3
    is_short = (rows["end"] - rows["start"]).median() < _SHORT_LABEL_S
    if times.form == "milliseconds" and is_only_form and is_short:
        doubts.append(
            f"The times in {file} are whole numbers, which ELAN writes for milliseconds, but its "
            "labels are then very short. If they are seconds, write them like 60.0."
        )
    return doubts
