"""A person may use the word "unknown" as a label, and it is then a label like any other."""

import numpy as np
import pandas as pd
import pytest

import semctx
from tests.builders import UNTUNED, feature_rows


def rows_with(word, days=3, seed=0):
    """Simulated days on which the word names an activity, a location and companions."""
    table = feature_rows(["ann"], days=days, seed=seed)
    return table.assign(
        activity=table["activity"].replace("eating", word),
        location=np.where(table["activity"] == "walking", word, "at work"),
        companions=np.where(table["activity"] == "running", word, "0"),
    )


def predicted(word):
    model = semctx.train(rows_with(word), config=UNTUNED)
    return semctx.predict(model, rows_with(word, days=1, seed=1), probabilities=True)


def carried(word):
    """No model has learnt the location or the companions."""
    model = semctx.train(rows_with(word).drop(columns=["location", "companions"]), config=UNTUNED)
    table = rows_with(word, days=1, seed=1)
    labels = table[["activity", "location", "companions"]]
    return semctx.predict(model, table.assign(**labels[::4]), use_labels=True, probabilities=True)


def evaluated(word):
    return semctx.evaluate(rows_with(word), config=UNTUNED).predictions


def prompted(word):
    return semctx.evaluate(rows_with(word), config=UNTUNED, ask_every="5min").predictions


def backfilled(word):
    return semctx.backfill(rows_with(word), config=UNTUNED)


def backfilled_with_labels(word):
    table = rows_with(word)
    labels = table[["activity", "location", "companions"]]
    return semctx.backfill(table.assign(**labels[2::4]), config=UNTUNED, use_labels=True)


@pytest.mark.parametrize(
    "context_with", [predicted, carried, evaluated, prompted, backfilled, backfilled_with_labels]
)
def test_it_gives_what_any_other_word_gives(context_with):
    context = context_with("unknown")
    other = context_with("unknowable")  # the same place in the alphabet
    expected = other.replace("unknowable", "unknown").rename(columns={"p.unknowable": "p.unknown"})
    pd.testing.assert_frame_equal(context, expected)
    for label in ("activity", "location", "companions"):
        assert (other[label] == "unknowable").sum() >= 4
