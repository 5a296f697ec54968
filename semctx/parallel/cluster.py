"""Jobs on the workers of a Dask scheduler."""

import warnings
from collections.abc import Callable, Iterator
from threading import Event
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from annotator.errors import DataWarning, InputError
from semctx.parallel.allocator import keep_memory
from semctx.parallel.placement import Placement, within
from semctx.parallel.threads import in_order
from semctx.support.extras import optional

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_S = 15
_FEWEST_ON_CLUSTER = 16  # jobs kept waiting, for workers that have yet to join


def connected(scheduler: str) -> Any:
    distributed = optional("distributed", "cluster", "--scheduler")
    try:
        return distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None


def on_cluster(cluster: Any, job: Callable[[T], R], items: Iterator[T]) -> Iterator[R]:
    """The job and what it refers to are sent once. The scheduler keeps them, so that it can run
    again whatever a lost worker held."""
    pickle = optional("cloudpickle", "cluster", "--scheduler")
    shared = _submitted(cluster, bytes, pickle.dumps(job))
    futures = (_submitted(cluster, _on_worker, shared, pickle.dumps(item)) for item in items)
    threads = sum(cluster.nthreads().values())
    for result, remarks in in_order(futures, max(2 * threads, _FEWEST_ON_CLUSTER)):
        for remark in remarks:
            warnings.warn(remark, stacklevel=1)
        yield result


def _submitted(cluster: Any, job: Callable[..., Any], *arguments: Any) -> Any:
    with warnings.catch_warnings():
        # Data goes through the scheduler on purpose: what is scattered is lost with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        return cluster.submit(job, *arguments, pure=False)


def _on_worker(job: bytes, item: bytes) -> tuple[Any, list[DataWarning]]:
    """Warnings go back with the result, since nobody reads a worker's log."""
    pickle = optional("cloudpickle", "cluster", "A worker")
    keep_memory()
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        result = within(Placement(1, stop=Event()), pickle.loads(job), pickle.loads(item))
    return result, [w.message for w in caught if isinstance(w.message, DataWarning)]
