"""How each context shifts each item's appeal, applied to any recommender's scores."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from annotator.arrays import Floats
from annotator.errors import InputError, listed


class Reranker:
    """Learns from events that have an `item` and context columns, as `semctx.enrich` gives them.

    by: the context columns. Each has its own shifts, and they add up.
    shrinkage: how many events that show no effect are added to each item in each context.
    strength: what a shift is multiplied by, to suit the scale of the scores.

    A context counts as far as it is trusted: by `confidence` for `activity` and `group`, by
    `<column>_confidence` for others, and fully where there is no such column.
    After `fit`, `shifts_` has a table of items against contexts for each column.
    """

    def __init__(
        self, by: Sequence[str] = ("activity",), *, shrinkage: float = 20.0, strength: float = 1.0
    ) -> None:
        if not shrinkage > 0:
            raise InputError(f"The shrinkage must be more than 0, not {shrinkage}.")
        self.by = [by] if isinstance(by, str) else list(by)
        self.shrinkage = shrinkage
        self.strength = strength

    def fit(self, events: pd.DataFrame, residuals: ArrayLike | None = None) -> Self:
        """Without `residuals`, each event is a choice of its item, and a shift is the logarithm of
        how much more often the item is chosen in that context. With them, such as each rating less
        the recommender's estimate, a shift is in their unit."""
        events = _checked(events, ["item", *self.by])
        left = None if residuals is None else pd.Series(np.asarray(residuals, float), events.index)
        self.shifts_: dict[str, pd.DataFrame] = {}
        for column in self.by:
            pairs, weight = [events["item"], events[column]], _trust(events, column)
            counts = weight.groupby(pairs).sum().unstack(fill_value=0)
            if left is None:
                expected = np.outer(counts.sum(axis=1), counts.sum()) / (
                    counts.to_numpy().sum() or 1
                )
                shifts = np.log((counts + self.shrinkage) / (expected + self.shrinkage))
            else:
                unusual = left - left.groupby(events["item"]).transform("mean")
                sums = (weight * unusual).groupby(pairs).sum().unstack(fill_value=0)
                shifts = sums / (counts + self.shrinkage)
                left = left - _looked_up(shifts, events, column)
            self.shifts_[column] = shifts
        return self

    def adjust(self, candidates: pd.DataFrame, scores: ArrayLike) -> Floats:
        """The scores with their shifts. An unknown item or context, or none, shifts nothing."""
        candidates = _checked(candidates, ["item", *self.by])
        shifts = (_looked_up(shifts, candidates, column) for column, shifts in self.shifts_.items())
        return np.asarray(scores, float) + self.strength * sum(shifts)

    def rerank(
        self, scores: Mapping[Any, float] | pd.Series, context: Mapping[str, Any]
    ) -> pd.Series:
        """Items' scores in one context, best first. That can be a reply of the service."""
        ranked = pd.Series(scores, dtype=float)
        wanted = [name for column in self.by for name in (column, _confidence_of(column))]
        known = dict.fromkeys(self.by) | {name: context[name] for name in wanted if name in context}
        adjusted = self.adjust(pd.DataFrame({"item": ranked.index, **known}), ranked)
        return pd.Series(adjusted, ranked.index).sort_values(ascending=False, kind="stable")


def _checked(rows: pd.DataFrame, needed: list[str]) -> pd.DataFrame:
    if missing := [name for name in needed if name not in rows]:
        raise InputError(f"The table has no column {listed(missing)}. It has {listed(rows)}.")
    return rows.reset_index(drop=True)


def _confidence_of(column: str) -> str:
    return "confidence" if column in ("activity", "group") else f"{column}_confidence"


def _trust(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.get(_confidence_of(column), pd.Series(1.0, rows.index)).astype(float).fillna(0)


def _looked_up(shifts: pd.DataFrame, rows: pd.DataFrame, column: str) -> Floats:
    padded = np.pad(shifts.to_numpy(float), (0, 1))
    found = padded[shifts.index.get_indexer(rows["item"]), shifts.columns.get_indexer(rows[column])]
    return found * _trust(rows, column).to_numpy()
