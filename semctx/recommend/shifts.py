"""How much more a context favours an item than the person's habits would have it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def counted_choices(events: pd.DataFrame, strata: Sequence[str]) -> pd.DataFrame:
    """For each user, item and context: how often it was `chosen`, and how often it was `expected`.

    `events` has `user`, `item`, `context`, `weight` and the `strata`. As in the Mantel-Haenszel
    test, the expectation comes from the same person's events in the same stratum. So a context
    gets no credit for who it is, or for the hour.
    """
    events = events.dropna(subset=["user", "item", "context"])
    stratum = events.groupby(["user", *strata], dropna=False).ngroup()
    events = events.assign(stratum=stratum)
    of_items = events.groupby(["stratum", "user", "item"], as_index=False)["weight"].sum()
    of_contexts = events.groupby(["stratum", "context"], as_index=False)["weight"].sum()
    whole = of_contexts.groupby("stratum")["weight"].transform("sum")
    shares = of_contexts[["stratum", "context"]].assign(share=of_contexts["weight"] / whole)
    pairs = of_items.merge(shares, on="stratum")
    cell = ["user", "item", "context"]
    expected = (pairs["weight"] * pairs["share"]).groupby([pairs[name] for name in cell]).sum()
    chosen = events.groupby(cell)["weight"].sum().reindex(expected.index, fill_value=0)
    return pd.DataFrame({"chosen": chosen, "expected": expected})


def shared_and_own_shifts(counts: pd.DataFrame, shrinkage: float) -> tuple[pd.DataFrame, pd.Series]:
    """A table of items against contexts for everyone, and what each user adds to that."""
    totals = counts.groupby(["item", "context"]).sum()
    ratio = (totals["chosen"] + shrinkage) / (totals["expected"] + shrinkage)
    expected = counts["expected"] * ratio.reindex(counts.index.droplevel("user")).to_numpy()
    own = np.log((counts["chosen"] + shrinkage) / (expected + shrinkage))
    return np.log(ratio).unstack(fill_value=0), own
