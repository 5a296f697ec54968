"""Training, from the top."""

import warnings
from collections.abc import Collection

import pandas as pd

from annotator.errors import DataWarning
from semctx.config import Config, with_options
from semctx.model.fitted import FittedModel
from semctx.model.summary import TrainingSummary, label_counts, labelled_stretches
from semctx.model.whereabouts.people import whereabouts_of
from semctx.training.columns import matched
from semctx.training.grouping import with_learnt_groups
from semctx.training.on_everyday import for_own_labels, on_everyday
from semctx.training.out_of_fold import HeldOut, predict_held_out_days, predict_unseen_users
from semctx.training.self_training import keep_better_classifiers, right_rows, starting_model
from semctx.training.summary import held_out_score
from semctx.training.training_set import TrainingSet, fit_ensemble
from semctx.training.tuning import fit_postprocessor, needs_tuning
from semctx.training.users import choose_training_users


def train_model(
    table: pd.DataFrame, config: Config, only: Collection[str] | None = None, *, warn: bool = True
) -> FittedModel:
    """A model of the activity, and of each other kind of label that the config asks for.

    The table is a result of `with_labels`, or some of its rows. `only` names the users who will be
    asked about, to save fitting what others would need.
    """
    table, config = matched(table.reset_index(drop=True), config)
    also: dict[str, FittedModel] = {}
    for label in config.classifier.also:
        if label in table and table[label].notna().any():
            relabelled = table.assign(activity=table[label])
            also[label], _, _ = fit_model(relabelled, _for_other_labels(config), only, {})
    start = starting_model(table, config)
    if start and start.everyday:
        model, remarks, held_out = fit_model(table, for_own_labels(config), only, also)
        model, about_movement = on_everyday(model, start.everyday, table, config, held_out)
        # An evaluation also trains without some sensors, which would draw false remarks.
        if only is None:
            remarks = remarks + about_movement
    else:
        model, remarks, _ = fit_model(table, config, only, also, start)
    if only is None:  # an evaluation has no use for them
        people = whereabouts_of(table, config, {}, online=False, use_labels=True)
        places = {user: where.known for user, where in people.items() if len(where.known.places)}
        model = model.model_copy(update={"places": places if config.features.places else {}})
    if warn:
        for remark in remarks:
            warnings.warn(remark, DataWarning, stacklevel=1)
    return model


def fit_model(
    table: pd.DataFrame,
    config: Config,
    only: Collection[str] | None,
    also: dict[str, FittedModel],
    start: FittedModel | None = None,
) -> tuple[FittedModel, list[str], HeldOut]:
    """A model of the table's `activity` column, what its user should be told, and its checks."""
    # 1. Choose whose rows to learn from.
    data = TrainingSet.of(table, config, start)
    learns_groups = config.classifier.grouping == "confusion"
    if learns_groups:
        data = with_learnt_groups(data)
    plan = choose_training_users(data, only)
    labellers = len(data.labellers())
    has_universal = start is not None or labellers > 1
    self_training = config.personalisation.model == "self-training" and has_universal

    # 2. Predict out of fold: each user from their other days, and as if they were unseen.
    own = unseen = None
    if self_training or needs_tuning(config):
        own = predict_held_out_days(data, plan.labelled)
        if self_training or plan.expects_unseen_users:
            unseen = predict_unseen_users(data, start, everyone=self_training)

    # 3. Fit the post-processing to those predictions.
    blended = bool(data.config.population_model.learners)
    postprocessor = fit_postprocessor(data, own, config, blended=blended)
    unseen_postprocessor = fit_postprocessor(data, unseen, config, blended=blended and not start)
    if self_training:
        personal = right_rows(own, postprocessor)
        universal = right_rows(unseen, unseen_postprocessor)
        plan = keep_better_classifiers(plan, data, personal, universal)

    # 4. Fit the classifiers to all rows.
    with_fallback = plan.needs_fallback(labellers) and not start
    ensemble = fit_ensemble(data, plan.training_users, with_fallback=with_fallback)

    # 5. Build the model.
    if plan.labelled:
        score = held_out_score(own, postprocessor, config.smoothing)
    else:
        score = held_out_score(unseen, unseen_postprocessor, config.smoothing)
    present = set(table["user"].unique())
    model = FittedModel(
        config=config,
        features=list(dict.fromkeys(data.features + start.features)) if start else data.features,
        activities=data.activities,
        classifiers=ensemble.classifiers,
        fallback=start.fallback if start else ensemble.fallback,
        population=ensemble.population,
        traits=data.traits,
        fallback_users=[user for user in plan.fallback_users if user in present],
        labelled_users=plan.labelled,
        postprocessor=postprocessor,
        unseen_postprocessor=unseen_postprocessor,
        learnt_groups=data.config.classifier.taxonomy.groups if learns_groups else None,
        also=also,
        summary=TrainingSummary(
            labels=label_counts(table), score=score, labelled_ns=labelled_stretches(table)
        ),
    )
    return model, plan.remarks, HeldOut(own, unseen)


def _for_other_labels(config: Config) -> Config:
    """Locations and companions have no groups, and no model to start on."""
    model = config.personalisation.model
    if model == "self-training":
        model = "personal"
    changes = {
        "classifier": {"taxonomy": {"groups": {}}, "grouping": "taxonomy"},
        "personalisation": {"model": model, "starts_on": None},
    }
    return with_options(config, changes)
