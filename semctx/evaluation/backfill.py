"""The context that each past window would have been served."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Mask
from annotator.clock import to_ns
from semctx.config import Config
from semctx.model.answers.carrying import MEMORY
from semctx.model.everyday.movement import MOVEMENTS
from semctx.model.fitted import FittedModel
from semctx.model.prediction import context_of
from semctx.model.routine.slots import slots_of
from semctx.model.whereabouts.gaps import gap_rows
from semctx.model.whereabouts.people import warn_if_unnamed, whereabouts_of
from semctx.parallel import each
from semctx.tables.columns import LABEL_COLUMNS, WHEREABOUTS_COLUMNS
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import known_from_ns, local_days
from semctx.training.train import train_model

# A model is trained again when the labelled days have grown so many times. All of the trainings
# together then take a few times as long as the last.
_GROWTH = 2
_NEVER_NS = np.iinfo(np.int64).max


class Period(NamedTuple):
    """The rows that one model `serves`, the `earlier` ones, and those whose labels it `knows`."""

    serves: Mask
    earlier: Mask
    knows: Mask
    user: str
    since_ns: int
    until_ns: int

    def holds(self, rows: pd.DataFrame) -> Mask:
        time_ns = to_ns(rows["time"])
        in_time = (time_ns >= self.since_ns) & (time_ns < self.until_ns)
        return in_time & (rows["user"] == self.user).to_numpy()


def backfill_context(
    rows: LabelledRows,
    config: Config,
    start: FittedModel | None,
    *,
    use_labels: bool,
    fill_gaps: bool = False,
) -> pd.DataFrame:
    """`start` serves until there are labels. Each user's models learn from that user alone."""
    table = rows.whole
    start = start or FittedModel.without_classifiers(config)
    # The config's groups and precision hold from the first day on.
    settings = start.config.model_copy(update={"classifier": config.classifier})
    first_model = start.model_copy(update={"config": settings})

    people = whereabouts_of(table, config, start.places, online=True, use_labels=use_labels)
    warn_if_unnamed(people)
    gaps = gap_rows(table, online=True) if fill_gaps else None
    slots = slots_of(table, people) if start.routine else None

    def serve(period: Period) -> pd.DataFrame:
        served = table[period.serves]
        model = first_model
        if period.knows.any():
            past = rows.for_training(period.knows, period.earlier & ~period.knows)
            model = train_model(past, config, only=[served["user"].iloc[0]], warn=False)
        remembered = period.earlier & (table["end"] > served["time"].min() - MEMORY)
        recent = table[period.serves | remembered]
        context = context_of(
            model,
            recent,
            online=True,
            with_probabilities=True,
            use_labels=use_labels,
            people=people,
            gaps=None if gaps is None else gaps[period.holds(gaps)],
            slots=slots,
        )
        return context[period.holds(context)]

    context = pd.concat(each(serve, list(_periods(table)), "Backfilling"))
    context = context.sort_values(["user", "time"], kind="stable", ignore_index=True)
    activities = {*table["activity"].dropna(), *start.all_activities()}
    activities |= {name for name in MOVEMENTS if f"p.{name}" in context}
    return _in_one_layout(context, sorted(activities)).reset_index(drop=True)


def _in_one_layout(context: pd.DataFrame, activities: list[str]) -> pd.DataFrame:
    """The models know different activities and kinds of label, and so give different columns."""
    labels = [label for label in LABEL_COLUMNS if label != "activity" and label in context]
    others = [column for label in labels for column in (label, f"{label}_confidence")]
    others += [name for name in WHEREABOUTS_COLUMNS if name in context]
    fixed = [name for name in context if name not in others and not name.startswith("p.")]
    probabilities = context.reindex(columns=[f"p.{name}" for name in activities]).fillna(0)
    # Before there is any model or answer, there is nothing to be confident of.
    confidence = context["confidence"].where(probabilities.any(axis=1), 0)
    return context[fixed + others].assign(confidence=confidence).join(probabilities)


def _periods(table: pd.DataFrame) -> Iterator[Period]:
    """A new model begins with a day. The schedule depends only on what was known by then."""
    time_ns = to_ns(table["time"])
    days = local_days(table)
    known_ns = np.where(table["activity"].notna(), known_from_ns(table), _NEVER_NS)
    known_ns = np.maximum(known_ns, to_ns(table["end"]))
    for user in table["user"].unique():
        own = (table["user"] == user).to_numpy()
        first_morning, *mornings = sorted(pd.Series(time_ns[own]).groupby(days[own]).min())
        begins = [first_morning]
        wanted_days = 1
        for morning in mornings:
            labelled_days = len(np.unique(days[own & (known_ns <= morning)]))
            if labelled_days >= wanted_days:
                begins.append(morning)
                wanted_days = _GROWTH * labelled_days
        for since, until in pairwise([*begins, _NEVER_NS]):
            yield Period(
                serves=own & (time_ns >= since) & (time_ns < until),
                earlier=own & (time_ns < since),
                knows=own & (known_ns <= since),
                user=user,
                since_ns=since,
                until_ns=until,
            )
