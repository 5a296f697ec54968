"""The context that a model gives for a table."""

from collections.abc import Mapping

import pandas as pd

from semctx.config import Taxonomy
from semctx.model.abstention import UNKNOWN
from semctx.model.answers.carrying import with_reports
from semctx.model.fitted import FittedModel, Prediction
from semctx.tables.columns import INDEX_COLUMNS


def context_of(
    model: FittedModel,
    table: pd.DataFrame,
    *,
    online: bool = False,
    with_probabilities: bool = False,
    precision: float | None = None,
    use_labels: bool = False,
) -> pd.DataFrame:
    """A row of context for each row of the table. Its labels are read only with `use_labels`."""
    taxonomy = model.config.classifier.taxonomy
    precision = precision or model.config.classifier.precision
    predictions = predictions_of(model, table, online=online, precision=precision)
    if use_labels:
        predictions = with_reports(predictions, table, taxonomy, online=online, precision=precision)
    return as_context(predictions, table, taxonomy, with_probabilities=with_probabilities)


def predictions_of(
    model: FittedModel, table: pd.DataFrame, *, online: bool, precision: float
) -> dict[str, Prediction]:
    """Of the activity, and of each other answer that the model has learnt."""
    models = {"activity": model, **model.also}
    return {
        name: m.predict(table, online=online, precision=precision) for name, m in models.items()
    }


def as_context(
    predictions: Mapping[str, Prediction],
    table: pd.DataFrame,
    taxonomy: Taxonomy,
    *,
    with_probabilities: bool = False,
) -> pd.DataFrame:
    main = predictions["activity"]
    activity = pd.Series(main.likeliest, table.index, dtype="str")
    context = table[INDEX_COLUMNS].assign(
        activity=activity,
        group=taxonomy.group_of(activity),
        confidence=main.probabilities.max(axis=1),
        uses_future=main.uses_future,
        answer=pd.Series(main.answers, table.index, dtype="str"),
    )
    if main.reported is not None:
        context["reported"] = main.reported
    for name, other in predictions.items():
        if name != "activity":
            named = pd.Series(other.likeliest != UNKNOWN, table.index)
            context[name] = pd.Series(other.likeliest, table.index, dtype="str").where(named)
            confidence = pd.Series(other.probabilities.max(axis=1), table.index)
            context[f"{name}_confidence"] = confidence.where(named)
            context["uses_future"] |= other.uses_future
    if not with_probabilities:
        return context
    names = [f"p.{activity}" for activity in main.activities]
    return context.join(pd.DataFrame(main.probabilities, table.index, names))
