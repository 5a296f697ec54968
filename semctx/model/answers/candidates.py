"""For each window, the activities that were reported nearby, and the evidence for each."""

from typing import NamedTuple

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import MINUTE, SECOND
from semctx.model.answers.cues import REACH_S, Cues

_FLOOR = 0.005


class Reports(NamedTuple):
    """One person's rows in order of time. `codes` number the reported activities, or are -1, and
    `known_ns` is when each label was given."""

    start_ns: Ints
    end_ns: Ints
    codes: Ints
    known_ns: Ints


class Candidates(NamedTuple):
    """Pairs of a row and an activity, with the `inputs` from which each is scored."""

    row: Ints
    activity: Ints
    inputs: Floats


def candidates_of(reports: Reports, model: Floats, cues: Cues, *, online: bool) -> Candidates:
    """`model` has the sensors' probabilities, which are 0 for an activity that it never saw.

    The scorer that comes with semctx relies on the layout of the inputs.
    """
    sides = [_earlier_reports(reports, model.shape[1], online=online)]
    if not online:
        sides.append(_later_reports(reports, model.shape[1]))
    for side in sides:
        side[np.abs(reports.start_ns[side] - reports.start_ns[:, None]) > REACH_S * SECOND] = -1
    row, activity = np.nonzero(np.max(sides, axis=0) >= 0)
    own, best = model[row, activity], model.max(axis=1)
    inputs = [np.log(own + _FLOOR), own, best[row], own == 0]
    against = np.vstack([np.zeros(model.shape[1]), np.cumsum(best[:, None] - model, axis=0)])
    for side in sides:
        minutes = np.abs(reports.start_ns[side] - reports.start_ns[:, None]) / MINUTE
        minutes[side < 0] = np.inf
        nearest, apart = minutes.min(axis=1)[row], minutes[row, activity]
        found = np.isfinite(apart)
        at, then, code = row[found], side[row, activity][found], activity[found]
        first, after = np.minimum(at, then), np.maximum(at, then) + 1
        details = [
            np.log1p(apart[found]),
            np.log(model[then, code] + _FLOOR),
            best[then],
            np.sqrt((1 - np.sqrt(model[at] * model[then]).sum(axis=1)).clip(min=0)),
            (against[after, code] - against[first, code]) / (after - first),
            *cues.changes(at, then),
        ]
        described = np.full((len(details), len(row)), np.nan)
        described[:, found] = details
        inputs += [found & (apart == nearest), np.log1p(nearest.clip(max=REACH_S / 30)), *described]
        inputs += [found, np.isnan(described[-5]), np.isnan(described[-1])]
    return Candidates(row, activity, np.column_stack(inputs))


def _earlier_reports(reports: Reports, activities: int, *, online: bool) -> Ints:
    """Shape (rows, activities): the last row so far with that label, or -1.

    Online, a label counts from the first row that ends after it was given.
    """
    labelled = counts_from = np.flatnonzero(reports.codes >= 0)
    if online:
        ended = np.maximum.accumulate(reports.end_ns)
        counts_from = np.maximum(labelled, np.searchsorted(ended, reports.known_ns[labelled]))
    last = np.full((len(reports.codes) + 1, activities), -1)
    np.maximum.at(last, (counts_from, reports.codes[labelled]), labelled)
    return np.maximum.accumulate(last[:-1], axis=0)


def _later_reports(reports: Reports, activities: int) -> Ints:
    backwards = reports._replace(codes=reports.codes[::-1])
    last = _earlier_reports(backwards, activities, online=False)[::-1]
    return np.where(last >= 0, len(last) - 1 - last, -1)
