"""Whether confidence means what it says, over all people's rows together."""

from typing import Any

import numpy as np
import pandas as pd

from semctx.config import Taxonomy
from semctx.model.abstention import UNKNOWN

_BINS = 10


def reliability(predictions: pd.DataFrame) -> pd.DataFrame:
    """For each tenth of confidence that occurs: its rows, mean confidence and accuracy."""
    rows = predictions.assign(right=predictions["truth"] == predictions["activity"])
    tenth = (rows["confidence"] * _BINS).astype(int).clip(upper=_BINS - 1)
    return rows.groupby(tenth.rename("bin")).agg(
        rows=("right", "size"), confidence=("confidence", "mean"), accuracy=("right", "mean")
    )


def calibration_error(predictions: pd.DataFrame) -> float:
    bins = reliability(predictions)
    return float(np.average((bins["confidence"] - bins["accuracy"]).abs(), weights=bins["rows"]))


def precision_by_coverage(predictions: pd.DataFrame) -> pd.Series:
    """The precision when only the surest rows are answered, by their share of all."""
    right = (predictions["truth"] == predictions["activity"]).groupby(predictions["confidence"])
    totals = right.agg(["sum", "size"]).iloc[::-1].cumsum()
    return (totals["sum"] / totals["size"]).set_axis(totals["size"] / len(predictions))


def best_coverage(predictions: pd.DataFrame, precision: float) -> float:
    """With the threshold set in hindsight."""
    curve = precision_by_coverage(predictions)
    return float(curve.index[curve >= precision].to_numpy().max(initial=0))


def answer_scores(predictions: pd.DataFrame, taxonomy: Taxonomy) -> dict[str, dict[str, Any]]:
    """The share and precision of each kind of answer, with the thresholds that training set."""
    answer, truth = predictions["answer"], predictions["truth"]
    by_activity = answer == predictions["activity"]
    kinds = {
        "activity": (answer == truth)[by_activity],
        "group": (answer == taxonomy.group_of(truth))[~by_activity & (answer != UNKNOWN)],
    }
    return {
        kind: {"share": len(right) / len(answer), "precision": right.mean() if len(right) else None}
        for kind, right in kinds.items()
    }
