"""Ratings of films predicted with and without their context, on DePaulMovie.

The recommender is a ridge regression on user and film. In five folds, all of a user's ratings of
a film are held out together. Ratings without a context are trained on, and not scored.
"""

import numpy as np
import pandas as pd
from common import data_folder, print_table
from scipy.stats import bootstrap
from sklearn.linear_model import Ridge
from sklearn.model_selection import GroupKFold

import semctx


def held_out_estimates(ratings: pd.DataFrame) -> pd.DataFrame:
    X = pd.get_dummies(ratings[["userid", "item"]].astype(str))
    y = ratings["rating"]
    pairs = ratings.groupby(["userid", "item"]).ngroup()
    folds = []
    for train, test in GroupKFold(5, shuffle=True, random_state=0).split(X, groups=pairs):
        scores = Ridge(alpha=5).fit(X.iloc[train], y.iloc[train]).predict(X)
        reranker = semctx.Reranker(["location", "companion"])
        reranker.fit(ratings.iloc[train], y.iloc[train] - scores[train])
        adjusted = reranker.adjust(ratings.iloc[test], scores[test])
        folds.append(ratings.iloc[test].assign(without=scores[test], adjusted=adjusted))
    return pd.concat(folds).dropna(subset=["location", "companion"])


def errors(rows: pd.DataFrame, column: str) -> pd.Series:
    return ((rows[column] - rows["rating"]) ** 2).groupby(rows["userid"]).mean() ** 0.5


def pairs_in_order(rows: pd.DataFrame, column: str) -> pd.Series:
    """Of two films that a user rated differently in one context, how often the better leads."""
    pairs = rows.merge(rows, on=["userid", "location", "companion"]).query("rating_x > rating_y")
    pairs = pairs[pairs["item_x"] != pairs["item_y"]]
    return (pairs[f"{column}_x"] > pairs[f"{column}_y"]).groupby(pairs["userid"]).mean()


def main() -> None:
    ratings = pd.read_csv(data_folder(__doc__) / "depaul_movie" / "ratings.txt")
    rows = held_out_estimates(ratings.rename(columns=str.lower).rename(columns={"itemid": "item"}))
    results = []
    for name, score in (("RMSE", errors), ("pairs in the right order", pairs_in_order)):
        before = score(rows, "without")
        after = score(rows, "adjusted")
        low, high = bootstrap([after - before], np.mean, rng=0).confidence_interval
        change = f"{(after - before).mean():+.3f} ({low:+.3f} to {high:+.3f})"
        results.append([name, before.mean(), after.mean(), change])
    print_table(("mean over users", "without", "with context", "difference, 95% interval"), results)


if __name__ == "__main__":
    main()
