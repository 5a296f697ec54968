"""The context that a model gives for a table."""

import pandas as pd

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
    classifier = model.config.classifier
    precision = precision or classifier.precision
    probabilities, likeliest, answers, uses_future = model.predict(
        table, online=online, precision=precision
    )
    activity = pd.Series(likeliest, table.index, dtype="str")
    context = table[INDEX_COLUMNS].assign(
        activity=activity,
        group=classifier.taxonomy.group_of(activity),
        confidence=probabilities.max(axis=1),
        uses_future=uses_future,
        answer=pd.Series(answers, table.index, dtype="str"),
    )
    for name, other in model.also.items():
        predicted = other.predict(table, online=online, precision=precision)
        context[name] = pd.Series(predicted.likeliest, table.index, dtype="str")
        context[f"{name}_confidence"] = predicted.probabilities.max(axis=1)
        context["uses_future"] |= predicted.uses_future
    if not with_probabilities:
        return context
    return context.join(
        pd.DataFrame(probabilities, table.index, [f"p.{a}" for a in model.all_activities()])
    )
