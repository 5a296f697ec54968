"""Train on one side of each fold and predict the other."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.errors import InputError
from semctx.config import Config, with_options
from semctx.evaluation.splits import Fold, Split
from semctx.model.prediction import context_of
from semctx.parallel import each
from semctx.tables.columns import LABEL_COLUMNS
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import local_days
from semctx.training.baseline import commonest_activities
from semctx.training.train import train_model


class Trial(NamedTuple):
    """One model's share of a fold. It trains on the `unlabelled` rows without their labels."""

    fold: int
    train: Mask
    unlabelled: Mask
    test: Mask


def bare(config: Config, model: str | None = None, **classifier: object) -> Config:
    """The classifier on its own, with no population model, smoothing or calibration.

    The `classifier` settings hold for both levels, whatever a level's own table says.
    """
    levels = {
        level: {
            key: value
            for key, value in classifier.items()
            if key in getattr(config.classifier, level)
        }
        for level in ("group_level", "activity_level")
    }
    changes = {
        "classifier": {"calibrate": False, "also": [], **classifier, **levels},
        "population_model": {"learners": []},
        "smoothing": {"method": "none"},
        "personalisation": {"model": model, "starts_on": None} if model else {},
    }
    return with_options(config, changes)


def held_out_predictions(
    rows: LabelledRows, config: Config, split: Split, step: str, *, online: bool = False
) -> pd.DataFrame:
    """The context of each labelled test row, with its `truth`, `baseline` guess and `fold`."""

    def predict(trial: Trial) -> pd.DataFrame:
        train = rows.for_training(trial.train, trial.unlabelled)
        test = rows.whole[trial.test]
        model = train_model(train, config, only=list(test["user"].unique()))
        context = context_of(
            model, test.drop(columns=LABEL_COLUMNS, errors="ignore"), online=online
        )
        return scored_rows(context, train, test, trial)

    contexts = each(predict, list(trials_of(rows.whole, config, split)), step)
    return pd.concat(contexts).sort_index().reset_index(drop=True)


def scored_rows(
    context: pd.DataFrame, train: pd.DataFrame, test: pd.DataFrame, trial: Trial
) -> pd.DataFrame:
    """The context's labelled rows, with what they are scored against."""
    test = test.loc[context.index]
    others = {
        f"true_{label}": test[label]
        for label in LABEL_COLUMNS
        if label != "activity" and label in context
    }
    baseline = commonest_activities(train, test["user"])
    scored = context.assign(truth=test["activity"], **others, fold=trial.fold, baseline=baseline)
    return scored.dropna(subset="truth")


def trials_of(table: pd.DataFrame, config: Config, split: Split) -> Iterator[Trial]:
    labelled = table["activity"].notna().to_numpy()
    nothing = np.zeros(len(table), bool)
    for number, fold in enumerate(split.folds):
        # Unlabelled rows are predicted too. Where the labels are must not steer the smoothing.
        test = fold.test & table["user"].isin(table["user"][fold.test & labelled]).to_numpy()
        if config.personalisation.model == "universal":
            yield from _universal_trials(table, config, number, Fold(fold.train, test))
        else:
            yield Trial(number, train=fold.train, unlabelled=nothing, test=test)


def _universal_trials(
    table: pd.DataFrame, config: Config, number: int, fold: Fold
) -> Iterator[Trial]:
    """No part of a universal model, nor its tuning, may learn from the tested person's labels."""
    settings = config.personalisation
    user = table["user"]
    labelled = table["activity"].notna().to_numpy()
    nothing = np.zeros(len(table), bool)
    by_features = settings.similar_people and settings.similar_by == "features"
    trained = set(user[fold.train])
    for name in [name for name in user[fold.test].unique() if name in trained]:
        own = (user == name).to_numpy()
        if not labelled[fold.train & ~own].any():
            raise InputError("Testing a universal model needs labels from at least two people.")
        unlabelled = fold.train & own if by_features else nothing
        yield Trial(number, train=fold.train & ~own, unlabelled=unlabelled, test=fold.test & own)
    unseen = fold.test & ~user.isin(trained).to_numpy()
    # Half of a new person's rows find the people who are like them, for testing the other half.
    halves = _halves(table) if by_features else nothing
    for test in (unseen & halves, unseen & ~halves):
        if labelled[test].any():
            yield Trial(number, train=fold.train, unlabelled=unseen & ~test, test=test)


def _halves(table: pd.DataFrame) -> Mask:
    """Every other day of each person, or the later half of their only day."""
    days = pd.Series(local_days(table), table.index).groupby(table["user"])
    later = table.groupby("user")["time"].rank(pct=True) > 0.5
    return np.where(days.transform("nunique") > 1, days.rank(method="dense") % 2 == 0, later)
