"""The column place.track: a window's fixes as text, such as `9.5,47.300004,3.400028,4 19.5,…`.

A fix is its seconds since the row's time, its latitude, its longitude and its accuracy in metres,
which may be empty. Spaces separate the fixes.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from annotator.arrays import Array, Floats, Ints, Mask
from semctx.features.location.track import TrackFixes

FORM = "seconds,latitude,longitude,accuracy"

_FIELDS = len(FORM.split(","))
_DEGREE_DECIMALS = 6  # a tenth of a metre
_SIZE = r"\d{1,12}(\.\d+)?(e-\d{1,2})?"
_FIX = f"{_SIZE},-?{_SIZE},-?{_SIZE},({_SIZE})?"


class RowFixes(NamedTuple):
    """Each fix's row, and the fixes, timed from their rows' starts."""

    row: Ints
    fixes: TrackFixes


def track_texts(found: RowFixes, rows: int) -> Array:
    """The text of each of so many rows, or None. The fixes are in the order of their rows."""
    fixes = found.fixes
    latitude, longitude = fixes.positions.round(_DEGREE_DECIMALS).T
    # Rounding a time up could move a fix out of its window.
    fields = [np.floor(fixes.time_s * 10) / 10, latitude, longitude, fixes.accuracy_m.round(1)]
    each_fix = pc.binary_join_element_wise(*map(_as_text, fields), ",")
    edges = np.searchsorted(found.row, np.arange(rows + 1))
    texts = pc.binary_join(pa.ListArray.from_arrays(pa.array(edges, pa.int32()), each_fix), " ")
    has_fixes = pa.array(np.diff(edges) > 0)
    return pc.if_else(has_fixes, texts, None).to_numpy(zero_copy_only=False)


def parse_tracks(texts: pd.Series) -> RowFixes:
    """The texts are well formed, as those of a checked table are."""
    each_row = pc.split_pattern(_as_arrow(texts), " ")
    fields = pc.split_pattern(each_row.flatten(), ",").flatten()
    numbers = pc.if_else(pc.equal(fields, ""), None, fields).cast(pa.float64())
    columns = numbers.to_numpy(zero_copy_only=False).reshape(-1, _FIELDS).T
    time_s, latitude, longitude, accuracy_m = columns
    row = np.repeat(np.arange(len(texts)), pc.list_value_length(each_row).fill_null(0).to_numpy())
    return RowFixes(row, TrackFixes(time_s, np.column_stack([latitude, longitude]), accuracy_m))


def malformed_tracks(texts: pd.Series) -> Mask:
    """The rows whose text is not of the form above, or has a position that is out of range."""
    matches = pc.match_substring_regex(_as_arrow(texts), f"^{_FIX}( {_FIX})*$")
    malformed = ~matches.fill_null(True).to_numpy(zero_copy_only=False)
    row, fixes = parse_tracks(texts.mask(malformed))
    malformed[row[(np.abs(fixes.positions) > [90, 180]).any(axis=1)]] = True
    return malformed


def _as_text(values: Floats) -> pa.Array:
    return pa.array(values, from_pandas=True).cast(pa.string()).fill_null("")


def _as_arrow(texts: pd.Series) -> pa.Array:
    # A column that is all empty may have come as numbers.
    values = pa.array(texts.astype("str"), pa.large_string())
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
