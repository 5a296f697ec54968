"""Jobs in threads, for work that releases the GIL."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from threading import Event, Semaphore
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from semctx.parallel.placement import Placement, within

T = TypeVar("T")
R = TypeVar("R")


def in_threads(
    place: Placement, threads: int, job: Callable[[T], R], items: Iterator[T]
) -> Iterator[R]:
    stop = Event()
    pool = ThreadPoolExecutor(threads)
    work = partial(within, replace(place, stop=stop), job)
    futures = (place.watched(pool.submit(work, item)) for item in items)
    try:
        with threadpool_limits(1):
            yield from in_order(futures, threads + 1)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def in_order(futures: Iterator[Any], most_unfinished: int) -> Iterator[Any]:
    """Their results. A slow job holds back the results after it, but not the work on them."""
    waiting: deque[Any] = deque()
    room = Semaphore(most_unfinished - 1)
    try:
        for future in futures:
            waiting.append(future)
            future.add_done_callback(lambda _: room.release())
            room.acquire()
            while waiting and waiting[0].done():
                yield waiting.popleft().result()
        while waiting:
            yield waiting[0].result()
            waiting.popleft()
    finally:
        for future in waiting:
            future.cancel()
