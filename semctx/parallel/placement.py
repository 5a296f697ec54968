"""Where jobs run: on how many cores, on which cluster, and whether within another job."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from threading import Event
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Placement:
    """Where jobs run. `stop` is set within a job, whose own jobs then run in its thread."""

    jobs: int
    cluster: Any = None
    stop: Event | None = None
    unfinished: set[Future[Any]] = field(default_factory=set, compare=False)

    def watched(self, future: Future[R]) -> Future[R]:
        """The future, which `end_jobs` will know of until it is done."""
        self.unfinished.add(future)
        future.add_done_callback(self.unfinished.discard)
        return future

    def end_jobs(self) -> None:
        """Give up the jobs that have not begun, and wait for the rest, which may start more."""
        while futures := self.unfinished.copy():
            wait([future for future in futures if not future.cancel()])
            self.unfinished.difference_update(futures)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_place: ContextVar[Placement | None] = ContextVar("place", default=None)


def here() -> Placement:
    return _place.get() or Placement(cores())


@contextmanager
def placed(place: Placement) -> Iterator[None]:
    outer = _place.set(place)
    try:
        yield
    finally:
        _place.reset(outer)


def within(place: Placement, job: Callable[[T], R], item: T) -> R:
    """After Ctrl-C or another job's error, a long job ends at its next item."""
    if place.stop and place.stop.is_set():
        raise CancelledError
    with placed(place):
        return job(item)
