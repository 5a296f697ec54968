"""The errors that may be the labels' fault. They still count as errors in every score."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from annotator.clock import format_times, to_ns
from semctx.cleaning.suspects import review_labels
from semctx.config import Taxonomy

_MOST_LISTED = 100


def suspects_among_errors(
    predictions: pd.DataFrame, looks: Callable[[], pd.DataFrame], taxonomy: Taxonomy
) -> dict[str, Any]:
    """`looks` may have to measure the logs again, so it is called only if there are errors."""
    errors = predictions[predictions["truth"] != predictions["activity"]]
    if errors.empty:
        return {"errors": 0, "suspect_errors": 0, "stretches": []}
    suspects = review_labels(looks(), taxonomy).suspects
    inside = _inside(errors, suspects).groupby("suspect")["activity"]
    found = suspects.join(inside.size().rename("errors"), how="inner")
    found["predicted"] = inside.agg(lambda guesses: guesses.mode()[0])
    listed = found.sort_values("errors", ascending=False, kind="stable").head(_MOST_LISTED)
    offset_s = listed["utc_offset_s"].to_numpy()
    times = {name: format_times(to_ns(listed[name]), offset_s) for name in ("time", "end")}
    listed = listed.assign(**times).drop(columns=["utc_offset_s", "corrected_to"])
    return {
        "errors": len(errors),
        "suspect_errors": int(found["errors"].sum()),
        "stretches": listed.to_dict("records"),
    }


def _inside(errors: pd.DataFrame, suspects: pd.DataFrame) -> pd.DataFrame:
    """The errors that start within a suspect stretch, with its number as `suspect`."""
    starts = errors[["user", "activity"]].assign(time_ns=to_ns(errors["time"]))
    stretches = suspects[["user"]].assign(
        time_ns=to_ns(suspects["time"]), end_ns=to_ns(suspects["end"]), suspect=suspects.index
    )
    # Nullable integers keep every nanosecond where an error has no stretch before it.
    stretches = stretches.astype({"end_ns": "Int64"}).sort_values("time_ns")
    joined = pd.merge_asof(starts.sort_values("time_ns"), stretches, on="time_ns", by="user")
    return joined[(joined["time_ns"] < joined["end_ns"]).fillna(False)].astype({"suspect": int})
