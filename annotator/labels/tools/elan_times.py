"""Which columns of an export of ELAN hold its times.

ELAN writes the begin, the end and the duration, or two of them, each in the same one to four forms.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.tables import key_of

# In ELAN's order. A spreadsheet may have taken the zeros off a fraction.
_FORMS = {
    "clock": r"\d+:\d\d:\d\d([.,]\d{1,3})?",
    "seconds": r"(0|[1-9]\d*)([.,]\d{1,3})?",
    "milliseconds": r"0|[1-9]\d*",
    "frames": r"\d+:\d\d:\d\d[:;]\d\d",
}
_FORM_OF_HEADING = {
    r"msec": "milliseconds",
    r"ss\.msec": "seconds",
    r"hh:mm:ss\.ms": "clock",
    r"pal.*|ntsc.*": "frames",
}
_EXACT_CLOCK = r"\d+:\d\d:\d\d[.,]\d{3}"
_TYPED_CLOCK = r"\d\d?[.,]\d\d"
# In other languages, the order of the columns and their values tell.
_EDGES = {
    "begin": "begin time|anfangszeit|temps de départ",
    "end": "end time|endzeit|temps de fin",
    "duration": "duration|dauer|durée",
}
_FRAME_RATES = (25, 30, 50)


class TimeColumns(NamedTuple):
    """`edges` gives the column of the begin, the end or the duration, in the `form` to read, and
    `positions` are all the columns of times. `is_distinct` if only ELAN would write them so."""

    edges: dict[str, int]
    form: str
    positions: Sequence[int]
    is_distinct: bool = True

    def spans(self, cells: pd.DataFrame) -> tuple[Floats, Floats]:
        times = {edge: _seconds(cells[column], self.form) for edge, column in self.edges.items()}
        begin = times["begin"] if "begin" in times else times["end"] - times["duration"]
        end = times["end"] if "end" in times else begin + times["duration"]
        return begin, end


def by_header(header: Sequence[str], cells: pd.DataFrame) -> TimeColumns | None:
    """A heading is like `Begin Time - ss.msec`, in the language of ELAN's menus."""
    by_unit: dict[str, dict[int, str]] = {}
    for position, heading in enumerate(header):
        edge, dash, unit = re.sub("[\u2010-\u2014]", "-", key_of(heading)).rpartition(" - ")
        if dash:
            by_unit.setdefault(unit, {})[position] = edge
    by_unit = {unit: headings for unit, headings in by_unit.items() if len(headings) in (2, 3)}
    positions = [position for headings in by_unit.values() for position in headings]
    forms = [
        (form, headings)
        for pattern, form in _FORM_OF_HEADING.items()
        for unit, headings in by_unit.items()
        if re.fullmatch(pattern, unit)
    ]
    forms += [
        ("clock", headings)
        for headings in by_unit.values()
        if cells[min(headings)].str.fullmatch(_EXACT_CLOCK).any()
    ]
    found = [
        TimeColumns(_named_edges(headings) or _edges(cells, list(headings), form), form, positions)
        for form, headings in forms
    ]
    return max(found, key=lambda times: np.isfinite(times.spans(cells)).sum(), default=None)


def by_content(cells: pd.DataFrame) -> TimeColumns | None:
    """Before the times may stand a tier and a participant, and after them stands the text. Any of
    those can be a number, so the times are known by how they agree with each other."""

    def merit(times: TimeColumns) -> tuple[int, bool, int]:
        return len(times.positions), "end" in times.edges, times.positions[0]

    # A first row without any time is the header of some other table.
    first_row = cells.iloc[0]
    if not first_row.str.fullmatch("|".join(_FORMS.values())).any():
        return None
    return max(_fitting_layouts(cells), key=merit, default=None)


def _fitting_layouts(cells: pd.DataFrame) -> Iterator[TimeColumns]:
    # Milliseconds go first: ELAN's seconds have a fraction, even where it is zero.
    choices = [forms for count in (1, 2, 3, 4) for forms in combinations(_FORMS, count)]
    choices.sort(key=lambda forms: "milliseconds" not in forms)
    fits = {
        (column, form): _mostly(cells[column].str.fullmatch(pattern).to_numpy())
        for column in cells.columns[: 2 + 3 * len(_FORMS)]
        for form, pattern in _FORMS.items()
    }
    for first, count, forms in product((0, 1, 2), (2, 3), choices):
        positions = range(first, first + count * len(forms))
        has_text = positions.stop < cells.shape[1]
        if not has_text or not all(map(fits.get, zip(positions, forms * count, strict=True))):
            continue
        columns = {form: positions[i :: len(forms)] for i, form in enumerate(forms)}
        if not _agree(cells, columns):
            continue
        form = forms[0]
        shown = pd.concat([cells[column] for column in columns[form]])
        is_exact = form == "frames" or shown.str.fullmatch(_EXACT_CLOCK).any()
        is_typed = form == "clock" or shown.str.fullmatch(_TYPED_CLOCK).all()
        is_distinct = bool(is_exact or len(forms) > 1 or (count == 3 and not is_typed))
        if is_distinct or not is_typed:
            yield TimeColumns(_edges(cells, columns[form], form), form, positions, is_distinct)


def _agree(cells: pd.DataFrame, columns: dict[str, range]) -> bool:
    """Whether all forms give the same times, and a third time is the difference of the others."""
    times = np.array([[_seconds(cells[c], form) for c in own] for form, own in columns.items()])
    tolerance_s = 2 if "frames" in columns else 0.002
    agree = (np.abs(times - times[0]) <= tolerance_s).all(axis=(0, 1))
    if times.shape[1] == 3:
        begin, end, duration = times[0]
        agree &= np.abs(end - begin - duration) <= tolerance_s
    return _mostly(agree)


def _mostly(fits: np.ndarray) -> bool:
    """A few rows may be damaged."""
    return bool(fits.mean() >= 0.5)


def _named_edges(headings: dict[int, str]) -> dict[str, int] | None:
    edges = {
        edge: position
        for position, heading in headings.items()
        for edge, names in _EDGES.items()
        if re.fullmatch(names, heading)
    }
    return edges if len(edges) == len(headings) else None


def _edges(cells: pd.DataFrame, columns: Sequence[int], form: str) -> dict[str, int]:
    first, second, *third = columns
    is_earlier = _seconds(cells[second], form) < _seconds(cells[first], form)
    return {"begin": first, "duration" if is_earlier.any() and not third else "end": second}


def _seconds(cells: pd.Series, form: str) -> Floats:
    """NaN where a cell does not have the form."""
    cells = cells.where(cells.str.fullmatch(_FORMS[form])).str.replace(",", ".")
    if form in ("seconds", "milliseconds"):
        return cells.astype(float).to_numpy() / (1000 if form == "milliseconds" else 1)
    parts = cells.str.extract(r"(\d+):(\d+):([\d.]+)[:;]?(\d+)?").astype(float).to_numpy()
    hours, minutes, seconds, frames = parts.T
    frames = np.nan_to_num(frames)
    # The lowest rate that has such frames. A wrong one costs less than a second.
    rate = next((rate for rate in _FRAME_RATES if (frames < rate).all()), 100)
    total: Floats = 3600 * hours + 60 * minutes + seconds + frames / rate
    return total
