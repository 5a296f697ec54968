"""Options that commands take as a group, and pass on to their call as keyword arguments."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypedDict, get_type_hints, is_typeddict

from semctx.cli import options as opt


class Whose(TypedDict):
    timezone: opt.Timezone
    user: opt.User


class UnlabelledInputOptions(Whose):
    format: opt.Format


class InputOptions(UnlabelledInputOptions):
    labels: opt.Labels
    corrections: opt.Corrections


class Work(TypedDict):
    cache: opt.Cache
    jobs: opt.Jobs
    scheduler: opt.Scheduler


# Every other option of a group is None unless it is given.
_DEFAULTS = {"cache": True}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees the options of a group in place of the parameter that has the group's type.

    The command gets their values as one dictionary.
    """
    groups: dict[str, dict[str, Any]] = {}
    parameters = []
    for parameter in inspect.signature(command).parameters.values():
        if is_typeddict(parameter.annotation):
            options = get_type_hints(parameter.annotation, include_extras=True)
            groups[parameter.name] = options
            parameters += [
                parameter.replace(name=name, annotation=option, default=_DEFAULTS.get(name))
                for name, option in options.items()
            ]
        else:
            parameters.append(parameter)

    @wraps(command)
    def expanded(**values: Any) -> None:
        for group, names in groups.items():
            values[group] = {name: values.pop(name) for name in names}
        command(**values)

    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
