"""A model that was trained offline, and is given to one user."""

import warnings

from annotator.errors import DataWarning, InputError, listed
from semctx.config import Config
from semctx.extraction.families import columns_for
from semctx.model.checks import needed_columns
from semctx.model.fitted import FittedModel


def check_servable(model: FittedModel, name: str, served: Config) -> None:
    """Refuse a model that would misread the minutes that the `served` config measures."""
    advice = "Train it with the service's config, which is `--config live` by default."
    if model.activities and model.config.window_s != served.window_s:
        raise InputError(
            f"The model learnt from windows of {model.config.window_s:g} s, but the service "
            f"measures whole minutes. {advice}"
        )
    if model.activities and model.config.features.rate_hz != served.features.rate_hz:
        raise InputError(f"The model's features.rate_hz is not the service's. {advice}")
    measured = set(columns_for(served))
    if missing := [column for column in needed_columns(model, [name]) if column not in measured]:
        raise InputError(f"The service does not measure the model's {listed(missing, 5)}. {advice}")
    if model.classifiers and name not in (*model.classifiers, *model.fallback_users):
        stand_in = "the shared one" if model.fallback else f"that of {listed(model.classifiers)}"
        remark = f"The model has no classifier for {name}, and uses {stand_in}."
        warnings.warn(remark, DataWarning, stacklevel=3)


def knows_others(model: FittedModel, name: str) -> bool:
    """Such a model holds other people's places and rows."""
    people = {*model.classifiers, *model.fallback_users, *model.labelled_users, *model.places}
    if model.summary:
        people |= {count.user for count in model.summary.labels}
    return bool(people - {name})
