"""Bashir's sweep: what the length of a window does to accuracy and to training time."""

import time
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from semctx.config import Config
from semctx.evaluation.comparison import name_of
from semctx.evaluation.cross_validation import bare, held_out_predictions, trials_of
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import Split
from semctx.tables.labelled import LabelledRows
from semctx.training.train import train_model


def scores_and_times(
    rows: LabelledRows, config: Config, learners: Sequence[Any], split: Split
) -> pd.DataFrame:
    """A row for each learner. The time is that of training for the first fold, with nothing else
    running."""
    first = next(trials_of(rows.whole, config, split))
    train = rows.for_training(first.train, first.unlabelled)
    users = list(rows.whole["user"][first.test].unique())
    results = []
    for learner in learners:
        tested = bare(config, learner=learner)
        scores = headline(held_out_predictions(rows, tested, split, "Testing"))
        start = time.perf_counter()
        train_model(train, tested, only=users)
        results.append(
            {
                "window_s": config.window_s,
                "samples": round(config.window_s * config.features.rate_hz),
                "learner": name_of(learner),
                **asdict(scores),
                "training_s": time.perf_counter() - start,
            }
        )
    return pd.DataFrame(results)
