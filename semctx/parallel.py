"""Independent jobs on all cores. The heavy libraries release the GIL, so threads suffice."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import current_thread
from typing import TypeVar

from threadpoolctl import threadpool_limits

from annotator.progress import track

T = TypeVar("T")
R = TypeVar("R")
_WORKER_NAME = "semctx-worker"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(job: Callable[[T], R], items: Sequence[T], step: str) -> list[R]:
    """The results in the order of the items. A job's own jobs run in its thread."""
    if len(items) < 2 or current_thread().name.startswith(_WORKER_NAME):
        return list(track(map(job, items), step, len(items)))
    pool = ThreadPoolExecutor(cores(), _WORKER_NAME)
    try:
        with threadpool_limits(1):
            return list(track(pool.map(job, items), step, len(items)))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
