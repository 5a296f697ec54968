"""Train on one side of each fold and predict the other."""

import numpy as np
import pandas as pd

from semctx.classify.context import context_of
from semctx.classify.parts import Parts
from semctx.config import Config
from semctx.evaluation.splits import Fold, Split
from semctx.parallel import each


def held_out_predictions(
    table: pd.DataFrame, config: Config, split: Split, step: str
) -> pd.DataFrame:
    """The context of each labelled test row, with its `truth` and `fold`."""

    def predict(fold: Fold) -> pd.DataFrame:
        test = table[fold.test].dropna(subset="activity")
        parts = Parts.fit(table[fold.train], config, only=set(test["user"]))
        return context_of(parts, test.drop(columns="activity")).assign(truth=test["activity"])

    contexts = each(predict, split.folds, step)
    fold = np.repeat(np.arange(len(contexts)), [len(context) for context in contexts])
    return pd.concat(contexts).assign(fold=fold).sort_index().reset_index(drop=True)
