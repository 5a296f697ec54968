"""What every public call does with its arguments before it starts work."""

import inspect
import os
from collections.abc import Callable
from datetime import tzinfo
from functools import wraps
from numbers import Integral, Real
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from annotator.errors import InputError
from annotator.files.inputs import kind_of, user_path
from semctx.tables.outputs import protecting_inputs

P = ParamSpec("P")
R = TypeVar("R")

_PATHS = ("out", "data", "backup")
_SWITCHES = ("online", "probabilities", "use_labels", "cache", "readings")
# An argument means the same in every call, so its name says which types it takes.
_TYPES: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(_SWITCHES, (int | np.bool_, "True or False")),
    **dict.fromkeys(("jobs", "folds", "count", "days", "port"), (Integral, "a whole number")),
    **dict.fromkeys(("precision", "keep_days"), (Real, "a number")),
    **dict.fromkeys(("format", "split", "scheduler", "column", "host"), (str, "text")),
    "user": (str | Integral, "a name"),
    "timezone": (str | tzinfo, "a name such as Europe/Paris"),
    "labels": (str | os.PathLike | pd.DataFrame, 'a path, a DataFrame, "folder" or "name"'),
}


def public_call(function: Callable[P, R]) -> Callable[P, R]:
    """A wrong type is an InputError, `~` is the home folder, and no input is written over."""
    signature, protected = inspect.signature(function), protecting_inputs(function)

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        call = signature.bind(*args, **kwargs)
        for name, value in call.arguments.items():
            if value is None and (signature.parameters[name].default is None or name in _SWITCHES):
                continue
            if name in _PATHS:
                call.arguments[name] = user_path(value, f"`{name}`")
            elif name in _TYPES and not isinstance(value, _TYPES[name][0]):
                raise InputError(f"`{name}` must be {_TYPES[name][1]}, and not {kind_of(value)}.")
        return protected(*call.args, **call.kwargs)

    return checked
