"""A record of the files that a command reads, so that it never writes over one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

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
