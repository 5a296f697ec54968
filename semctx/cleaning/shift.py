"""Labels that are all early or late by the same time, as from a wrong zone or clock.

A label matches if a movement fills it and stops at its edges. The matches are summed for each
shift, and the best shift is named only if it clearly beats the labels as they stand.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints
from annotator.clock import MINUTE, to_ns
from annotator.errors import DataWarning
from annotator.recording.recording import Recording
from semctx.cleaning.bouts import named_movement
from semctx.cleaning.looks import CHANCES
from semctx.config import Taxonomy
from semctx.tables.durations import duration_text

_FURTHEST_MIN = 26 * 60  # the furthest two zones
_LEAST_MIN = 5  # people write their times no more exactly
_SHIFTS_MIN = np.arange(-_FURTHEST_MIN, _FURTHEST_MIN + 1)
_EDGE_MIN = 10
_MOST_SPANS = 300
# The gain is counted in labels that match perfectly. By chance, it grows with their number's root.
_LEAST_GAIN = 1.5
_GAIN_BY_CHANCE = 0.5
_LEAST_RATIO = 1.5
_ZONE_STEPS_MIN = (60, 30, 15)
_NEARLY_AS_GOOD = 0.9


def better_shift_min(looks: pd.DataFrame, spans: pd.DataFrame, taxonomy: Taxonomy) -> int | None:
    """By how many minutes one person's labels should be later, if that fits clearly better."""
    looks = looks.dropna(subset=CHANCES)
    spans = spans.dropna(subset="activity")
    spans = spans[spans["end_ns"] - spans["start_ns"] >= MINUTE]
    if looks.empty or len(spans) < 2:
        return None
    spans = spans[:: math.ceil(len(spans) / _MOST_SPANS)]
    matches = _matches(looks, spans, taxonomy)
    best = int(matches.argmax())
    as_given = max(matches[np.abs(_SHIFTS_MIN) < _LEAST_MIN].max(), 0)
    least_gain = max(_LEAST_GAIN, _GAIN_BY_CHANCE * math.sqrt(len(spans)))
    if matches[best] < max(as_given + least_gain, _LEAST_RATIO * as_given):
        return None
    return _rounded(int(_SHIFTS_MIN[best]), matches)


def warn_of_shift(person: Recording, looks: pd.DataFrame, taxonomy: Taxonomy) -> None:
    """The warning also goes into the person's audit."""
    shift_min = better_shift_min(looks, person.spans, taxonomy)
    if shift_min is None:
        return
    way = "later" if shift_min > 0 else "earlier"
    remark = (
        f"The labels of {person.user} fit the movement clearly better if they are all "
        f"{duration_text(60 * abs(shift_min))} {way}. They have not been moved. Check --timezone, "
        "and the clock that the labels were written by."
    )
    person.audit.warn("labels", remark)
    warnings.warn(remark, DataWarning, stacklevel=1)


def _matches(looks: pd.DataFrame, spans: pd.DataFrame, taxonomy: Taxonomy) -> Floats:
    """The total for each of the shifts."""
    mean_between = _mean_chances(looks)
    total = np.zeros(len(_SHIFTS_MIN))
    for activity, own in spans.groupby("activity"):
        start = np.round(own["start_ns"].to_numpy() / MINUTE).astype(int)[:, None] + _SHIFTS_MIN
        end = np.round(own["end_ns"].to_numpy() / MINUTE).astype(int)[:, None] + _SHIFTS_MIN
        outside = mean_between(start - _EDGE_MIN, start) + mean_between(end, end + _EDGE_MIN)
        match = (mean_between(start, end) - outside / 2).clip(min=0)  # spans, shifts, movements
        if movement := named_movement(activity, taxonomy):
            total += match[..., CHANCES.index(movement)].sum(axis=0)
        else:
            # Any movement may be meant. The best span only tells which, so it does not count.
            total += (match.sum(axis=0) - match.max(axis=0)).max(axis=1)
    return total


def _mean_chances(looks: pd.DataFrame) -> Callable[[Ints, Ints], Floats]:
    """A function from half-open ranges of minutes to their mean CHANCES; 0 without readings."""
    minute = to_ns(looks["time"]) // MINUTE
    running = np.cumsum(looks[CHANCES].to_numpy(float), axis=0)
    running = np.vstack([np.zeros(len(CHANCES)), running])

    def mean_between(start: Ints, end: Ints) -> Floats:
        first = np.searchsorted(minute, start)
        after = np.searchsorted(minute, end)
        return (running[after] - running[first]) / (after - first).clip(min=1)[..., None]

    return mean_between


def _rounded(shift_min: int, matches: Floats) -> int:
    """Zones differ by round times, so one that is near and fits about as well is preferred."""
    for step in _ZONE_STEPS_MIN:
        whole = step * round(shift_min / step)
        fits = matches[whole + _FURTHEST_MIN] >= _NEARLY_AS_GOOD * matches.max()
        if fits and abs(whole - shift_min) <= _LEAST_MIN:
            return whole
    return shift_min
