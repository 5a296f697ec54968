"""Where a text file's table begins, and what separates its fields."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

# How much a row looks like the table's first: 0 for not at all.
RowScore: TypeAlias = Callable[[list[str]], int]

HEAD_BYTES = 2**16
_DELIMITERS = (",", ";", "\t", "|")
_MOST_TITLE_LINES = 50
_LINE = re.compile(r"([^\r\n]*)(\r\n|\r|\n|$)")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_row: list[str]
    start: int  # where the first row begins and ends, in characters
    end: int


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter not in line:
        return [line.strip(' "')]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def lines_of(head: str) -> Iterator[re.Match[str]]:
    return (line for line in _LINE.finditer(head) if line[1].strip())


def find_layout(head: str, score: RowScore) -> Layout | None:
    """The line and delimiter that score best; the earliest of equals. Lines above are titles."""
    best: Layout | None = None
    best_score = 0
    for line in islice(lines_of(head), _MOST_TITLE_LINES):
        delimiters = [best.delimiter] if best and best_score > 1 else _DELIMITERS
        for delimiter in delimiters:
            row = split_line(line[1], delimiter)
            points = score(row) if len(row) > 1 else 0
            if points > best_score:
                best = Layout(delimiter, row, line.start(), line.end())
                best_score = points
    return best
