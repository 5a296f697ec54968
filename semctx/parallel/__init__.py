"""Independent jobs, on this machine or on a cluster, through the same code."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import chain, islice
from typing import TypeVar

from threadpoolctl import threadpool_limits

from annotator.errors import InputError
from annotator.progress import track
from semctx.parallel.cluster import connected, on_cluster
from semctx.parallel.placement import Placement, cores, here, placed, within
from semctx.parallel.threads import in_threads

T = TypeVar("T")
R = TypeVar("R")


@contextmanager
def running(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Within the block, use so many cores, or the Dask scheduler at that address.

    No job on this machine outlives the block, even if an error leaves its result unread.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be at least 1, not {jobs}.")
    with ExitStack() as stack:
        cluster = stack.enter_context(connected(scheduler)) if scheduler else None
        if jobs:
            stack.enter_context(threadpool_limits(1))
        place = Placement(jobs or cores(), cluster)
        stack.enter_context(placed(place))
        stack.callback(place.end_jobs)
        yield


def each(job: Callable[[T], R], items: Sequence[T], step: str) -> list[R]:
    """The results in the order of the items."""
    results = streamed(job, items)
    with closing(results):
        if here().stop:  # a job within a job shows no progress of its own
            return list(results)
        return list(track(results, step, len(items)))


def streamed(
    job: Callable[[T], R], items: Iterable[T], most_threads: int | None = None
) -> Generator[R, None, None]:
    """The results in the order of the items, of which only a few are taken ahead of the work."""
    place = here()
    items = iter(items)
    first = list(islice(items, 2))
    alone = len(first) < 2
    items = chain(iter(first), items)
    del first  # the items can be large, and must go once they are done
    if place.stop:
        yield from (within(place, job, item) for item in items)
    elif place.cluster:
        yield from on_cluster(place.cluster, job, items)
    elif alone:
        yield from map(job, items)
    else:
        yield from in_threads(place, min(place.jobs, most_threads or place.jobs), job, items)
