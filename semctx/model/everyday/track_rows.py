"""Rebuilding each person's track from a table, and reading it at the rows that lie on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from annotator.clock import SECOND, to_ns
from semctx.features.location.track import (
    LONGEST_GAP_S,
    LONGEST_LINK_S,
    STEP_S,
    Track,
    TrackFixes,
    needlessly_coarse,
)
from semctx.features.location.track_shape import track_shape
from semctx.model.everyday.filled import is_filled
from semctx.tables.columns import TRACK_COLUMN
from semctx.tables.tracks import parse_tracks

# A link is a leg between fixes that are close in time. A row is on a track if links of so many
# seconds lie right beside it, or if there are so many links in the half hour on either side.
_BESIDE_S = 60.0
_LEAST_LINKED_S = 2 * STEP_S
_LEAST_LINKS = 4
# An observed row further from any fix is left to its other sensors.
_FURTHEST_FIX_S = 150.0
_BATCH_ROWS = 4096


class TrackInputs(NamedTuple):
    rows: Ints
    inputs: dict[str, Floats]


@dataclass(frozen=True)
class _Person:
    """The rows that are on one person's track. Each has the moment at which the track is read,
    and the time from the row to the nearest fix that it may use."""

    track: Track
    rows: Ints
    moment_s: Floats
    silence_s: Floats


def track_inputs(table: pd.DataFrame, *, online: bool) -> Iterator[TrackInputs]:
    """The networks' inputs for the rows that are on a track, in batches."""
    for person in _people(table, online=online):
        for first in range(0, len(person.rows), _BATCH_ROWS):
            batch = slice(first, first + _BATCH_ROWS)
            inputs = track_shape(person.track, person.moment_s[batch], online=online)
            inputs["silence"] = np.log(person.silence_s[batch] + STEP_S)
            yield TrackInputs(person.rows[batch], inputs)


def on_track(table: pd.DataFrame, *, online: bool) -> Mask:
    found = np.zeros(len(table), bool)
    for person in _people(table, online=online):
        found[person.rows] = True
    return found


def _people(table: pd.DataFrame, *, online: bool) -> Iterator[_Person]:
    if TRACK_COLUMN not in table:
        return
    start_ns = to_ns(table["time"])
    end_ns = to_ns(table["end"])
    filled = is_filled(table)
    for unsorted in table.groupby("user").indices.values():
        rows = unsorted[np.lexsort((end_ns[unsorted], start_ns[unsorted]))]
        start_s = (start_ns[rows] - start_ns[rows[0]]) / SECOND
        end_s = (end_ns[rows] - start_ns[rows[0]]) / SECOND
        row_of_fix, fixes = _fixes_of(table[TRACK_COLUMN].iloc[rows], start_s, online=online)
        if len(row_of_fix) < 2:
            continue
        if online:
            known = np.searchsorted(row_of_fix, np.arange(len(rows)), "right")
            moment_s = fixes.time_s[(known - 1).clip(min=0)]
            silence_s = (end_s - moment_s).clip(min=0)
            reached = silence_s <= LONGEST_GAP_S
        else:
            known = np.full(len(rows), len(row_of_fix))
            moment_s = (start_s + end_s) / 2
            silence_s, within = _between_fixes(fixes.time_s, moment_s)
            reached = within | np.isin(np.arange(len(rows)), row_of_fix)
        reached &= filled[rows] | (silence_s <= _FURTHEST_FIX_S)
        reached &= _is_dense(fixes.time_s, known, start_s, end_s)
        if reached.any():
            track = Track.of(fixes, online=online)
            yield _Person(track, rows[reached], moment_s[reached], silence_s[reached])


def _fixes_of(texts: pd.Series, start_s: Floats, *, online: bool) -> tuple[Ints, TrackFixes]:
    """The useful fixes of one person's sorted rows, and the row of each."""
    row, fixes = parse_tracks(texts)
    # A fix in windows that overlap must have the very same time in each.
    fixes = fixes._replace(time_s=(start_s[row] + fixes.time_s).round(1))
    is_new = np.diff(np.maximum.accumulate(fixes.time_s), prepend=-np.inf) > 0
    row = row[is_new]
    fixes = fixes.take(is_new)
    useful = ~needlessly_coarse(fixes, online=online)
    return row[useful], fixes.take(useful)


def _between_fixes(time_s: Floats, moment_s: Floats) -> tuple[Floats, Mask]:
    """The time from each moment to the nearest fix, and whether the track is known then."""
    after = np.searchsorted(time_s, moment_s).clip(1, len(time_s) - 1)
    since_s = moment_s - time_s[after - 1]
    until_s = time_s[after] - moment_s
    within = (since_s >= 0) & (until_s >= 0) & (since_s + until_s <= LONGEST_GAP_S)
    return np.minimum(np.abs(since_s), np.abs(until_s)), within


def _is_dense(time_s: Floats, known: Ints, start_s: Floats, end_s: Floats) -> Mask:
    """Whether each row has enough links near it, among as many fixes as are `known` to it."""
    legs_s = np.diff(time_s)
    is_link = legs_s <= LONGEST_LINK_S

    def total_within(reach_s: float, of_legs: Floats | Mask) -> Floats:
        running = np.append(0, np.cumsum(of_legs))
        last = np.minimum(np.searchsorted(time_s, end_s + reach_s), known - 1).clip(min=0)
        first = np.minimum(np.searchsorted(time_s, start_s - reach_s) - 1, last).clip(min=0)
        return running[last] - running[first]

    linked_s = total_within(_BESIDE_S, np.where(is_link, legs_s, 0))
    return (linked_s >= _LEAST_LINKED_S) | (total_within(LONGEST_GAP_S, is_link) >= _LEAST_LINKS)
