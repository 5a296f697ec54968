"""Prediction, from the top.

A stage is a function from one `Prediction` to the next. It says what it has found with
`Prediction.revised`, and never abstains: `as_context` does that once, at the end. To add a stage,
write it beside the stored data that it needs, and give it a line in `predict_label`.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from semctx.config import Taxonomy
from semctx.model.abstention import groups_of, verdicts
from semctx.model.answers.carrying import Answers, carry_answers
from semctx.model.ensemble.stages import calibrate, classify, smooth
from semctx.model.everyday.stage import put_on_everyday
from semctx.model.fitted import FittedModel
from semctx.model.predicted import UNKNOWN, UNNAMED, Prediction
from semctx.model.routine.slots import slots_of
from semctx.model.routine.stage import share_out_routine
from semctx.model.whereabouts.gaps import predict_gaps
from semctx.model.whereabouts.people import Located, People, located
from semctx.model.whereabouts.stages import move_by_legs, movement_column
from semctx.tables.columns import INDEX_COLUMNS


def predict_label(
    label: str,
    model: FittedModel,
    table: pd.DataFrame,
    answers: Answers | None,
    where: Located | None = None,
    slots: pd.DataFrame | None = None,
    *,
    online: bool,
    precision: float,
) -> Prediction:
    """Predict one kind of label, such as the activity, with the model of that kind."""
    prediction = Prediction.unknown(len(table), model.activities_before_routine())
    if model.activities:
        prediction = classify(model, table)
        prediction = smooth(prediction, model, table, online=online)
        prediction = calibrate(prediction, model, table, online=online, precision=precision)
    if model.everyday:
        prediction = put_on_everyday(
            prediction, model.everyday, table, model.config, online=online, precision=precision
        )
    if where:
        prediction = move_by_legs(prediction, where, online=online)
    if model.routine:
        prediction = _on_routine(prediction, model, table, where, slots, online=online)
    if answers:
        prediction = carry_answers(prediction, answers, label, online=online)
    return prediction


def _on_routine(
    prediction: Prediction,
    model: FittedModel,
    rows: pd.DataFrame,
    where: Located | None,
    slots: pd.DataFrame | None,
    *,
    online: bool,
) -> Prediction:
    assert model.routine
    roles = (where or located({}, rows)).roles
    slots = slots_of(rows, {}) if slots is None else slots
    return share_out_routine(
        prediction, model.routine, rows, roles, slots, model.activities, online=online
    )


def predictions_of(
    model: FittedModel,
    table: pd.DataFrame,
    *,
    online: bool,
    precision: float,
    use_labels: bool = False,
    where: Located | None = None,
    slots: pd.DataFrame | None = None,
) -> dict[str, Prediction]:
    """A prediction for each kind of label that the model has learnt or the person has answered."""
    models = {"activity": model, **model.also}
    answers = None
    if use_labels:
        answers = Answers.of(table)
        for label in answers.answered():
            models.setdefault(label, FittedModel.without_classifiers(model.config))
    return {
        label: predict_label(
            label,
            own,
            table,
            answers,
            where if own is model else None,
            slots,
            online=online,
            precision=precision,
        )
        for label, own in models.items()
    }


def context_of(
    model: FittedModel,
    table: pd.DataFrame,
    *,
    online: bool = False,
    with_probabilities: bool = False,
    precision: float | None = None,
    use_labels: bool = False,
    people: People | None = None,
    gaps: pd.DataFrame | None = None,
    slots: pd.DataFrame | None = None,
    sounds: pd.Series | None = None,
) -> pd.DataFrame:
    """A row of context for each row of the table. Its labels are read only with `use_labels`.

    With the `people`'s whereabouts, the context also says where they were and how they moved.
    With the table's `gaps`, it also has those of their minutes that can be told. A routine
    model reads the `slots`, which must be given if the table holds only the latest rows.
    `sounds` names what was heard in each row of the table.
    """
    taxonomy = model.config.classifier.taxonomy
    precision = precision or model.config.classifier.precision
    where = located(people or {}, table)
    if model.routine and slots is None:
        slots = slots_of(table, people or {})
    predictions = predictions_of(
        model,
        table,
        online=online,
        precision=precision,
        use_labels=use_labels,
        where=where,
        slots=slots,
    )

    def finished(found: dict[str, Prediction], rows: pd.DataFrame, at: Located) -> pd.DataFrame:
        context = as_context(found, rows, taxonomy, precision)
        if people is not None:
            context = context.assign(movement=movement_column(found["activity"], taxonomy))
            context = context.assign(**at.places)
        if gaps is not None:
            context = context.assign(observed=rows is table)
        if sounds is not None:
            context["sound"] = sounds if rows is table else pd.Series(None, rows.index, "str")
        if with_probabilities:
            context = context.join(_probability_columns(found["activity"], rows.index))
        return context

    context = finished(predictions, table, where)
    if gaps is None:
        return context
    between = located(people or {}, gaps)
    movement = model.everyday.movement if model.everyday else None
    filled = predict_gaps(
        predictions["activity"], table, gaps, between, movement, taxonomy, online=online
    )
    if model.routine:
        filled = _on_routine(filled, model, gaps, between, slots, online=online)
    return _merged(context, finished({"activity": filled}, gaps, between)[filled.known])


def _merged(observed: pd.DataFrame, filled: pd.DataFrame) -> pd.DataFrame:
    """By user and time. A filled minute may have a movement that the model has no name for."""
    context = pd.concat([observed, filled], ignore_index=True)
    probabilities = context.filter(regex=r"^p\.").fillna(0).sort_index(axis=1)
    context = context.drop(columns=probabilities.columns).join(probabilities)
    return context.sort_values(["user", "time"], kind="stable", ignore_index=True)


def as_context(
    predictions: Mapping[str, Prediction], table: pd.DataFrame, taxonomy: Taxonomy, precision: float
) -> pd.DataFrame:
    """The last step, which abstains where the activity is too unsure for the `precision`."""
    main = predictions["activity"]
    groups = groups_of(main.activities, taxonomy)
    group = np.where(main.known, groups[main.probabilities.argmax(axis=1)], UNKNOWN)
    context = table[INDEX_COLUMNS].assign(
        activity=pd.array(main.likeliest(), dtype="str"),
        group=pd.array(group, dtype="str"),
        confidence=main.confidence(),
        uses_future=np.any([each.uses_future for each in predictions.values()], axis=0),
        answer=pd.array(verdicts(main, groups, precision), dtype="str"),
    )
    if main.reported is not None:
        context["reported"] = main.reported
    for label, other in predictions.items():
        if label != "activity":
            context[label] = pd.Series(other.likeliest(), table.index, "str").where(other.known)
            context[f"{label}_confidence"] = np.where(other.known, other.confidence(), np.nan)
    return context


def _probability_columns(prediction: Prediction, index: pd.Index) -> pd.DataFrame:
    columns = pd.DataFrame(prediction.probabilities, index, prediction.activities)
    return columns.drop(columns=UNNAMED, errors="ignore").add_prefix("p.")
