"""Simulated prompts: how much a few answers a day add to the sensors."""

from collections.abc import Mapping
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
from semctx.model.answers.carrying import with_reports
from semctx.model.answers.scorer import AnswerScorer
from semctx.model.fitted import Prediction
from semctx.model.prediction import as_context, predictions_of
from semctx.parallel import each
from semctx.tables.columns import LABEL_COLUMNS, LABELLED_AT
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import first_in_each, local_days
from semctx.training.train import train_model

_PLOTTED_S = (900.0, 1800.0, 3600.0, 7200.0, 14400.0)
_CARRIED = pd.Timedelta(hours=1)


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
        train, test = rows.for_training(trial.train, trial.unlabelled), table[trial.test]
        model = train_model(train, config, only=list(test["user"].unique()))
        alone = predictions_of(model, test, online=online, precision=config.classifier.precision)
        return [
            scored_rows(
                with_prompts(alone, test, asked[trial.test], config, online=online),
                train,
                test,
                trial,
            )
            for asked in prompts.values()
        ]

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


def with_prompts(
    alone: Mapping[str, Prediction],
    table: pd.DataFrame,
    asked: Mask,
    config: Config,
    *,
    online: bool,
    scorer: AnswerScorer | None = None,
) -> pd.DataFrame:
    """The context of the rows that were not `asked` about, given the labels of those that were.

    It also has the activity by the `model_alone`, and by the `carried` answer where there is one.
    """
    taxonomy, precision = config.classifier.taxonomy, config.classifier.precision
    answers = {name: table[name].where(asked) for name in LABEL_COLUMNS if name in table}
    told = table.drop(columns=LABELLED_AT, errors="ignore").assign(**answers)
    joined = with_reports(alone, told, taxonomy, online=online, precision=precision, scorer=scorer)
    model_alone = pd.Series(alone["activity"].likeliest, table.index, dtype="str")
    context = as_context(joined, table, taxonomy).drop(columns="reported")
    carried = _nearest_answer(told, online=online).fillna(model_alone)
    return context.assign(model_alone=model_alone, carried=carried)[~asked]


def asking_scores(scored: pd.DataFrame) -> dict[str, dict[str, float]]:
    columns = {"with_answers": "activity", "model_alone": "model_alone", "carried": "carried"}
    return {
        name: asdict(headline(scored.assign(activity=scored[c]))) for name, c in columns.items()
    }


def answers_a_day(table: pd.DataFrame, asked: Mask) -> float:
    """Over the days that have labels."""
    labelled = table["activity"].notna().to_numpy()
    days = table[labelled].groupby(["user", local_days(table[labelled])]).ngroups
    return float((asked & labelled).sum() / days)


def _nearest_answer(told: pd.DataFrame, *, online: bool) -> pd.Series:
    rows = told[["user", "time", "activity"]].sort_values("time", kind="stable")
    nearest = pd.merge_asof(
        rows[["user", "time"]],
        rows.dropna(subset="activity"),
        on="time",
        by="user",
        tolerance=_CARRIED,
        direction="backward" if online else "nearest",
    )
    return nearest["activity"].set_axis(rows.index).reindex(told.index)
