"""The two things that a recommender is asked: which item is chosen, and how an item is rated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self, TypeAlias

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from semctx.recommend.reranker import Reranker

CANDIDATES = 100
_LISTED = 10
_BIAS_SHRINKAGE = 5
_STRENGTHS = (0.0, 0.5, 1.0, 2.0, 3.0)
_STRENGTHS_ON_ANY_SCALE = (0.0, 0.03, 0.1, 0.3, 1.0, 3.0)

Shifts: TypeAlias = dict[str, Floats]  # by the context's column


@dataclass(frozen=True)
class Choices:
    """Each tested event's candidates, as `items` with their `base` scores, both of shape (events,
    candidates). An item that is no candidate is a miss for every ranking."""

    MEASURES: ClassVar = ("hit_rate", "ndcg")
    TUNED_BY: ClassVar = "ndcg"
    HIGHER_IS_BETTER: ClassVar = True

    items: Ints
    base: Floats
    chosen: Ints
    strengths: Sequence[float]

    @classmethod
    def of(cls, train: pd.DataFrame, test: pd.DataFrame, own_scores: pd.Series | None) -> Self:
        scores = _favourites(train) if own_scores is None else own_scores
        best = scores.sort_values(ascending=False, kind="stable").groupby("user").head(CANDIDATES)
        listed = best.rename("score").reset_index()
        listed["rank"] = listed.groupby("user").cumcount()
        wide = listed.pivot(index="user", columns="rank").reindex(test["user"])
        strengths: Sequence[float] = _STRENGTHS
        if own_scores is not None:
            spread = np.nan_to_num(best.groupby("user").std().median()) or 1
            strengths = [float(f"{spread * share:.2g}") for share in _STRENGTHS_ON_ANY_SCALE]
        items = wide["item"].fillna(-1).to_numpy(int)
        return cls(
            items, wide["score"].fillna(-np.inf).to_numpy(), test["item"].to_numpy(), strengths
        )

    def no_shifts(self) -> Floats:
        return np.zeros_like(self.base)

    def shifts(self, reranker: Reranker, train: pd.DataFrame, test: pd.DataFrame) -> Shifts:
        each = np.repeat(np.arange(len(test)), self.items.shape[1])
        candidates = test.iloc[each].assign(item=self.items.ravel())
        shifts = reranker.fit(train).shifts_of(candidates)
        return {column: shifts[column].to_numpy().reshape(self.items.shape) for column in shifts}

    def scored(self, shifts: Floats) -> pd.DataFrame:
        order = np.argsort(-(self.base + shifts), axis=1, kind="stable")[:, :_LISTED]
        is_chosen = np.take_along_axis(self.items, order, axis=1) == self.chosen[:, None]
        discounts = 1 / np.log2(np.arange(is_chosen.shape[1]) + 2)
        return pd.DataFrame(
            {"hit_rate": is_chosen[:, 0], "ndcg": is_chosen @ discounts}, dtype=float
        )


def _favourites(train: pd.DataFrame) -> pd.Series:
    """The logarithm of each user's count of each item, plus one event shared out by popularity."""
    popularity = train["item"].value_counts(normalize=True)
    counts = train.groupby(["user", "item"]).size()
    popular = pd.MultiIndex.from_product(
        [train["user"].unique(), popularity.index[:CANDIDATES]], names=counts.index.names
    )
    counts = counts.reindex(counts.index.union(popular), fill_value=0)
    return np.log(counts + popularity[counts.index.get_level_values("item")].to_numpy())


@dataclass(frozen=True)
class Ratings:
    """`residuals` are the training ratings less their estimates, and `errors` the tested ones'."""

    MEASURES: ClassVar = ("mse", "mae")
    TUNED_BY: ClassVar = "mse"
    HIGHER_IS_BETTER: ClassVar = False

    residuals: Floats
    errors: Floats
    strengths: Sequence[float] = _STRENGTHS

    @classmethod
    def of(cls, train: pd.DataFrame, test: pd.DataFrame, own_scores: pd.Series | None) -> Self:
        """An estimate is the user's own score, or else the mean with the item's and user's bias."""
        mean = train["rating"].mean()
        of_item = _bias(train["rating"] - mean, train["item"])
        of_user = _bias(train["rating"] - mean - train["item"].map(of_item), train["user"])

        def residuals(rows: pd.DataFrame) -> Floats:
            estimate = (
                mean + rows["item"].map(of_item).fillna(0) + rows["user"].map(of_user).fillna(0)
            )
            if own_scores is not None:
                own = own_scores.reindex(pd.MultiIndex.from_frame(rows[["user", "item"]]))
                estimate = own.set_axis(rows.index).fillna(estimate)
            return (rows["rating"] - estimate).to_numpy()

        return cls(residuals(train), residuals(test))

    def no_shifts(self) -> Floats:
        return np.zeros_like(self.errors)

    def shifts(self, reranker: Reranker, train: pd.DataFrame, test: pd.DataFrame) -> Shifts:
        shifts = reranker.fit(train, self.residuals).shifts_of(test)
        return {column: shifts[column].to_numpy() for column in shifts}

    def scored(self, shifts: Floats) -> pd.DataFrame:
        errors = self.errors - shifts
        return pd.DataFrame({"mse": errors**2, "mae": np.abs(errors)})


def _bias(residuals: pd.Series, by: pd.Series) -> pd.Series:
    groups = residuals.groupby(by)
    return groups.sum() / (groups.size() + _BIAS_SHRINKAGE)
