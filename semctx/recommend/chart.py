"""The demo's recommender: a chart of the most played tracks, re-ranked by context."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from semctx.recommend.reranker import Reranker

# The default suits more plays than one person has in a few days.
_SHRINKAGE = 3


def reranked_chart(plays: pd.DataFrame, activities: Iterable[str]) -> pd.DataFrame:
    """A column of items, best first, for no context and for each of the activities."""
    reranker = Reranker(shrinkage=_SHRINKAGE).fit(plays)
    chart = np.log(plays["item"].value_counts())
    lists = {"no context": chart.index}
    for activity in activities:
        lists[activity] = reranker.rerank(chart, {"activity": activity}).index
    return pd.DataFrame(lists)
