"""The repeated autumn hour across files: one launch of an app ends before the next begins."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, product

import numpy as np

from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import DAY, NO_TIME
from annotator.readers.times.local import disorder, settle

_MOST_COMBINATIONS = 4096


@dataclass
class Launch:
    """`starts` has the one or two meanings of its start. `logs` has, under any number, the
    earliest and latest meaning of each row of a file."""

    starts: list[int]
    logs: dict[int, tuple[Ints, Ints]] = field(default_factory=dict)


@dataclass(frozen=True)
class _Reading:
    """A launch's times if it began at `start`, and how unlikely they look."""

    start: int
    end: int
    cost: float
    times: dict[int, Ints]


def settle_launches(launches: Sequence[Launch], audit: Audit) -> dict[int, Ints]:
    """The times of every log in UTC, under its number."""
    options = [
        [_reading(launch, start) for start in launch.starts] or [_reading(launch, None)]
        for launch in launches
    ]
    sure = [readings[0] for readings in options if len(readings) == 1]
    nights: dict[int, list[list[_Reading]]] = {}
    for readings in options:
        if len(readings) > 1:
            nights.setdefault(readings[0].start // (30 * DAY), []).append(readings)
    chosen = list(sure)
    for doubtful in nights.values():
        near = [reading for reading in sure if abs(reading.end - doubtful[0][0].start) < DAY]
        choices = list(islice(product(*doubtful), _MOST_COMBINATIONS))
        costs = [_cost([*near, *choice]) for choice in choices]
        chosen += choices[int(np.argmin(costs))]
        audit.warn(
            "files",
            "The app was started in the hour that the clocks repeated. That launch is placed "
            "where it fits best between the others.",
        )
    return {number: times for reading in chosen for number, times in reading.times.items()}


def _reading(launch: Launch, start: int | None) -> _Reading:
    times = {number: settle(*both, after_ns=start) for number, both in launch.logs.items()}
    known = [time[time != NO_TIME] for time in times.values()]
    end = max((int(time.max()) for time in known if len(time)), default=start or 0)
    if start is None or len(launch.starts) == 1:
        return _Reading(start or end, end, 0, times)
    cost = sum(float(disorder(np.diff(time, prepend=start)).sum()) for time in known)
    return _Reading(start, end, cost, times)


def _cost(readings: list[_Reading]) -> float:
    ordered = sorted(readings, key=lambda reading: reading.start)
    between = np.array([later.start - earlier.end for earlier, later in pairwise(ordered)])
    # A pause between launches is normal, and only breaks ties. An overlap is not.
    weights = np.where(between < 0, 1, 1e-3)
    return sum(reading.cost for reading in readings) + float((weights * disorder(between)).sum())
