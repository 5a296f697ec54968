"""The context that a model gives for a table."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from semctx.model.abstention import answer_or_abstain, groups_of
from semctx.model.fitted import FittedModel
from semctx.tables.columns import INDEX_COLUMNS


def context_of(
    model: FittedModel,
    table: pd.DataFrame,
    *,
    online: bool = False,
    with_probabilities: bool = False,
    precision: float | None = None,
) -> pd.DataFrame:
    """One row of context for each row of the table."""
    probabilities = model.predict_proba(table, online=online)
    activity, classifier = _likeliest(model, probabilities, table), model.config.classifier
    groups = groups_of(model.activities, classifier.taxonomy)
    answer, wanted = np.empty(len(table), object), precision or classifier.precision
    for postprocessor, rows in model.postprocessors(table):
        thresholds = postprocessor.stage(online).thresholds
        answer[rows] = answer_or_abstain(
            probabilities[rows], model.activities, groups, thresholds, wanted
        )
    uses_future = np.zeros(len(table), bool)
    for each in () if online else (model, *model.also.values()):
        for postprocessor, rows in each.postprocessors(table):
            uses_future[rows] |= postprocessor.offline.strength > 0
    context = table[INDEX_COLUMNS].assign(
        activity=activity,
        group=classifier.taxonomy.group_of(activity),
        confidence=probabilities.max(axis=1),
        uses_future=uses_future,
        answer=pd.Series(answer, table.index, dtype="str"),
    )
    for name, other in model.also.items():
        of_values = other.predict_proba(table, online=online)
        context[name] = _likeliest(other, of_values, table)
        context[f"{name}_confidence"] = of_values.max(axis=1)
    if not with_probabilities:
        return context
    return context.join(
        pd.DataFrame(probabilities, table.index, [f"p.{a}" for a in model.activities])
    )


def _likeliest(model: FittedModel, probabilities: Floats, table: pd.DataFrame) -> pd.Series:
    return pd.Series(
        np.array(model.activities)[probabilities.argmax(axis=1)], table.index, dtype="str"
    )
