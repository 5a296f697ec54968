"""Feed a recommender, on simulated listening: in a traffic jam, calm music rises.

A collaborative filter from the library `implicit` knows each listener's taste, and nothing of
their context. semctx works out the context that it would have served, adds that to the plays,
learns its effect, and re-ranks.
"""

import numpy as np
import pandas as pd
from implicit.als import AlternatingLeastSquares
from scipy.sparse import csr_matrix
from threadpoolctl import threadpool_limits

import semctx

TRACKS = pd.Index([f"{mood} {number}" for mood in ("calm", "rock", "pop") for number in range(10)])
ACTIVITIES = ["working regular", "driving normally", "running", "stuck in traffic"]
LISTENERS = 60
MINUTES = 400


def simulated(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A feature table with an answer in each tenth minute, and the tracks played meanwhile."""
    tables = []
    plays = []
    time = pd.date_range("2024-05-13T08:00Z", periods=MINUTES, freq="min")
    for listener in range(LISTENERS):
        codes = rng.choice(len(ACTIVITIES), MINUTES // 20).repeat(20)
        activity = pd.Series(np.array(ACTIVITIES)[codes])
        speed = np.array([0, 20, 3, 1])[codes] + rng.uniform(0.1, 0.3, MINUTES)
        row = {"user": str(listener), "time": time, "activity": activity[::10]}
        tables.append(pd.DataFrame(row | {"gps.location_max_speed": speed}, activity.index))
        # Everyone cares little for calm music, and prefers either rock or pop.
        taste = np.repeat([0.5, *rng.permutation([3, 1])], 10) * rng.uniform(0.5, 1.5, len(TRACKS))
        for minute in range(2, MINUTES, 4):
            stuck = activity[minute] == "stuck in traffic"
            appeal = taste * np.where(TRACKS.str.startswith("calm") & stuck, 12, 1)
            track = rng.choice(TRACKS, p=appeal / appeal.sum())
            plays.append({"user": str(listener), "time": time[minute], "item": track})
    return pd.concat(tables), pd.DataFrame(plays)


def tastes(plays: pd.DataFrame) -> pd.DataFrame:
    """The recommender's score for each listener and track."""
    counts = pd.crosstab(plays["user"], plays["item"])
    with threadpool_limits(1):
        model = AlternatingLeastSquares(factors=4, regularization=30, random_state=0)
        model.fit(csr_matrix(counts), show_progress=False)
    return pd.DataFrame(model.user_factors @ model.item_factors.T, counts.index, counts.columns)


def main() -> None:
    table, plays = simulated(np.random.default_rng(0))
    context = semctx.backfill(table, use_labels=True)
    scores = tastes(plays).loc["0"]
    reranker = semctx.Reranker(strength=0.5).fit(semctx.enrich(context, plays))

    print("no context:", ", ".join(scores.nlargest(5).index))
    for activity, confidence in (
        ("running", 0.9),
        ("stuck in traffic", 0.1),
        ("stuck in traffic", 0.9),
    ):
        ranked = reranker.rerank(scores, {"activity": activity, "confidence": confidence})
        print(f"{activity}, {confidence:.0%} sure:", ", ".join(ranked.index[:5]))


if __name__ == "__main__":
    main()
