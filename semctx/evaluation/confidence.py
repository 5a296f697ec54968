"""Whether confidence means what it says, over all people's rows together."""

from typing import Any

import numpy as np
import pandas as pd

from semctx.config import Taxonomy
from semctx.model.predicted import UNKNOWN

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
    """The precision of only the surest rows, by their share of all rows."""
    right = (predictions["truth"] == predictions["activity"]).groupby(predictions["confidence"])
    totals = right.agg(["sum", "size"]).iloc[::-1].cumsum()
    return (totals["sum"] / totals["size"]).set_axis(totals["size"] / len(predictions))


def best_coverage(predictions: pd.DataFrame, precision: float) -> float:
    """The largest share of rows that reaches the precision, with a threshold set in hindsight."""
    curve = precision_by_coverage(predictions)
    return float(curve.index[curve >= precision].to_numpy().max(initial=0))


def verdict_scores(predictions: pd.DataFrame, taxonomy: Taxonomy) -> dict[str, dict[str, Any]]:
    """How often the `answer` column names an activity, or only a group, and how often rightly."""
    verdict = predictions["answer"]
    truth = predictions["truth"]
    given = verdict != UNKNOWN
    names_activity = given & (verdict == predictions["activity"])
    names_group = given & ~names_activity
    kinds = {
        "activity": (verdict == truth)[names_activity],
        "group": (verdict == taxonomy.group_of(truth))[names_group],
    }
    return {
        kind: {
            "share": len(right) / len(verdict),
            "precision": right.mean() if len(right) else None,
        }
        for kind, right in kinds.items()
    }
