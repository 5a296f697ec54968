"""Independent jobs: in threads, in processes where they hold the GIL, or on a Dask cluster."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from threading import Event, Semaphore
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from annotator.errors import DataWarning, InputError
from annotator.progress import track
from semctx.extras import optional

T = TypeVar("T")
R = TypeVar("R")

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
# glibc would give each clip's memory back to the system, and fetch it again for the next.
_KEEP_MEMORY = {f"MALLOC_{limit}_THRESHOLD_": str(2**25) for limit in ("MMAP", "TRIM")}
_CONNECT_S = 15
_FEWEST_ON_CLUSTER = 16  # jobs kept waiting, for workers that have yet to join


@dataclass(frozen=True)
class _Place:
    """Where jobs run. `stop` is set within a job, whose own jobs then run in its thread."""

    jobs: int
    cluster: Any = None
    stop: Event | None = None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_place: ContextVar[_Place | None] = ContextVar("place", default=None)


@contextmanager
def running(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Within the block, use so many cores, or the Dask scheduler at that address."""
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
    with ExitStack() as stack:
        cluster = stack.enter_context(_connected(scheduler)) if scheduler else None
        if jobs:
            stack.enter_context(threadpool_limits(1))
        stack.callback(_place.reset, _place.set(_Place(jobs or cores(), cluster)))
        yield


def each(job: Callable[[T], R], items: Sequence[T], step: str) -> list[R]:
    """The results in the order of the items."""
    results = streamed(job, items)
    with closing(results):
        return list(results if _here().stop else track(results, step, len(items)))


def streamed(
    job: Callable[[T], R], items: Iterable[T], most_threads: int | None = None
) -> Generator[R, None, None]:
    """The results in the order of the items, of which only a few are taken ahead of the work."""
    place, items = _here(), iter(items)
    first = list(islice(items, 2))
    alone, items = len(first) < 2, chain(iter(first), items)
    del first
    if place.stop:
        yield from (_within(place, job, item) for item in items)
    elif place.cluster:
        yield from _on_cluster(place.cluster, job, items)
    elif alone:
        yield from map(job, items)
    else:
        yield from _in_threads(place, min(place.jobs, most_threads or place.jobs), job, items)


def in_processes(job: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Starts at once. The results come in the order of the items."""
    place = _here()
    if place.jobs < 2 or len(items) < 2:
        return map(job, items)
    return iter(track(_processes(place.jobs).map(job, items), "Listening", len(items)))


def start_processes(warm_up: Callable[[], object]) -> None:
    """Have those of `in_processes` ready. `warm_up` makes them import what they will need."""
    place = _here()
    for _ in range(place.jobs if place.jobs > 1 and not place.cluster else 0):
        _processes(place.jobs).submit(warm_up)


def _processes(count: int) -> Any:
    """Unlike multiprocessing, loky neither forks nor runs the user's script again."""
    from loky import get_reusable_executor

    return get_reusable_executor(count, env=_ONE_THREAD | _KEEP_MEMORY)


def _here() -> _Place:
    return _place.get() or _Place(cores())


def _in_threads(
    place: _Place, threads: int, job: Callable[[T], R], items: Iterator[T]
) -> Iterator[R]:
    stop, pool = Event(), ThreadPoolExecutor(threads)
    work = partial(_within, replace(place, stop=stop), job)
    try:
        with threadpool_limits(1):
            yield from _in_order((pool.submit(work, item) for item in items), threads + 1)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _in_order(futures: Iterator[Any], most_unfinished: int) -> Iterator[Any]:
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


def _within(place: _Place, job: Callable[[T], R], item: T) -> R:
    """After Ctrl-C or another job's error, a long job ends at its next item."""
    if place.stop and place.stop.is_set():
        raise CancelledError
    outer = _place.set(place)
    try:
        return job(item)
    finally:
        _place.reset(outer)


def _connected(scheduler: str) -> Any:
    distributed = optional("distributed", "cluster", "--scheduler")
    try:
        return distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None


def _on_cluster(cluster: Any, job: Callable[[T], R], items: Iterator[T]) -> Iterator[R]:
    """The job and what it refers to are sent once. The scheduler keeps them, so that it can run
    again whatever a lost worker held."""
    pickle = optional("cloudpickle", "cluster", "--scheduler")
    shared = cluster.submit(bytes, pickle.dumps(job), pure=False)
    futures = (cluster.submit(_on_worker, shared, pickle.dumps(item), pure=False) for item in items)
    threads = sum(cluster.nthreads().values())
    for result, remarks in _in_order(futures, max(2 * threads, _FEWEST_ON_CLUSTER)):
        for remark in remarks:
            warnings.warn(remark, stacklevel=1)
        yield result


def _on_worker(job: bytes, item: bytes) -> tuple[Any, list[DataWarning]]:
    """Warnings go back with the result, since nobody reads a worker's log."""
    pickle = optional("cloudpickle", "cluster", "A worker")
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = _within(_Place(1, stop=Event()), pickle.loads(job), pickle.loads(item))
    return result, [w.message for w in caught if isinstance(w.message, DataWarning)]
