"""Lockhart's comparison: each learner as a personal, a hybrid and a universal model."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import pandas as pd

from annotator.progress import track
from semctx.config import Config
from semctx.evaluation import metrics
from semctx.evaluation.cross_validation import bare, held_out_predictions
from semctx.evaluation.splits import Split
from semctx.tables.labelled import LabelledRows


def name_of(learner: Any) -> str:
    return learner if isinstance(learner, str) else " ".join(repr(learner).split())


def compare_models(
    rows: LabelledRows, config: Config, learners: Sequence[Any], splits: dict[str, Split]
) -> pd.DataFrame:
    """A row for each learner, kind of model and person. `splits` has each kind's split."""
    runs = list(product(learners, splits))
    tables = []
    for learner, model in track(runs, "Comparing", len(runs)):
        tested = bare(config, model, learner=learner)
        predictions = held_out_predictions(rows, tested, splits[model], "Testing")
        scores = metrics.person_scores(predictions).rename_axis("user")
        scores["vote_errors"] = metrics.majority_vote_errors(predictions)
        named = {(name_of(learner), model): scores}
        tables.append(pd.concat(named, names=["learner", "model"]).reset_index())
    return pd.concat(tables, ignore_index=True)


def summary_of(people: pd.DataFrame) -> pd.DataFrame:
    """Means and spread over people, and the majority-vote error as in Lockhart's table 6."""
    people = people.assign(erring=people["vote_errors"] > 0)
    summary = people.groupby(["learner", "model"], sort=False).agg(
        accuracy=("accuracy", "mean"),
        accuracy_std=("accuracy", "std"),
        worst_accuracy=("accuracy", "min"),
        macro_f=("macro_f", "mean"),
        errors=("vote_errors", "sum"),
        votes=("activities", "sum"),
        people_with_vote_errors=("erring", "mean"),
        erring=("erring", "sum"),
    )
    summary["vote_error"] = summary["errors"] / summary["votes"]
    summary["vote_errors_each"] = summary["errors"] / summary["erring"].clip(lower=1)
    return summary.drop(columns=["errors", "votes", "erring"]).reset_index()
