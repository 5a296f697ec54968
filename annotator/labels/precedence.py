"""Which label holds where several speak of the same time.

1. A correction replaces every other label, or clears it.
2. Among the rest, a span that lies inside the others wins, being the more exact.
3. Otherwise nobody can say which is right, and the disputed time has no label.

Text such as `?` is no label at all, so it neither replaces nor disputes one.

A span may give a location and no activity. Such spans follow rules 2 and 3 among themselves, and
then give the location wherever the others give none.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from annotator.arrays import Array, Ints, expand, run_edges
from annotator.audit import Audit
from annotator.clock import LATEST, NO_TIME
from annotator.labels.normaliser import (
    LABEL_COLUMNS,
    normal_label,
    normal_labels,
    with_normal_labels,
)
from annotator.labels.prompts import interactions_of, spans_of
from annotator.labels.spans import ANSWER_COLUMNS, as_spans, no_spans

# What a correction says to take a label away.
CLEARED = "-"


@dataclass
class FoundLabels:
    """One person's labels as they were found: unsorted, and perhaps at odds with each other.

    Cleaned readings also have `handled`, the `interactions` whose answers have become spans, and
    the `corrections` of their cleaning, which outlast any other labels.
    """

    answers: list[pd.DataFrame] = field(default_factory=list)
    spans: list[pd.DataFrame] = field(default_factory=list)
    handled: list[Ints] = field(default_factory=list)
    corrections: list[pd.DataFrame] = field(default_factory=list)

    def absorb(self, other: "FoundLabels") -> None:
        self.answers += other.answers
        self.spans += other.spans
        self.handled += other.handled
        self.corrections += other.corrections

    def forget(self, reason: str, audit: Audit) -> None:
        """Give up the labels found so far. Prompts still count as handling the phone."""
        for spans in self.spans:
            audit.drop("labels", reason, spans["start_ns"].to_numpy())
        self.spans = []
        if self.answers:
            audit.note("labels", f"answers {reason}")
        self.answers = [answers.assign(activity="") for answers in self.answers]

    def shift(self, by_ns: int) -> None:
        """For a made-up clock, which answers cannot have."""

        def shifted(spans: pd.DataFrame) -> pd.DataFrame:
            return spans.assign(start_ns=spans["start_ns"] + by_ns, end_ns=spans["end_ns"] + by_ns)

        self.spans = list(map(shifted, self.spans))
        self.corrections = list(map(shifted, self.corrections))

    def normal_corrections(self, aliases: Mapping[str, str]) -> list[pd.DataFrame]:
        return [
            with_normal_labels(layer, aliases).mask(layer == CLEARED, layer)
            for layer in self.corrections
        ]

    def interactions(self) -> Ints:
        """Shape (n, 2): each time that the phone was handled to answer a prompt."""
        found = [np.empty((0, 2), np.int64), *self.handled]
        if self.answers:
            found.append(interactions_of(pd.concat(self.answers)))
        return np.unique(np.concatenate(found), axis=0)

    def resolved(self, aliases: Mapping[str, str], audit: Audit) -> pd.DataFrame:
        """Normalised spans that are sorted and never overlap."""
        if not (self.spans or self.answers):
            return no_spans()
        stated = pd.concat([no_spans(), *self.spans], ignore_index=True)
        normal = with_normal_labels(stated, aliases)
        location_alone = normal["activity"].isna() & normal["location"].notna()
        reported = [stated[~location_alone]]
        if self.answers:
            answers = pd.concat(self.answers, ignore_index=True)
            reported.append(as_spans(spans_of(answers, audit)))
        spans = without_overlaps(_usable(reported, aliases, audit), audit)
        if not location_alone.any():
            return spans
        locations = _usable([stated[location_alone]], aliases, audit, "location")
        return _with_locations(spans, without_overlaps(locations, audit, "location"))


def with_corrections(spans: pd.DataFrame, corrections: pd.DataFrame) -> pd.DataFrame:
    """Both are sorted and apart, and so is the result. A label that a correction does not give,
    such as the location, stays as it was."""
    since_ns = corrections["start_ns"].to_numpy()
    before, row = _within(spans, since_ns, corrections["end_ns"].to_numpy())
    before = before.reset_index(drop=True)
    said = corrections.iloc[row].reset_index(drop=True)
    said = said.assign(start_ns=before["start_ns"], end_ns=before["end_ns"])
    said = said.fillna(before[list(LABEL_COLUMNS)])
    corrected = pd.concat([said, _outside(corrections, spans)], ignore_index=True)
    corrected = corrected.replace({name: {CLEARED: np.nan} for name in LABEL_COLUMNS})
    corrected = as_spans(corrected).dropna(subset=["activity", "location"], how="all")
    pieces = pd.concat([_outside(spans, corrections), corrected])
    return pieces.sort_values("start_ns", ignore_index=True)


def resolved_window(
    cells: Mapping[str, Any], correction: str | None, aliases: Mapping[str, str]
) -> dict[str, Any]:
    """A window's cells with normalised labels, where its correction is kept apart from them.

    A label that is missing has no cell. A corrected activity is no answer to a prompt, so it has
    no `labelled_at`.
    """
    resolved = dict(cells)
    for name in LABEL_COLUMNS:
        if name in resolved:
            resolved[name] = normal_label(resolved[name], aliases)
            if resolved[name] is None:
                del resolved[name]
    if correction and (activity := normal_label(correction, aliases)):
        resolved["activity"] = activity
        resolved.pop("labelled_at", None)
    return resolved


def _usable(
    found: list[pd.DataFrame], aliases: Mapping[str, str], audit: Audit, label: str = "activity"
) -> pd.DataFrame:
    spans = with_normal_labels(pd.concat(found, ignore_index=True), aliases)
    spans["duration"] = normal_labels(spans["duration"])
    start = spans["start_ns"].to_numpy()
    blank = spans[label].isna().to_numpy()
    again = spans.duplicated().to_numpy() & ~blank
    audit.drop("labels", f"no {label}", start[blank])
    audit.drop("labels", "duplicate", start[again])
    audit.kept("labels", start[~blank & ~again])
    return spans[~blank & ~again]


def without_overlaps(spans: pd.DataFrame, audit: Audit, label: str = "activity") -> pd.DataFrame:
    """Sorted spans that never overlap. Two are at odds if they differ in the column `label`."""
    spans = spans.sort_values(["start_ns", "end_ns", *ANSWER_COLUMNS], ignore_index=True)
    start, end = spans["start_ns"].to_numpy(), spans["end_ns"].to_numpy()
    clear = np.ones(len(spans), bool)
    clear[1:] = start[1:] >= np.maximum.accumulate(end)[:-1]
    if clear.all():
        return spans
    names = spans[label].to_numpy()
    winners = []
    starts = []
    ends = []
    for first, after in pairwise(run_edges(clear)):
        rows = np.arange(first, after)
        for since, until in pairwise(np.unique([start[rows], end[rows]]).tolist()):
            active = rows[(start[rows] <= since) & (end[rows] >= until)]
            disputed = sorted(set(names[active]))
            if len(disputed) == 1:
                winner = active[-1]
            else:
                winner = _inner_one(active, start, end, names)
                verdict = "left unlabelled"
                if winner is not None:
                    verdict = f"the inner one, {names[winner]}, is used"
                audit.note("labels", f"{' and '.join(disputed)} overlap: {verdict}", since, until)
            if winner is not None:
                winners.append(winner)
                starts.append(since)
                ends.append(until)
    pieces = spans.iloc[winners].reset_index(drop=True)
    return pieces.assign(start_ns=np.array(starts, np.int64), end_ns=np.array(ends, np.int64))


def _inner_one(rows: Ints, start: Ints, end: Ints, names: Array) -> int | None:
    """The row whose span lies inside those of all the others, unless an equal span disputes it."""
    inner = rows[(start[rows] == start[rows].max()) & (end[rows] == end[rows].min())]
    return int(inner[-1]) if len(set(names[inner])) == 1 else None


def _with_locations(spans: pd.DataFrame, locations: pd.DataFrame) -> pd.DataFrame:
    """Both are sorted and apart, and so is the result."""
    has_own = spans["location"].notna()
    bare = spans[~has_own]
    both, row = _within(bare, locations["start_ns"].to_numpy(), locations["end_ns"].to_numpy())
    both_given_ns = np.maximum(both["labelled_ns"], locations["labelled_ns"].to_numpy()[row])
    pieces = [
        spans[has_own],
        both.assign(location=locations["location"].array.take(row), labelled_ns=both_given_ns),
        _outside(bare, locations),
        _outside(locations, spans),
    ]
    return pd.concat(pieces).sort_values("start_ns", ignore_index=True)


def _outside(spans: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """What the others, which are sorted and apart, leave of the spans."""
    gap_start = np.append(NO_TIME, others["end_ns"])
    gap_end = np.append(others["start_ns"], LATEST)
    left, _ = _within(spans, gap_start, gap_end)
    return left


def _within(spans: pd.DataFrame, since_ns: Ints, until_ns: Ints) -> tuple[pd.DataFrame, Ints]:
    """The pieces of the spans that lie in these sorted periods, and each piece's period."""
    start, end = spans["start_ns"].to_numpy(), spans["end_ns"].to_numpy()
    first = np.searchsorted(until_ns, start, side="right")
    row, rank = expand((np.searchsorted(since_ns, end) - first).clip(min=0))
    period = first[row] + rank
    pieces = spans.iloc[row].assign(
        start_ns=np.maximum(start[row], since_ns[period]),
        end_ns=np.minimum(end[row], until_ns[period]),
    )
    lasting = (pieces["start_ns"] < pieces["end_ns"]).to_numpy()
    return pieces[lasting], period[lasting]
