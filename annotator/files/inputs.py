"""The paths that a user gives, and a record of those read, so that none is written over."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from annotator.errors import InputError

_watchers: ContextVar[tuple[Callable[[Path], None], ...]] = ContextVar("watchers", default=())


@contextmanager
def watching_inputs(watcher: Callable[[Path], None]) -> Iterator[None]:
    """Within the block, `watcher` is called with each file that is about to be read."""
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)


def note_input(path: Path) -> None:
    for watcher in _watchers.get():
        watcher(path)


def user_path(path: Any, name: str = "A file's name", wanted: str = "a path") -> str | Path:
    """With `~` as the home folder. Text stays text, since it may be a preset's name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} must be {wanted}, and not {kind_of(path)}.")
    expanded = os.path.expanduser(path)  # noqa: PTH111  (pathlib's fails on a name like ~notes)
    return expanded if isinstance(path, str) else Path(expanded)


def kind_of(value: object) -> str:
    return "None" if value is None else f"a value of type {type(value).__name__}"
