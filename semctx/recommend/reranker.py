"""How each context shifts each item's appeal, applied to any recommender's scores."""

from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from annotator.arrays import Floats
from annotator.errors import InputError, listed
from annotator.files.inputs import kind_of, user_path
from semctx.config import Length, seconds_in
from semctx.recommend.clock_columns import CLOCK_COLUMNS, WEEKEND, clock_columns_of
from semctx.recommend.events import column_for
from semctx.recommend.saved import SavedReranker, SavedShifts
from semctx.recommend.shifts import counted_choices, shared_and_own_shifts
from semctx.tables.outputs import PathLike

_AGES = ("context_age_s", "age_s")


class Reranker:
    """Learns how each context shifts each item's appeal, and adds that to any recommender's
    scores.

    A context counts as far as it is trusted: by `confidence` for `activity` and `group`, by
    `<column>_confidence` for others, and fully where there is no such column.

    Parameters
    ----------
    by : list of str
        The context columns, such as `activity` and `place`. Each has its own shifts, and they add
        up. `time_of_day`, in steps of three hours, `hour` and `weekday` come from the time.
    shrinkage : float
        How many events that show no effect are added to each item in each context.
    strength : float or dict
        What a shift is multiplied by, to suit the scale of the scores. A dictionary has one for
        each column.
    max_age : str, float or timedelta, optional
        Older context, by its `context_age_s` or `age_s`, shifts nothing and teaches nothing.
    personal : bool
        Whether choices are compared with the same user's habits at that hour, and each user also
        gets shifts of their own. `semctx.lift` measures this kind.
    item, user : str, optional
        Their columns, where those have none of the usual names.
    timezone : str, optional
        The zone of times that state no local offset.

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

    # These defaults serve a re-ranker that an earlier release pickled.
    max_age_s: float | None = None
    personal = False
    item: str | None = None
    user: str | None = None
    timezone: str | None = None
    _own_shifts: Mapping[str, pd.Series] = {}

    def __init__(
        self,
        by: Sequence[str] = ("activity",),
        *,
        shrinkage: float = 20.0,
        strength: float | Mapping[str, float] = 1.0,
        max_age: Length | None = None,
        personal: bool = False,
        item: str | None = None,
        user: str | None = None,
        timezone: str | None = None,
    ) -> None:
        if not shrinkage > 0:
            raise InputError(f"The shrinkage must be more than 0, not {shrinkage}.")
        self.by = [by] if isinstance(by, str) else list(by)
        if isinstance(strength, Mapping) and set(strength) != set(self.by):
            raise InputError(f"The strength must name exactly these columns: {listed(self.by)}.")
        self.shrinkage = shrinkage
        self.strength = strength
        self.max_age_s = None if max_age is None else seconds_in(max_age)
        self.personal = personal
        self.item = item
        self.user = user
        self.timezone = timezone

    def fit(self, events: pd.DataFrame, residuals: ArrayLike | None = None) -> Self:
        """Learn from events that have an `item` and context columns, as `semctx.enrich` gives them.

        Without `residuals`, each event is a choice of its item, and a shift is the logarithm of how
        much more often the item is chosen in that context. With them, such as each rating less the
        recommender's estimate, a shift is in their unit.
        """
        events = self._checked(events)
        self.shifts_: dict[str, pd.DataFrame] = {}
        self._own_shifts = {}
        if residuals is not None:
            self._fit_residuals(events, pd.Series(np.asarray(residuals, float), events.index))
        elif self.personal:
            self._fit_personal_choices(events)
        else:
            self._fit_choices(events)
        return self

    def adjust(self, candidates: pd.DataFrame, scores: ArrayLike) -> Floats:
        """The scores with their shifts. An unknown item or context, or none, shifts nothing."""
        shifts = self.shifts_of(candidates)
        strength = pd.Series(self.strength, shifts.columns)
        return np.asarray(scores, float) + (shifts @ strength).to_numpy()

    def shifts_of(self, candidates: pd.DataFrame) -> pd.DataFrame:
        """Each candidate's shift by each context column, before the `strength`."""
        shared = self._fitted_shifts()
        rows = self._checked(candidates)
        shifts = {column: _looked_up(table, rows, column) for column, table in shared.items()}
        for column, cells in self._own_shifts.items():
            shifts[column] += _own(cells, rows, column)
        return pd.DataFrame(shifts)

    def rerank(
        self, scores: Mapping[Any, float] | pd.Series, context: Mapping[str, Any]
    ) -> pd.Series:
        """Items' scores in one context, best first. The context can be a reply of the service."""
        ranked = pd.Series(scores, dtype=float)
        wanted = [name for column in self.by for name in (column, confidence_of(column))]
        known = {name: context[name] for name in (*wanted, *_AGES) if name in context}
        if self._clock_columns_lacking(known) and (time := context.get("time")) is not None:
            moment = pd.DataFrame({"time": [time], **_given(context, "utc_offset_s")})
            known = clock_columns_of(moment, self.timezone).iloc[0].to_dict() | known
        row = {
            **dict.fromkeys(self.by),
            **known,
            self.user or "user": context.get(self.user or "user", context.get("user")),
            self.item or "item": ranked.index,
        }
        adjusted = self.adjust(pd.DataFrame(row), ranked)
        return pd.Series(adjusted, ranked.index).sort_values(ascending=False, kind="stable")

    def save(self, path: PathLike) -> None:
        """Write it as JSON, which `Reranker.load` reads."""
        SavedReranker(
            shrinkage=self.shrinkage,
            strength=self.strength,
            max_age_s=self.max_age_s,
            personal=self.personal,
            item=self.item,
            user=self.user,
            timezone=self.timezone,
            shifts={
                column: SavedShifts.of(table, self._own_shifts.get(column))
                for column, table in self._fitted_shifts().items()
            },
        ).write(Path(user_path(path)))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read what `save` wrote. No code from the file is run."""
        saved = SavedReranker.read(Path(user_path(path)))
        settings = saved.model_dump(exclude={"kind", "format_version", "max_age_s", "shifts"})
        reranker = cls(list(saved.shifts), max_age=saved.max_age_s, **settings)
        reranker.shifts_ = {name: each.shared_table() for name, each in saved.shifts.items()}
        reranker._own_shifts = {
            name: each.own_series() for name, each in saved.shifts.items() if each.own
        }
        return reranker

    def _fit_choices(self, events: pd.DataFrame) -> None:
        for column in self.by:
            counts = _summed(_trust(events, column), events, column)
            total = counts.to_numpy().sum() or 1
            expected = np.outer(counts.sum(axis=1), counts.sum()) / total
            self.shifts_[column] = np.log((counts + self.shrinkage) / (expected + self.shrinkage))

    def _fit_personal_choices(self, events: pd.DataFrame) -> None:
        own_shifts = {}
        for column in self.by:
            rows = events.assign(context=events[column], weight=_trust(events, column))
            counts = counted_choices(rows, self._strata(column, events))
            self.shifts_[column], own_shifts[column] = shared_and_own_shifts(counts, self.shrinkage)
        self._own_shifts = own_shifts

    def _fit_residuals(self, events: pd.DataFrame, unexplained: pd.Series) -> None:
        for column in self.by:
            alike = [events["item"]]
            if self.personal and column != "time_of_day" and "time_of_day" in self.by:
                alike.append(events["time_of_day"])
            unusual = unexplained - unexplained.groupby(alike, dropna=False).transform("mean")
            weight = _trust(events, column)
            counts = _summed(weight, events, column)
            shifts = _summed(weight * unusual, events, column) / (counts + self.shrinkage)
            unexplained = unexplained - _looked_up(shifts, events, column)
            self.shifts_[column] = shifts

    def _strata(self, column: str, events: pd.DataFrame) -> list[str]:
        """What is held equal, so that a column gets no credit for what the clock has shifted."""
        if column in CLOCK_COLUMNS:
            return ["time_of_day"] if column != "time_of_day" and "time_of_day" in self.by else []
        strata: list[str] = [name for name in ("time_of_day", "hour") if name in self.by]
        return [*strata, WEEKEND] if "weekday" in self.by and WEEKEND in events else strata

    def _fitted_shifts(self) -> dict[str, pd.DataFrame]:
        if not hasattr(self, "shifts_"):
            raise InputError("The Reranker has learnt nothing yet. Call `fit` first.")
        return self.shifts_

    def _clock_columns_lacking(self, columns: Container[str]) -> bool:
        return any(name in CLOCK_COLUMNS and name not in columns for name in self.by)

    def _checked(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with our names for their columns, and any context that is too old left empty."""
        if not isinstance(rows, pd.DataFrame):
            raise InputError(f"The events or candidates must be a DataFrame, not {kind_of(rows)}.")
        rows = rows.reset_index(drop=True)
        roles = {"item": self.item, "user": self.user} if self.personal else {"item": self.item}
        for role, named in roles.items():
            if column := column_for(role, rows, named):
                rows = rows.assign(**{role: rows.rename(columns=str)[column]})
        if self._clock_columns_lacking(rows):
            clock = clock_columns_of(rows, self.timezone)
            rows = rows.join(clock.drop(columns=rows.columns, errors="ignore"))
        if missing := [name for name in (*roles, *self.by) if name not in rows]:
            raise InputError(f"The table has no column {listed(missing)}. It has {listed(rows)}.")
        sensed = [name for name in self.by if name not in CLOCK_COLUMNS]
        if self.max_age_s is None or rows[sensed].isna().all(axis=None):
            return rows
        age = next((name for name in _AGES if name in rows), None)
        if age is None:
            raise InputError(
                "With max_age, the context must give its age in seconds, as `context_age_s` or "
                "`age_s`. Both `enrich` and the service do."
            )
        fresh = rows[age].astype(float) <= self.max_age_s
        return rows.assign(**{name: rows[name].where(fresh) for name in sensed})


def confidence_of(column: str) -> str:
    return "confidence" if column in ("activity", "group") else f"{column}_confidence"


def _trust(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.get(confidence_of(column), pd.Series(1.0, rows.index)).astype(float).fillna(0)


def _looked_up(shifts: pd.DataFrame, rows: pd.DataFrame, column: str) -> Floats:
    # An unknown item or context has the index -1, which finds the padding of zeros.
    padded = np.pad(shifts.to_numpy(float), (0, 1))
    found = padded[shifts.index.get_indexer(rows["item"]), shifts.columns.get_indexer(rows[column])]
    return found * _trust(rows, column).to_numpy()


def _own(shifts: pd.Series, rows: pd.DataFrame, column: str) -> Floats:
    cells = pd.MultiIndex.from_arrays([rows["user"], rows["item"], rows[column]])
    found = np.append(shifts.to_numpy(float), 0)[shifts.index.get_indexer(cells)]
    return found * _trust(rows, column).to_numpy()


def _summed(values: pd.Series, events: pd.DataFrame, column: str) -> pd.DataFrame:
    """A table of items against the column's contexts."""
    return values.groupby([events["item"], events[column]]).sum().unstack(fill_value=0)


def _given(context: Mapping[str, Any], name: str) -> dict[str, Any]:
    return {name: context[name]} if name in context else {}
