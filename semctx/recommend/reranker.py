"""How each context shifts each item's appeal, applied to any recommender's scores."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from annotator.arrays import Floats
from annotator.errors import InputError, listed
from annotator.files.inputs import kind_of
from semctx.config import Length, seconds_in

_AGES = ("context_age_s", "age_s")


class Reranker:
    """Learns how each context shifts each item's appeal, and adds that to any recommender's
    scores.

    A context counts as far as it is trusted: by `confidence` for `activity` and `group`, by
    `<column>_confidence` for others, and fully where there is no such column.

    Parameters
    ----------
    by : list of str
        The context columns. Each has its own shifts, and they add up.
    shrinkage : float
        How many events that show no effect are added to each item in each context.
    strength : float
        What a shift is multiplied by, to suit the scale of the scores.
    max_age : str, float or timedelta, optional
        Older context, by its `context_age_s` or `age_s`, shifts nothing and teaches nothing.

    Attributes
    ----------
    shifts_ : dict of DataFrame
        After `fit`, a table of items against contexts for each column.

    Examples
    --------
    >>> plays = pd.DataFrame({"item": ["march", "waltz"] * 50})
    >>> reranker = semctx.Reranker().fit(plays.assign(activity=["running", "still"] * 50))
    >>> reranker.rerank({"march": 0.4, "waltz": 0.5}, {"activity": "running"}).index.tolist()
    ['march', 'waltz']
    """

    max_age_s: float | None = None  # for one that an earlier release pickled

    def __init__(
        self,
        by: Sequence[str] = ("activity",),
        *,
        shrinkage: float = 20.0,
        strength: float = 1.0,
        max_age: Length | None = None,
    ) -> None:
        if not shrinkage > 0:
            raise InputError(f"The shrinkage must be more than 0, not {shrinkage}.")
        self.by = [by] if isinstance(by, str) else list(by)
        self.shrinkage = shrinkage
        self.strength = strength
        self.max_age_s = None if max_age is None else seconds_in(max_age)

    def fit(self, events: pd.DataFrame, residuals: ArrayLike | None = None) -> Self:
        """Learn from events that have an `item` and context columns, as `semctx.enrich` gives them.

        Without `residuals`, each event is a choice of its item, and a shift is the logarithm of how
        much more often the item is chosen in that context. With them, such as each rating less the
        recommender's estimate, a shift is in their unit.
        """
        events = self._checked(events)
        unexplained = None
        if residuals is not None:
            unexplained = pd.Series(np.asarray(residuals, float), events.index)
        self.shifts_: dict[str, pd.DataFrame] = {}
        for column in self.by:
            pairs = [events["item"], events[column]]
            weight = _trust(events, column)
            counts = weight.groupby(pairs).sum().unstack(fill_value=0)
            if unexplained is None:
                total = counts.to_numpy().sum() or 1
                expected = np.outer(counts.sum(axis=1), counts.sum()) / total
                shifts = np.log((counts + self.shrinkage) / (expected + self.shrinkage))
            else:
                unusual = unexplained - unexplained.groupby(events["item"]).transform("mean")
                sums = (weight * unusual).groupby(pairs).sum().unstack(fill_value=0)
                shifts = sums / (counts + self.shrinkage)
                unexplained = unexplained - _looked_up(shifts, events, column)
            self.shifts_[column] = shifts
        return self

    def adjust(self, candidates: pd.DataFrame, scores: ArrayLike) -> Floats:
        """The scores with their shifts. An unknown item or context, or none, shifts nothing."""
        candidates = self._checked(candidates)
        shifts = (_looked_up(shifts, candidates, column) for column, shifts in self.shifts_.items())
        return np.asarray(scores, float) + self.strength * sum(shifts)

    def rerank(
        self, scores: Mapping[Any, float] | pd.Series, context: Mapping[str, Any]
    ) -> pd.Series:
        """Items' scores in one context, best first. The context can be a reply of the service."""
        ranked = pd.Series(scores, dtype=float)
        wanted = [name for column in self.by for name in (column, _confidence_of(column))]
        known = dict.fromkeys(self.by) | {
            name: context[name] for name in (*wanted, *_AGES) if name in context
        }
        adjusted = self.adjust(pd.DataFrame({"item": ranked.index, **known}), ranked)
        return pd.Series(adjusted, ranked.index).sort_values(ascending=False, kind="stable")

    def _checked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows, with any context that is too old left empty."""
        if not isinstance(rows, pd.DataFrame):
            raise InputError(f"The events or candidates must be a DataFrame, not {kind_of(rows)}.")
        if missing := [name for name in ("item", *self.by) if name not in rows]:
            raise InputError(f"The table has no column {listed(missing)}. It has {listed(rows)}.")
        rows = rows.reset_index(drop=True)
        if self.max_age_s is None or rows[self.by].isna().all(axis=None):
            return rows
        age = next((name for name in _AGES if name in rows), None)
        if age is None:
            raise InputError(
                "With max_age, the context must give its age in seconds, as `context_age_s` or "
                "`age_s`. Both `enrich` and the service do."
            )
        fresh = rows[age].astype(float) <= self.max_age_s
        return rows.assign(**{name: rows[name].where(fresh) for name in self.by})


def _confidence_of(column: str) -> str:
    return "confidence" if column in ("activity", "group") else f"{column}_confidence"


def _trust(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.get(_confidence_of(column), pd.Series(1.0, rows.index)).astype(float).fillna(0)


def _looked_up(shifts: pd.DataFrame, rows: pd.DataFrame, column: str) -> Floats:
    # An unknown item or context has the index -1, which finds the padding of zeros.
    padded = np.pad(shifts.to_numpy(float), (0, 1))
    found = padded[shifts.index.get_indexer(rows["item"]), shifts.columns.get_indexer(rows[column])]
    return found * _trust(rows, column).to_numpy()
