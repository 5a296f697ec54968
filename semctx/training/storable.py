"""Models that are trained to be kept in a file."""

import pandas as pd

from annotator.errors import InputError
from semctx.classify.learners import is_foreign
from semctx.config import Config, with_options
from semctx.model.fitted import FittedModel
from semctx.training.train import train_model


def check_storable(config: Config) -> None:
    for level in ("group", "activity"):
        learner = config.classifier.level(level).learner
        if is_foreign(learner):
            raise InputError(
                f"A model file cannot hold the learner {learner}, so it is for evaluate, compare, "
                "curves and sweep only. Train with another, such as tree or random-forest."
            )


def train_storable(table: pd.DataFrame, config: Config) -> FittedModel:
    """The model keeps the config, but not what that says about these particular logs."""
    forgotten = dict.fromkeys(("user", "labels", "corrections"))
    return train_model(table, with_options(config, {"logs": forgotten}))
