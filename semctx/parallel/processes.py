"""Jobs in processes, for work that holds the GIL."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

from annotator.progress import track
from semctx.parallel.allocator import KEEP_MEMORY
from semctx.parallel.placement import Placement, here, within

T = TypeVar("T")
R = TypeVar("R")

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def in_processes(job: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """Starts at once. The results come in the order of the items."""
    place = here()
    if place.jobs < 2 or len(items) < 2:
        return (within(place, job, item) for item in items)
    pool = _processes(place.jobs)
    return _results(place, [place.watched(pool.submit(job, item)) for item in items])


def _results(place: Placement, futures: Sequence[Future[R]]) -> Iterator[R]:
    """Once the work is stopped, what has not begun is given up."""
    try:
        for future in track(futures, "Listening", len(futures)):
            yield within(place, Future.result, future)
    finally:
        for future in futures:
            future.cancel()


def start_processes(warm_up: Callable[[], object]) -> None:
    """Start those of `in_processes` early. `warm_up` makes them import what they will need."""
    place = here()
    if place.jobs < 2 or place.cluster:
        return
    for _ in range(place.jobs):
        _processes(place.jobs).submit(warm_up)


def _processes(count: int) -> Any:
    """Unlike multiprocessing, loky neither forks nor runs the user's script again."""
    from loky import get_reusable_executor

    return get_reusable_executor(count, env=_ONE_THREAD | KEEP_MEMORY)
