"""The routine network's inputs. Stored networks rely on their order, so it must not change."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask
from semctx.model.routine.rhythm import own_clock
from semctx.model.routine.slots import SLOT_NS, shaking_g, slot_numbers

ROLES = ("home", "work")

_SHAKING_LEVELS_G = np.array([0.01, 0.02, 0.05, 0.15])
_SPANS = (1, 3, 12, 36)  # in slots
_LONGEST_LAIN = 48
_ENOUGH_SLOTS = 3  # of the two hours on either side, for the phone's stillness to mean anything
_NEARBY = 12
_NEARLY_OUT = 3


class Inputs(NamedTuple):
    """Rows that are alike share a line of `X`, and `line` has each row's. `telling` says which
    rows have more to go by than the hour. `nearly_out` rows lie within half an hour of being at
    work or on the way."""

    X: Floats
    line: Ints
    telling: Mask
    nearly_out: Mask
    weekend: Mask


def inputs_of(rows: pd.DataFrame, roles: pd.Series, slots: pd.DataFrame, *, online: bool) -> Inputs:
    """For one person's rows, with the role of each one's place, and their slots in order."""
    shaking = shaking_g(rows)
    level = np.where(np.isnan(shaking), -1, np.searchsorted(_SHAKING_LEVELS_G, shaking))
    role = np.select([(roles == name).to_numpy() for name in ROLES], range(len(ROLES)), -1)
    number = slot_numbers(rows)
    kinds = (len(_SHAKING_LEVELS_G) + 2, len(ROLES) + 1)
    kind = np.ravel_multi_index((level + 1, role + 1), kinds)
    _, first, line = np.unique(number * np.prod(kinds) + kind, True, True)
    number = number[first]

    measured = slots.dropna(subset="handled")
    seen = slot_numbers(measured)
    handled = measured["handled"].to_numpy()
    stillness = _stillness_before(number, seen, handled)
    nearby = _count_before(number, seen, _NEARBY)
    out = slot_numbers(slots[slots["away"] == 1])
    nearly_out = _count_before(number, out, _NEARLY_OUT) > 0
    if not online:
        # Looking back in reversed time, from the next slot, takes in the row's own.
        stillness += _stillness_before(1 - number, -seen[::-1], handled[::-1])
        nearby += _count_before(1 - number, -seen[::-1], _NEARBY)
        nearly_out |= _count_before(1 - number, -out[::-1], _NEARLY_OUT) > 0

    offset_s = rows["utc_offset_s"].to_numpy()[first]
    clock = own_clock(slots, number * SLOT_NS + SLOT_NS // 2, offset_s, online=online)
    X = np.column_stack(
        [
            clock.harmonics,
            clock.weekend,
            role[first, None] == np.arange(len(ROLES)),
            level[first, None] >= np.arange(len(_SHAKING_LEVELS_G) + 1),
            *stillness,
        ]
    )
    telling = (role >= 0) | (nearby >= _ENOUGH_SLOTS)[line]
    return Inputs(X, line, telling, nearly_out[line], clock.weekend[line] > 0)


def _count_before(number: Ints, seen: Ints, span: int) -> Ints:
    return np.searchsorted(seen, number) - np.searchsorted(seen, number - span)


def _stillness_before(number: Ints, seen: Ints, handled: Floats) -> list[Floats]:
    """How long the phone has lain before each slot `number`, and for each of the spans, the shares
    of it in which the phone was seen to lie and to be handled. All are 0 where nothing was seen."""
    after = np.searchsorted(seen, number)
    running = np.append(0, np.cumsum(np.sqrt(handled)))
    lying_from = np.append(0, np.maximum.accumulate((handled > 0) * np.arange(1, len(seen) + 1)))
    earliest = np.searchsorted(seen, number - _LONGEST_LAIN)
    lain = after - np.maximum(lying_from[after], earliest)
    columns = [np.log1p(lain) / 2]
    for span in _SPANS:
        count = _count_before(number, seen, span)
        stirred = running[after] - running[after - count]
        columns += [2 * stirred / span, (count - stirred) / span]
    return columns
