"""Self-training (Lockhart 2014): a user keeps the universal model until their own is better."""

import pandas as pd

from annotator.errors import InputError, listed
from semctx.config import Config
from semctx.model.checks import check_columns
from semctx.model.ensemble.postprocessing import PostProcessor, blend_members
from semctx.model.file import read_model_file
from semctx.model.fitted import FittedModel
from semctx.training.out_of_fold import OutOfFold
from semctx.training.training_set import TrainingSet
from semctx.training.users import UserPlan


def starting_model(table: pd.DataFrame, config: Config) -> FittedModel | None:
    """The model that the config starts on, cut down to what it has for unseen users."""
    name = config.personalisation.starts_on
    if name is None or config.personalisation.model in ("hybrid", "universal"):
        return None
    start = read_model_file(name)
    stranger = ""
    if start.everyday:
        start = FittedModel.without_classifiers(start.config, start.everyday)
    else:
        fallback = start.classifier_for(stranger)
        start = start.model_copy(
            update={"classifiers": {}, "fallback": fallback, "population": None, "also": {}}
        )
    try:
        check_columns(start, table, [stranger])
    except InputError as error:
        raise InputError(f"The config starts on {name}. {error}") from None
    return start


def right_rows(held_out: OutOfFold | None, postprocessor: PostProcessor) -> pd.Series:
    """1 or 0 for each labelled row that was held out."""
    if held_out is None:
        return pd.Series([], dtype=float)
    right = blend_members(postprocessor.blend, held_out.members).argmax(axis=1) == held_out.y
    return pd.Series(right, held_out.rows.index, float).iloc[held_out.labelled]


def keep_better_classifiers(
    plan: UserPlan, data: TrainingSet, personal: pd.Series, universal: pd.Series
) -> UserPlan:
    """`personal` and `universal` are the `right_rows` of each kind of model."""
    lead = personal.sub(universal).groupby(data.table["user"]).sum()
    behind = [user for user in plan.labelled if lead.get(user, 0) <= 0]
    return plan.without(
        behind,
        f"{listed(behind)}: a personal model is no better yet on held-out rows, so the universal "
        "model is kept.",
    )
