"""Corrections for windows that are measured already: a table's, or an export's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import to_datetimes, to_ns
from annotator.labels.corrections import Corrections
from annotator.labels.precedence import CLEARED
from annotator.labels.spans import as_spans, written_afterwards_ns
from semctx.tables.columns import INDEX_COLUMNS, LABEL_COLUMNS, LABELLED_AT


def corrected_table(
    table: pd.DataFrame, corrections: Corrections, users: Mapping[str, str | None], audit: Audit
) -> pd.DataFrame:
    """`users` says who each name stands for."""
    parts = dict(iter(table.groupby("user")))
    for user, own in corrections.shared_out(users, audit).items():
        parts[user] = corrected_windows(parts[user], usable_corrections(own, parts[user], audit))
    corrected = pd.concat(parts.values()).sort_index()
    first = [name for name in (*INDEX_COLUMNS, *LABEL_COLUMNS, LABELLED_AT) if name in corrected]
    return corrected[[*first, *corrected.columns.drop(first)]]


def usable_corrections(own: Corrections, windows: pd.DataFrame, audit: Audit) -> pd.DataFrame:
    """One person's corrections as spans, without those that decide none of the windows."""
    edits = own.edits_of(_as_spans(windows))
    start_ns = to_ns(windows["time"])
    end_ns = to_ns(windows["end"])
    decided = 2 * _covered_ns(edits.rows, start_ns, end_ns) >= end_ns - start_ns
    reached = pd.DataFrame({"start_ns": start_ns[decided], "end_ns": end_ns[decided]})
    met = _covered_ns(reached, edits.rows["start_ns"].to_numpy(), edits.rows["end_ns"].to_numpy())
    return edits.checked(met > 0, "covering half of no window", audit)


def corrected_windows(windows: pd.DataFrame, corrections: pd.DataFrame) -> pd.DataFrame:
    """One person's. A window takes a label that covers half of it, and loses one that no longer
    can. Its features stay as they are."""
    start_ns = to_ns(windows["time"])
    end_ns = to_ns(windows["end"])
    length_ns = end_ns - start_ns
    changed = {}
    is_corrected = np.zeros(len(windows), bool)
    for name in LABEL_COLUMNS:
        spans = corrections.dropna(subset=name)
        if spans.empty:
            continue
        before = windows.get(name, pd.Series(None, windows.index, "str"))
        labels = before.copy()
        against_ns = np.zeros(len(windows), np.int64)
        decided = np.zeros(len(windows), bool)
        for label, own in spans.groupby(name):
            covered_ns = _covered_ns(own, start_ns, end_ns)
            against_ns += np.where(before == label, 0, covered_ns)
            labels[2 * covered_ns >= length_ns] = label
            decided |= 2 * covered_ns >= length_ns
        changed[name] = labels.mask((labels == CLEARED) | (~decided & (2 * against_ns > length_ns)))
        is_corrected |= decided | (2 * against_ns > length_ns)
    corrected = windows.assign(**changed)
    later_ns = written_afterwards_ns(start_ns, end_ns, windows["utc_offset_s"].to_numpy())
    later = pd.Series(to_datetimes(later_ns), windows.index)
    is_labelled = corrected.reindex(columns=["activity", "location"]).notna().any(axis=1)
    given = windows.get(LABELLED_AT, later.mask(later.notna()))
    return corrected.assign(**{LABELLED_AT: given.mask(is_corrected, later.where(is_labelled))})


def _as_spans(windows: pd.DataFrame) -> pd.DataFrame:
    """Where windows overlap, each holds until the next begins."""
    windows = windows.sort_values("time")
    start_ns = to_ns(windows["time"])
    end_ns = to_ns(windows["end"]).copy()
    end_ns[:-1] = np.minimum(end_ns[:-1], start_ns[1:])
    return as_spans(windows.filter(LABEL_COLUMNS).assign(start_ns=start_ns, end_ns=end_ns))


def _covered_ns(spans: pd.DataFrame, start_ns: Ints, end_ns: Ints) -> Ints:
    """How much of each period lies in any of the spans."""
    spans = spans.sort_values("start_ns")
    until = np.append(0, np.maximum.accumulate(spans["end_ns"].to_numpy()))
    since = np.append(0, np.maximum(spans["start_ns"].to_numpy(), until[:-1]))
    total = np.cumsum(until - since)

    def before(time_ns: Ints) -> Ints:
        last = (np.searchsorted(since, time_ns, side="right") - 1).clip(min=0)
        covered: Ints = total[last] - (until[last] - time_ns).clip(min=0)
        return covered

    return before(end_ns) - before(start_ns)
