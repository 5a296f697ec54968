"""The estimators' arguments. As scikit-learn asks, they are checked by `fit`."""

import os
import warnings
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Array, Ints
from annotator.errors import DataWarning, InputError, listed
from annotator.files.inputs import kind_of
from annotator.spelling import tidy
from semctx.config import load_config

_EXAMPLE = '{"movement": ["walking", "running"]}'


def check_estimator(name: str, estimator: object) -> None:
    if isinstance(estimator, type):
        raise InputError(f"`{name}` is a class. Give an instance, such as {estimator.__name__}().")
    if not (hasattr(estimator, "fit") and hasattr(estimator, "get_params")):
        raise InputError(
            f"`{name}` must be a scikit-learn classifier, such as LevelClassifier(), and not "
            f"{kind_of(estimator)}."
        )


def check_probabilities(estimator: object) -> None:
    if not hasattr(estimator, "predict_proba"):
        raise InputError(
            f"{type(estimator).__name__} gives no probabilities. Choose a classifier with "
            "predict_proba, or wrap this one in CalibratedClassifierCV."
        )


def checked_days(days: ArrayLike | None, rows: int) -> Array | None:
    if days is None:
        return None
    if np.shape(days) != (rows,):
        raise InputError(
            f"`days` must have one value for each of the {rows:,} rows, but its shape is "
            f"{np.shape(days)}."
        )
    return np.asarray(days)


def group_numbers(groups: object, classes: Array) -> Ints:
    """For each class, a number that it shares with the rest of its group."""
    activities = list(classes)
    if isinstance(groups, str | os.PathLike):
        taxonomy = load_config({"classifier": {"taxonomy": os.fspath(groups)}}).classifier.taxonomy
        number = _numbered(taxonomy.groups)
        activities = [tidy(str(activity)) for activity in activities]
        if not number.keys() & activities:
            warnings.warn(
                f"The taxonomy {groups} has none of {listed(classes)} in a group, so there is only "
                f"one level. Use its activities' names, or give groups such as {_EXAMPLE}.",
                DataWarning,
                stacklevel=3,
            )
    else:
        number = _numbered({} if groups is None else groups)
    first_alone = max(number.values(), default=-1) + 1
    return np.array([number.get(name, first_alone + i) for i, name in enumerate(activities)])


def _numbered(groups: object) -> dict[Any, int]:
    """Each listed activity's group, numbered in the order of the groups."""
    if not isinstance(groups, Mapping):
        raise InputError(
            f'`groups` must be a dictionary such as {_EXAMPLE}, or a taxonomy such as "thesis", '
            f"and not {kind_of(groups)}."
        )
    number: dict[Any, int] = {}
    for index, (group, members) in enumerate(groups.items()):
        is_list = isinstance(members, Collection) and not isinstance(members, str)
        if not is_list or not all(isinstance(activity, Hashable) for activity in members):
            raise InputError(f"The group {group!r} must be a list of activities, as in {_EXAMPLE}.")
        for activity in members:
            if number.setdefault(activity, index) != index:
                raise InputError(f"{activity!r} is in two groups. Keep it in one of them.")
    return number
