"""Train on one side of each fold and predict the other."""

import numpy as np
import pandas as pd

from annotator.labels import tidy_labels
from semctx.config import Config, with_options
from semctx.evaluation.splits import Fold, Split
from semctx.model.prediction import context_of
from semctx.parallel import each
from semctx.tables.contract import with_labels
from semctx.training.train import train_model


def ready_to_split(table: pd.DataFrame, config: Config) -> tuple[pd.DataFrame, Config]:
    """The table in order with its labels in their final spelling, and a config that leaves them
    so: an alias must not be applied twice."""
    table = with_labels(table, config).sort_values(
        ["user", "time"], kind="stable", ignore_index=True
    )
    return table, config.model_copy(update={"logs": config.logs.model_copy(update={"aliases": {}})})


def bare(config: Config, model: str | None = None, **classifier: object) -> Config:
    """The classifier on its own, for comparisons: no population model, smoothing or calibration."""
    changes = {
        "classifier": {"calibrate": False, "also": [], **classifier},
        "population_model": {"learners": []},
        "smoothing": {"method": "none"},
        "personalisation": {"model": model, "starts_on": None} if model else {},
    }
    return with_options(config, changes)


def held_out_predictions(
    table: pd.DataFrame, config: Config, split: Split, step: str, *, online: bool = False
) -> pd.DataFrame:
    """The context of each labelled test row, with its `truth` and `fold`."""

    def predict(fold: Fold) -> pd.DataFrame:
        # Unlabelled rows are predicted too. Where the labels are must not steer the smoothing.
        test = table[fold.test]
        test = test[test["user"].isin(test.dropna(subset="activity")["user"])]
        fitted = train_model(table[fold.train], config, only=list(test["user"].unique()))
        context = context_of(fitted, test.drop(columns="activity"), online=online)
        others = {f"true_{name}": tidy_labels(test[name], {}) for name in fitted.also}
        return context.assign(truth=test["activity"], **others).dropna(subset="truth")

    contexts = each(predict, split.folds, step)
    fold = np.repeat(np.arange(len(contexts)), [len(context) for context in contexts])
    return pd.concat(contexts).assign(fold=fold).sort_index().reset_index(drop=True)
