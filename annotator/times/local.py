"""Wall-clock times become UTC, also in the hour that autumn repeats."""

from datetime import UTC, tzinfo
from itertools import pairwise

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, after_gaps, changes, run_edges
from annotator.clock import DAY, MINUTE, NO_TIME, SECOND, to_ns
from annotator.errors import MissingSettingError
from annotator.tables import Table
from annotator.times.stamps import Stamps

# Going back in time is worse than any gap; a few seconds of disorder are normal.
_BACKWARD_WEIGHT = 1e4
_DISORDER_S = 10


def localise(wall_ns: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """The first and last instant with this wall-clock time; NO_TIME if it was skipped."""
    minute = wall_ns // MINUTE
    edges = run_edges(changes(minute))
    minutes = minute[edges[:-1]] * MINUTE
    wall = pd.DatetimeIndex(minutes.view("M8[ns]"))
    summer, winter = (
        to_ns(wall.tz_localize(zone, ambiguous=np.full(len(wall), is_summer), nonexistent="NaT"))
        for is_summer in (True, False)
    )

    def each_row(utc: Ints) -> Ints:
        time_ns = wall_ns + np.repeat(utc - minutes, np.diff(edges))
        skipped = utc == NO_TIME
        if skipped.any():
            time_ns[np.repeat(skipped, np.diff(edges))] = NO_TIME
        return time_ns

    early = each_row(np.minimum(summer, winter))
    late = early if (summer == winter).all() else each_row(np.maximum(summer, winter))
    return early, late


def both_meanings(table: Table, key: str, stamps: Stamps, zone: tzinfo | None) -> tuple[Ints, Ints]:
    """Each row's earliest and latest meaning in UTC. They differ only in a repeated hour."""
    local = np.broadcast_to(stamps.local, stamps.ns.shape)
    if not local.any():
        return stamps.ns, stamps.ns
    if zone is None:
        raise MissingSettingError(
            f"{table.where(key, local)} is a local time with no time zone. Say where it was "
            "recorded, as in --timezone Europe/Paris."
        )
    early, late = localise(stamps.ns if local.all() else np.where(local, stamps.ns, 0), zone)
    if not local.all():
        early = np.where(local, early, stamps.ns)
        late = np.where(local, late, stamps.ns)
    if (skipped := local & (early == NO_TIME)).any():
        table.fail(
            key, skipped, f"never happened in {zone}: the clocks skipped it. Check --timezone"
        )
    return early, late


def is_doubtful(before: Stamps, after: Stamps, zone: tzinfo | None) -> bool:
    """Whether a row on either side of the cut between two pieces lies in a repeated hour."""
    earlier, later = (part.ns[part.local & (part.ns != NO_TIME)] for part in (before, after))
    early, late = localise(np.append(earlier[-1:], later[:1]), zone or UTC)
    return bool((early != late).any())


def nearest_reading(wall_ns: Ints, near_ns: Ints, zone: tzinfo | None) -> Ints:
    """Wall-clock times in UTC, each by the meaning that is nearer to a known instant."""
    if zone is None and len(wall_ns):
        raise MissingSettingError("These logs have local times with no time zone. Give --timezone.")
    early, late = localise(wall_ns, zone or UTC)
    return np.where(np.abs(late - near_ns) < np.abs(early - near_ns), late, early)


def disorder(steps_ns: Ints) -> Floats:
    """How unlike a running log each step from one row to the next is."""
    steps_s = steps_ns / SECOND
    return np.where(steps_s < -_DISORDER_S, _BACKWARD_WEIGHT, 1) * steps_s**2


def settle(early: Ints, late: Ints, after_ns: int | None = None) -> Ints:
    """Choose between the two meanings, so that the rows run on as smoothly as they can.

    `after_ns` is an instant just before the first row, such as the start of the app.
    """
    if not (early != late).any():
        return early
    rows = np.flatnonzero(early != NO_TIME)
    if after_ns is None and np.sign(np.diff(early[rows])).sum() < 0:  # newest row first
        rows = rows[::-1]
    lead = np.array([] if after_ns is None else [after_ns], np.int64)
    chosen = np.append(lead, early[rows])
    later = np.append(lead, late[rows])
    doubtful = np.flatnonzero(chosen != later)
    # Each night on its own, and each person's rows if the table goes through it again.
    nights = after_gaps(chosen[doubtful], DAY) | after_gaps(doubtful, 1)
    for begin, end in pairwise(run_edges(nights)):
        after = doubtful[end - 1] + 1
        around = slice(max(doubtful[begin] - 1, 0), after + 1)
        switch = around.start + _best_switch(chosen[around], later[around])
        chosen[switch:after] = later[switch:after]
    settled = early.copy()
    settled[rows] = chosen[len(lead) :]
    return settled


def _best_switch(early: Ints, late: Ints) -> int:
    """The row from which the later meaning holds; the number of rows if it never does."""
    before = np.append(0, np.cumsum(disorder(np.diff(early))))
    after = np.append(np.cumsum(disorder(np.diff(late))[::-1])[::-1], 0)
    across = before[:-1] + disorder(late[1:] - early[:-1]) + after[1:]
    costs = np.concatenate([after[:1], across, before[-1:]])
    return int(np.flatnonzero(np.isclose(costs, costs.min(), rtol=1e-9))[-1])
