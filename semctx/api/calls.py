"""What every public call does with its arguments before it starts work."""

import inspect
import os
from collections.abc import Callable
from datetime import tzinfo
from functools import wraps
from numbers import Integral, Real
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from annotator.errors import InputError
from annotator.files.inputs import kind_of, user_path
from semctx.tables.outputs import protecting_inputs

P = ParamSpec("P")
R = TypeVar("R")


class _Kind(NamedTuple):
    types: Any
    described: str


_PATHS = ("out", "data", "backup")
_COLUMN_NAMES = ("time_column", "user_column", "item_column", "rating_column")
_SWITCHES = ("online", "probabilities", "use_labels", "fill_gaps", "vectors", "cache", "readings")
# An argument means the same in every call, so its name says which types it takes.
_KINDS = {
    **dict.fromkeys(_SWITCHES, _Kind(int | np.bool_, "True or False")),
    **dict.fromkeys(("jobs", "folds", "count", "days", "port"), _Kind(Integral, "a whole number")),
    **dict.fromkeys(("precision", "keep_days"), _Kind(Real, "a number")),
    **dict.fromkeys(("format", "split", "scheduler", "column", "host"), _Kind(str, "text")),
    **dict.fromkeys(_COLUMN_NAMES, _Kind(str, "a column's name")),
    "user": _Kind(str | Integral, "a name"),
    "timezone": _Kind(str | tzinfo, "a name such as Europe/Paris"),
    "labels": _Kind(str | os.PathLike | pd.DataFrame, 'a path, a DataFrame, "folder" or "name"'),
    "corrections": _Kind(str | os.PathLike | pd.DataFrame, "a path or a DataFrame"),
}


def public_call(function: Callable[P, R]) -> Callable[P, R]:
    """A wrong type is an InputError, `~` is the home folder, and no input is written over."""
    signature = inspect.signature(function)
    protected = protecting_inputs(function)

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        call = signature.bind(*args, **kwargs)
        for name, value in call.arguments.items():
            may_be_none = signature.parameters[name].default is None or name in _SWITCHES
            if value is None and may_be_none:
                continue
            kind = _KINDS.get(name)
            if name in _PATHS:
                call.arguments[name] = user_path(value, f"`{name}`")
            elif kind and not isinstance(value, kind.types):
                raise InputError(f"`{name}` must be {kind.described}, and not {kind_of(value)}.")
        return protected(*call.args, **call.kwargs)

    return checked
