"""The repeated autumn hour across files: one launch of an app ends before the next begins."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, product
from typing import TypeAlias

import numpy as np

from annotator.arrays import Ints
from annotator.audit import Audit
from annotator.clock import DAY, NO_TIME
from annotator.times.local import disorder

# The times of each of a launch's files, in pieces, if it began at the given instant.
LogTimes: TypeAlias = Callable[[int | None], Iterable[Iterable[Ints]]]

_MOST_COMBINATIONS = 4096


@dataclass(frozen=True)
class Launch:
    """`starts` has the one or two meanings of its start, or none if that is unknown."""

    starts: list[int]
    times: LogTimes


@dataclass(frozen=True)
class _Placing:
    """A launch's extent if it began at `start`, and how unlikely its times then look."""

    number: int
    start: int
    end: int
    cost: float


def launch_starts(launches: Sequence[Launch], audit: Audit) -> list[int | None]:
    """When each began. Their files are read only if any began in a repeated hour."""
    starts = [launch.starts[0] if launch.starts else None for launch in launches]
    # For each autumn's night, the launches in doubt, each with its two placings.
    nights: dict[int, list[list[_Placing]]] = {}
    for number, launch in enumerate(launches):
        if len(launch.starts) > 1:
            placings = [_placing(number, launch, start) for start in launch.starts]
            nights.setdefault(launch.starts[0] // (30 * DAY), []).append(placings)
    if not nights:
        return starts
    sure = [
        _placing(number, launch, starts[number])
        for number, launch in enumerate(launches)
        if len(launch.starts) < 2
    ]
    for doubtful in nights.values():
        night_ns = doubtful[0][0].start
        near = [placing for placing in sure if abs(placing.end - night_ns) < DAY]
        choices = islice(product(*doubtful), _MOST_COMBINATIONS)
        for placing in min(choices, key=lambda choice: _cost([*near, *choice])):
            starts[placing.number] = placing.start
        audit.warn(
            "files",
            "The app was started in the hour that the clocks repeated. That launch is placed "
            "where it fits best between the others.",
        )
    return starts


def _placing(number: int, launch: Launch, start: int | None) -> _Placing:
    ends = []
    cost = 0.0
    for pieces in launch.times(start):
        previous = start or 0
        for piece in pieces:
            time_ns = piece[piece != NO_TIME]
            if len(time_ns):
                cost += float(disorder(np.diff(time_ns, prepend=previous)).sum())
                previous = time_ns[-1]
                ends.append(int(time_ns.max()))
    end = max(ends, default=start or 0)
    return _Placing(number, start or end, end, cost if len(launch.starts) > 1 else 0)


def _cost(placings: list[_Placing]) -> float:
    ordered = sorted(placings, key=lambda placing: placing.start)
    between = np.array([later.start - earlier.end for earlier, later in pairwise(ordered)])
    # A pause between launches is normal, and only breaks ties. An overlap is not.
    weights = np.where(between < 0, 1, 1e-3)
    return sum(placing.cost for placing in placings) + float((weights * disorder(between)).sum())
