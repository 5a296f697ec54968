"""For each row, the activities that the person answered nearby, and the evidence for each.

The evidence is the time since the answer, the model's probabilities at and between the two rows,
and how much the sound, the phone's slope and its position have changed.
"""

from typing import NamedTuple

import numpy as np

from annotator.arrays import Floats, Ints
from annotator.clock import MINUTE, SECOND
from semctx.model.answers.cues import REACH_S, Cues

_FLOOR = 0.005  # added to a probability before its logarithm is taken
_NO_ANSWER_MINUTES = 2 * REACH_S / 60  # how far off the nearest answer is, if none is in reach


class AnsweredRows(NamedTuple):
    """One person's rows in order of time. `codes` number the answers' activities, or are -1, and
    `given_ns` is when each answer was given."""

    start_ns: Ints
    end_ns: Ints
    codes: Ints
    given_ns: Ints


class Candidates(NamedTuple):
    """Pairs of a row and an activity, with the `inputs` from which each is scored."""

    row: Ints
    activity: Ints
    inputs: Floats


def candidates_of(answers: AnsweredRows, model: Floats, cues: Cues, *, online: bool) -> Candidates:
    """`model` has the sensors' probabilities, which are 0 for an activity that it never saw.

    The scorer that comes with semctx relies on the order of the inputs, so it must not change.
    """
    sides = [_earlier_answers(answers, model.shape[1], online=online)]
    if not online:
        sides.append(_later_answers(answers, model.shape[1]))
    for side in sides:
        side[_apart_ns(answers, side) > REACH_S * SECOND] = -1
    row, activity = np.nonzero(np.max(sides, axis=0) >= 0)
    own = model[row, activity]
    inputs = {
        "log_probability": np.log(own + _FLOOR),
        "probability": own,
        "confidence": model.max(axis=1)[row],
        "never_seen": own == 0,
    }
    columns = list(inputs.values())
    for side in sides:
        columns += _side_inputs(answers, side, row, activity, model, cues).values()
    return Candidates(row, activity, np.column_stack(columns))


def _side_inputs(
    answers: AnsweredRows, side: Ints, row: Ints, activity: Ints, model: Floats, cues: Cues
) -> dict[str, Floats]:
    """What the answers on one side, earlier or later, say for each candidate."""
    minutes = np.where(side >= 0, _apart_ns(answers, side) / MINUTE, np.inf)
    to_nearest = minutes.min(axis=1)[row]
    to_own = minutes[row, activity]
    found = np.isfinite(to_own)
    answered = side[row, activity][found]
    of_found = {
        "log_minutes": np.log1p(to_own[found]),
        **_model_inputs(model, row[found], answered, activity[found]),
        **cues.changes(row[found], answered),
    }
    details = {name: np.full(len(row), np.nan) for name in of_found}
    for name, values in of_found.items():
        details[name][found] = values
    return {
        "is_nearest": found & (to_own == to_nearest),
        "log_minutes_to_nearest": np.log1p(to_nearest.clip(max=_NO_ANSWER_MINUTES)),
        **details,
        "found": found,
        "lacks_sound": np.isnan(details["sound"]),
        "lacks_motion": np.isnan(details["moving_time"]),
    }


def _model_inputs(model: Floats, row: Ints, answered: Ints, activity: Ints) -> dict[str, Floats]:
    """What the sensors made of the `answered` row, and of the rows from there to each `row`."""
    confidence = model.max(axis=1)
    overlap = np.sqrt(model[row] * model[answered]).sum(axis=1)
    # How far each activity lay behind the likeliest one, summed up to each row.
    behind = np.vstack([np.zeros(model.shape[1]), np.cumsum(confidence[:, None] - model, axis=0)])
    start = np.minimum(row, answered)
    end = np.maximum(row, answered) + 1
    return {
        "log_probability_then": np.log(model[answered, activity] + _FLOOR),
        "confidence_then": confidence[answered],
        "hellinger_distance": np.sqrt((1 - overlap).clip(min=0)),
        "mean_behind": (behind[end, activity] - behind[start, activity]) / (end - start),
    }


def _apart_ns(answers: AnsweredRows, side: Ints) -> Ints:
    return np.abs(answers.start_ns[side] - answers.start_ns[:, None])


def _earlier_answers(answers: AnsweredRows, activities: int, *, online: bool) -> Ints:
    """Shape (rows, activities): the last row so far with that answer, or -1.

    Online, an answer counts from the first row that ends after it was given.
    """
    answered = np.flatnonzero(answers.codes >= 0)
    counts_from = answered
    if online:
        ended = np.maximum.accumulate(answers.end_ns)
        counts_from = np.maximum(answered, np.searchsorted(ended, answers.given_ns[answered]))
    last = np.full((len(answers.codes) + 1, activities), -1)
    np.maximum.at(last, (counts_from, answers.codes[answered]), answered)
    return np.maximum.accumulate(last[:-1], axis=0)


def _later_answers(answers: AnsweredRows, activities: int) -> Ints:
    """Shape (rows, activities): the next row from here on with that answer, or -1."""
    backwards = answers._replace(codes=answers.codes[::-1])
    last = _earlier_answers(backwards, activities, online=False)[::-1]
    return np.where(last >= 0, len(last) - 1 - last, -1)
