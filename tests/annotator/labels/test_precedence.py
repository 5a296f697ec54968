"""The order of precedence gives one window what it gives spans."""

import pandas as pd
import pytest

from annotator.audit import Audit
from annotator.labels.normaliser import with_normal_labels
from annotator.labels.precedence import FoundLabels, resolved_window, with_corrections
from annotator.labels.spans import as_spans

ALIASES = {"nap": "sleeping", "skip": "?"}


def span(activity):
    return as_spans(pd.DataFrame({"start_ns": [0], "end_ns": [60], "activity": [activity]}))


@pytest.mark.parametrize(
    ("reported", "correction", "expected"),
    [
        ("Eating", "Nap", ["sleeping"]),
        ("Eating", "?", ["eating"]),
        ("Eating", "skip", ["eating"]),
        ("n/a", "reading", ["reading"]),
        ("n/a", "-", []),
    ],
)
def test_a_correction_wins_unless_it_is_no_label(reported, correction, expected):
    spans = FoundLabels(spans=[span(reported)]).resolved(ALIASES, Audit())
    corrections = with_normal_labels(span(correction), ALIASES)
    assert with_corrections(spans, corrections)["activity"].tolist() == expected
    assert list(resolved_window({"activity": reported}, correction, ALIASES).values()) == expected


def test_a_corrected_window_keeps_its_other_cells_but_not_the_time_of_its_answer():
    cells = {"activity": "a", "location": "Home", "companions": "?", "labelled_at": "t", "acc.x": 1}
    assert resolved_window(cells, "b", {}) == {"activity": "b", "location": "home", "acc.x": 1}
