"""Simulated prompts: how much a few answers a day add to the sensors."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.errors import InputError
from semctx.config import Config
from semctx.evaluation.cross_validation import Trial, scored_rows, trials_of
from semctx.evaluation.metrics import headline
from semctx.evaluation.splits import Split
from semctx.model.answers.carrying import Answers, carry_answers
from semctx.model.answers.scorer import AnswerScorer
from semctx.model.predicted import Prediction
from semctx.model.prediction import as_context, predictions_of
from semctx.parallel import each
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import first_in_each, local_days
from semctx.training.train import train_model

_PLOTTED_S = (900.0, 1800.0, 3600.0, 7200.0, 14400.0)
_CARRIED = pd.Timedelta(hours=1)  # how long the baseline simply repeats an answer


def asked_predictions(
    rows: LabelledRows, config: Config, split: Split, every_s: float, *, online: bool
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The scored rows with a prompt every so often, and the scores at that and other intervals."""
    if split.name == "shuffled":
        raise InputError(
            "Prompts are simulated over whole days, so they cannot be used with the shuffled split."
        )
    table = rows.whole
    prompts = {
        interval: first_in_each(table, interval) for interval in sorted({every_s, *_PLOTTED_S})
    }

    def predict(trial: Trial) -> list[pd.DataFrame]:
        train = rows.for_training(trial.train, trial.unlabelled)
        test = table[trial.test]
        model = train_model(train, config, only=list(test["user"].unique()))
        alone = predictions_of(model, test, online=online, precision=config.classifier.precision)
        own_prompts = [asked[trial.test] for asked in prompts.values()]
        contexts = contexts_with_prompts(alone, test, own_prompts, config, online=online)
        return [scored_rows(context, train, test, trial) for context in contexts]

    if table["activity"][~prompts[every_s]].isna().all():
        raise InputError(
            "Every labelled row would be an answer, so none is left to score. Ask less often."
        )
    results = each(predict, list(trials_of(table, config, split)), f"Testing on {split.name}")
    runs = {
        interval: pd.concat(parts).sort_index().reset_index(drop=True)
        for interval, parts in zip(prompts, zip(*results, strict=True), strict=True)
    }
    tested = np.any([fold.test for fold in split.folds], axis=0)
    scores = {
        interval: {
            "every_s": interval,
            "answers_a_day": answers_a_day(table[tested], prompts[interval][tested]),
            **asking_scores(run),
        }
        for interval, run in runs.items()
        if len(run)
    }
    return runs[every_s], {**scores[every_s], "intervals": list(scores.values())}


def contexts_with_prompts(
    alone: Mapping[str, Prediction],
    table: pd.DataFrame,
    prompts: Iterable[Mask],
    config: Config,
    *,
    online: bool,
    scorer: AnswerScorer | None = None,
) -> Iterator[pd.DataFrame]:
    """For each mask of prompts, the context of the other rows, given the prompted rows' labels.

    It also has the activity by the `model_alone`, and by the `carried` answer where there is one.
    """
    settings = config.classifier
    every_answer = Answers.of(table, scorer)
    model_alone = pd.Series(alone["activity"].likeliest(), table.index, dtype="str")
    for asked in prompts:
        answers = every_answer.prompted_at(asked)
        before = dict(alone)
        for label in answers.answered():
            before.setdefault(label, Prediction.unknown(len(table)))
        after = {
            label: carry_answers(prediction, answers, label, online=online)
            for label, prediction in before.items()
        }
        context = as_context(after, table, settings.taxonomy, settings.precision)
        nearest = _nearest_answer(table, answers.labels["activity"], online=online)
        context = context.assign(model_alone=model_alone, carried=nearest.fillna(model_alone))
        yield context.drop(columns="reported")[~asked]


def asking_scores(scored: pd.DataFrame) -> dict[str, dict[str, float]]:
    columns = {"with_answers": "activity", "model_alone": "model_alone", "carried": "carried"}
    return {
        way: asdict(headline(scored.assign(activity=scored[column])))
        for way, column in columns.items()
    }


def answers_a_day(table: pd.DataFrame, asked: Mask) -> float:
    """Over the days that have labels."""
    labelled = table["activity"].notna().to_numpy()
    days = table[labelled].groupby(["user", local_days(table[labelled])]).ngroups
    return float((asked & labelled).sum() / days)


def _nearest_answer(table: pd.DataFrame, answers: pd.Series, *, online: bool) -> pd.Series:
    rows = table[["user", "time"]].assign(activity=answers).sort_values("time", kind="stable")
    nearest = pd.merge_asof(
        rows[["user", "time"]],
        rows.dropna(subset="activity"),
        on="time",
        by="user",
        tolerance=_CARRIED,
        direction="backward" if online else "nearest",
    )
    return nearest["activity"].set_axis(rows.index).reindex(table.index)
