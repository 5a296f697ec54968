"""The context that each past window would have been served."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.clock import to_ns
from semctx.config import Config
from semctx.model.answers.carrying import MEMORY, with_reports
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.fitted import FittedModel, Prediction
from semctx.model.prediction import as_context, predictions_of
from semctx.parallel import each
from semctx.tables.columns import LABEL_COLUMNS
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import known_from_ns, local_days
from semctx.training.train import train_model

# A model is trained again when the labelled days have grown so many times. All of the trainings
# together then take a few times as long as the last.
_GROWTH = 2


class Period(NamedTuple):
    """The rows that one model `serves`, the `earlier` ones, and those whose labels it `knows`."""

    serves: Mask
    earlier: Mask
    knows: Mask


def backfill_context(
    rows: LabelledRows, config: Config, start: FittedModel | None, *, use_labels: bool
) -> pd.DataFrame:
    """`start` serves until there are labels. Each user's models learn from that user alone."""
    table, taxonomy = rows.whole, config.classifier.taxonomy
    precision = config.classifier.precision

    def serve(period: Period) -> pd.DataFrame:
        served = table[period.serves]
        model = start
        if period.knows.any():
            past = rows.for_training(period.knows, period.earlier & ~period.knows)
            model = train_model(past, config, only=[served["user"].iloc[0]], warn=False)
        recent = table[
            period.serves | (period.earlier & (table["end"] > served["time"].min() - MEMORY))
        ]
        predictions = {"activity": Prediction.unknown(len(recent))}
        if model:
            predictions = predictions_of(model, recent, online=True, precision=precision)
        if use_labels:
            predictions = with_reports(
                predictions, recent, taxonomy, online=True, precision=precision
            )
        return as_context(predictions, recent, taxonomy, with_probabilities=True).loc[served.index]

    context = pd.concat(each(serve, list(_periods(table)), "Backfilling")).sort_index()
    activities = {*table["activity"].dropna(), *(start.all_activities() if start else ())}
    activities |= {name for name in MOVEMENTS if f"p.{name}" in context}
    others = [name for name in LABEL_COLUMNS[1:] if name in context]
    others = [column for name in others for column in (name, f"{name}_confidence")]
    fixed = [name for name in context if name not in others and not name.startswith("p.")]
    probabilities = context.reindex(columns=[f"p.{name}" for name in sorted(activities)]).fillna(0)
    context["confidence"] = context["confidence"].where(probabilities.any(axis=1), 0)
    return context[fixed + others].join(probabilities).reset_index(drop=True)


def _periods(table: pd.DataFrame) -> Iterator[Period]:
    """A new model begins with a day. The schedule depends only on what was known by then."""
    time_ns, end_ns, days = to_ns(table["time"]), to_ns(table["end"]), local_days(table)
    known_ns = np.where(table["activity"].notna(), known_from_ns(table), np.iinfo(np.int64).max)
    known_ns = np.maximum(known_ns, end_ns)
    for user in table["user"].unique():
        own = (table["user"] == user).to_numpy()
        mornings = np.sort(pd.Series(time_ns[own]).groupby(days[own]).min().to_numpy())
        changes, wanted = [mornings[0]], 1
        for morning in mornings[1:]:
            if (count := len(np.unique(days[own & (known_ns <= morning)]))) >= wanted:
                changes.append(morning)
                wanted = _GROWTH * count
        for since, until in zip(changes, [*changes[1:], np.iinfo(np.int64).max], strict=True):
            serves = own & (time_ns >= since) & (time_ns < until)
            yield Period(serves, own & (time_ns < since), own & (known_ns <= since))
