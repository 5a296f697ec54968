"""How much precision the held-out rows can vouch for."""

import numpy as np

from annotator.arrays import Array, Floats, Ints
from semctx.model.abstention import Thresholds
from semctx.tables.times import bout_numbers
from semctx.training.out_of_fold import OutOfFold, users_without_recurring_days


def witnesses(held_out: OutOfFold) -> Ints:
    """The labelled rows that show how the model does on a new day, or for a new person.

    A user's lone activity cannot be mistaken, and parts of one day are too much alike. Data without
    a clock has no days, so there its parts have to do.
    """
    rows = held_out.rows.iloc[held_out.labelled]
    if held_out.kind == "people":
        counts = np.full(len(rows), rows["activity"].nunique() > 1 or held_out.final)
    else:
        counts = rows.groupby("user")["activity"].transform("nunique").to_numpy() > 1
    if held_out.kind == "parts":
        from_parts = rows["user"].isin(users_without_recurring_days(rows))
        counts &= ~(from_parts & rows["utc_offset_s"].notna()).to_numpy()
    return held_out.labelled[counts]


def supported_thresholds(
    held_out: OutOfFold, rows: Ints, probabilities: Floats, y: Ints, groups: Array
) -> Thresholds:
    """What these `rows` of the `witnesses` support. `probabilities` and `y` are of all rows."""
    if not len(rows):
        return Thresholds.never()
    bouts = bout_numbers(held_out.rows.iloc[rows])
    return Thresholds.supported(probabilities[rows], y[rows], groups, bouts)
