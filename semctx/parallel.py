"""Independent jobs on all cores. The heavy libraries release the GIL, so threads suffice."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event, local
from typing import TypeVar

from threadpoolctl import threadpool_limits

from annotator.progress import track

T = TypeVar("T")
R = TypeVar("R")
_worker = local()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(job: Callable[[T], R], items: Sequence[T], step: str) -> list[R]:
    """The results in the order of the items. A job's own jobs run in its thread."""
    if stop := getattr(_worker, "stop", None):
        return [_unless(stop, job, item) for item in items]
    if len(items) < 2:
        return list(track(map(job, items), step, len(items)))
    stop = Event()
    pool = ThreadPoolExecutor(cores(), initializer=setattr, initargs=(_worker, "stop", stop))
    try:
        with threadpool_limits(1):
            return list(track(pool.map(job, items), step, len(items)))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _unless(stop: Event, job: Callable[[T], R], item: T) -> R:
    """After Ctrl-C or another job's error, a long job ends at its next item."""
    if stop.is_set():
        raise CancelledError
    return job(item)
