"""The part of a long history that a training reads, so that its cost has a bound."""

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

# Minutes are taken in runs, since smoothing and recent means need their neighbours.
_RUN_MINUTES = 30
_MOST_LABELLED_RUNS = 160
_MOST_UNLABELLED_RUNS = 80
_LEAST_RUNS_OF_ACTIVITY = 10


def sampled_minutes(minutes: Iterable[int], activities: Mapping[int, str]) -> dict[int, float]:
    """The chosen minutes, each with how many it stands for. A short history is taken whole.

    `activities` has the labelled minutes. Each activity keeps its share, and a rare one is whole.
    """
    runs = defaultdict(list)
    for minute in minutes:
        runs[minute // _RUN_MINUTES].append(minute)
    frequency = Counter(activities.values())
    by_rarest = defaultdict(list)
    for run, own in runs.items():
        named = (activities[minute] for minute in own if minute in activities)
        by_rarest[min(named, key=frequency.__getitem__, default=None)].append(run)

    unlabelled = by_rarest.pop(None, [])
    chosen = _some(unlabelled, _MOST_UNLABELLED_RUNS)
    labelled = sum(map(len, by_rarest.values()))
    for kind in by_rarest.values():
        share = math.ceil(_MOST_LABELLED_RUNS * len(kind) / labelled)
        least = min(_LEAST_RUNS_OF_ACTIVITY, _MOST_LABELLED_RUNS // len(by_rarest))
        chosen |= _some(kind, max(share, least))
    return {minute: chosen[run] for run in sorted(chosen) for minute in runs[run]}


def _some(runs: list[int], most: int) -> dict[int, float]:
    """The choice looks random, but hardly changes from one training to the next."""
    chosen = sorted(runs, key=lambda run: zlib.crc32(str(run).encode()))[:most]
    return {run: len(runs) / len(chosen) for run in chosen}
