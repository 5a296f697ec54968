"""Bouts that look like another label's, though they have the right movement: a bus called a car.

A forest learns the labels from the bouts, and judges each bout by the trees that did not see it.
As in confident learning (Northcutt, Jiang and Chuang 2021), the votes for a label are weighed
against those that its own bouts usually get. So labels that the sensors cannot tell apart accuse
nobody.
"""

import numpy as np
import pandas as pd

from semctx.cleaning.looks import CHANCES, TRAITS

_FEWEST_BOUTS = 3
_TREES = 200
_MOST_BOUTS_IN_TREE = 500
_MOST_LABELS = 100
# Both are shares of the votes that a label's own bouts usually get.
_MOST_FOR_OWN = 0.2
_LEAST_FOR_OTHER = 0.5
_LEAST_RECOGNISED = 0.3


def lookalikes(bouts: pd.DataFrame) -> pd.DataFrame:
    """Some of the bouts, with the label that is `suggested` and the `doubt` of their own."""
    counts = bouts["activity"].value_counts().head(_MOST_LABELS)
    bouts = bouts[bouts["activity"].isin(counts.index[counts >= _FEWEST_BOUTS])]
    if bouts["activity"].nunique() < 2:
        return bouts[:0].assign(suggested="", doubt=0.0)
    votes = _votes_of_other_bouts(bouts)
    own = votes.columns.get_indexer(bouts["activity"])
    for_own = pd.Series(votes.to_numpy()[np.arange(len(bouts)), own], bouts.index)
    usual = for_own.groupby(bouts["activity"]).median()
    likeliest = votes.idxmax(axis=1)
    own_usual = bouts["activity"].map(usual)
    unlike_own = (own_usual >= _LEAST_RECOGNISED) & (for_own < _MOST_FOR_OWN * own_usual)
    like_other = votes.max(axis=1) >= _LEAST_FOR_OTHER * likeliest.map(usual)
    judged = bouts.assign(suggested=likeliest, doubt=votes.max(axis=1) - for_own)
    return judged[unlike_own & like_other & (likeliest != bouts["activity"])]


def _votes_of_other_bouts(bouts: pd.DataFrame) -> pd.DataFrame:
    from semctx.support.fitting import RandomForestClassifier

    forest = RandomForestClassifier(
        n_estimators=_TREES,
        oob_score=True,
        max_samples=min(len(bouts), _MOST_BOUTS_IN_TREE),
        random_state=0,
    )
    seen = bouts[CHANCES + TRAITS].replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all")
    forest.fit(seen.to_numpy(float), bouts["activity"].to_numpy(str))
    return pd.DataFrame(forest.oob_decision_function_, bouts.index, forest.classes_)
