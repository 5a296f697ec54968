"""The minutes between a table's rows, and what can be told of them."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, Mask, expand
from annotator.clock import MINUTE, SECOND, to_datetimes, to_ns
from semctx.config import Taxonomy
from semctx.model.abstention import hold_back, is_held_back
from semctx.model.everyday.chain import STILL
from semctx.model.everyday.movement import MOVEMENTS, MovementModel
from semctx.model.predicted import UNNAMED, Prediction
from semctx.model.whereabouts.people import Located
from semctx.model.whereabouts.stages import by_movement
from semctx.places.legs import LONGEST_STAY_GAP_NS
from semctx.places.moments import ANYTHING, LONGEST_SILENCE_NS

# The everyday model bridges gaps of this length from the readings on either side. Online, it is
# not known when a gap will end, and it is trusted for the shorter time.
_LONGEST_BRIDGE_NS = 30 * MINUTE
_LONGEST_BRIDGE_ONLINE_NS = 10 * MINUTE
# Without that model or any position, a gap is filled only this near to a row on each side.
_NEAR_NS = 10 * MINUTE
_MOVEMENT_FADES_S = 600.0
_ACTIVITY_FADES_S = 1800.0


def gap_rows(table: pd.DataFrame, *, online: bool) -> pd.DataFrame:
    """Each whole minute between a person's rows, with the table's index columns.

    Nothing can be told of a very long gap, so no memory is spent on it.
    """
    rows = table[["user", "time", "end", "utc_offset_s"]].sort_values(["user", "time"])
    covered_ns = to_ns(rows.groupby("user")["end"].cummax())[:-1]
    next_ns = to_ns(rows["time"])[1:]
    first = (covered_ns + MINUTE - 1) // MINUTE
    counts = next_ns // MINUTE - first
    if online:
        counts = np.minimum(counts, LONGEST_SILENCE_NS // MINUTE)
    else:
        counts[next_ns - covered_ns > LONGEST_STAY_GAP_NS] = 0
    users = pd.factorize(rows["user"])[0]
    counts[users[:-1] != users[1:]] = 0
    before, rank = expand(counts.clip(min=0))
    time_ns = (first[before] + rank) * MINUTE
    return pd.DataFrame(
        {
            "user": rows["user"].array.take(before),
            "time": to_datetimes(time_ns),
            "end": to_datetimes(time_ns + MINUTE),
            "utc_offset_s": rows["utc_offset_s"].to_numpy()[before],
        }
    )


class RowsAround(NamedTuple):
    """For each gap's minute, the table's rows `before` and `after` it, and how far off each is.

    Where there is none, or it may not be used, that is endlessly far.
    """

    before: Ints
    after: Ints
    since_ns: Floats
    until_ns: Floats

    @classmethod
    def of(cls, table: pd.DataFrame, gaps: pd.DataFrame, *, online: bool) -> Self:
        found = cls(*np.zeros((2, len(gaps)), int), *np.full((2, len(gaps)), np.inf))
        start_ns, end_ns = to_ns(table["time"]), to_ns(table["end"])
        middle_ns = to_ns(gaps["time"]) + MINUTE // 2
        people = table.groupby("user").indices
        for user, own in gaps.groupby("user").indices.items():
            rows = people[user][np.argsort(start_ns[people[user]], kind="stable")]
            following = np.searchsorted(start_ns[rows], middle_ns[own])
            found.before[own] = rows[following - 1]
            found.since_ns[own] = middle_ns[own] - end_ns[found.before[own]]
            if not online:
                found.after[own] = rows[following]
                found.until_ns[own] = start_ns[found.after[own]] - middle_ns[own]
        return found

    def mean(self, values: Floats, known: Mask, fades_s: float) -> Floats:
        """The neighbours' probabilities. They sum to less than 1, the farther off those are."""
        earlier = np.where(known[self.before], np.exp(-self.since_ns / SECOND / fades_s), 0)
        later = np.where(known[self.after], np.exp(-self.until_ns / SECOND / fades_s), 0)
        scale = np.maximum(earlier, later) / np.maximum(earlier + later, 1e-300)
        from_before = (scale * earlier)[:, None] * values[self.before]
        return from_before + (scale * later)[:, None] * values[self.after]


def predict_gaps(
    observed: Prediction,
    table: pd.DataFrame,
    gaps: pd.DataFrame,
    where: Located,
    movement: MovementModel | None,
    taxonomy: Taxonomy,
    *,
    online: bool,
) -> Prediction:
    """A prediction for the `gaps`, from the one for the table's rows. `where` is the gaps' own."""
    near = RowsAround.of(table, gaps, online=online)
    named = [name for name in observed.activities if name != UNNAMED]
    probabilities = observed.probabilities_of(named)

    # Each later source of movement is better than the one before, where it has anything to say.
    carried = near.mean(
        probabilities @ by_movement(named, taxonomy), observed.known, _MOVEMENT_FADES_S
    )
    movements = carried + (1 - carried.sum(axis=1, keepdims=True)) * ANYTHING
    known = observed.known[near.before] & (near.since_ns <= _NEAR_NS)
    if not online:
        known &= observed.known[near.after] & (near.until_ns <= _NEAR_NS)
    movements[where.told] = where.movements[where.told]
    known |= where.told
    if movement:
        rows, bridged = _bridged(movement, table, gaps, near, where, online=online)
        movements[rows] = bridged
        known[rows] = True

    activities, shared = _shared_out(
        movements, named, near.mean(probabilities, observed.known, _ACTIVITY_FADES_S), taxonomy
    )
    filled = Prediction.unknown(len(gaps), activities)
    filled = filled.revised(known, activities, shared, online=online)
    # A guess that could not be named in a row cannot be named beside it either.
    for side in (near.before,) if online else (near.before, near.after):
        same = filled.likeliest() == observed.likeliest()[side]
        filled = hold_back(filled, same & is_held_back(observed)[side])
    reported = None if observed.reported is None else np.zeros(len(gaps), bool)
    return replace(filled, movements=movements, reported=reported)


def _bridged(
    movement: MovementModel,
    table: pd.DataFrame,
    gaps: pd.DataFrame,
    near: RowsAround,
    where: Located,
    *,
    online: bool,
) -> tuple[Ints, Floats]:
    """Those minutes of short gaps that the everyday model can tell, and their movements."""
    measured = movement.shows_movement(table, online=online)
    if online:
        short = measured[near.before] & (near.since_ns <= _LONGEST_BRIDGE_ONLINE_NS)
    else:
        short = measured[near.before] | measured[near.after]
        short &= near.since_ns + near.until_ns <= _LONGEST_BRIDGE_NS
    rows = np.flatnonzero(short)
    if not len(rows):
        return rows, np.empty((0, len(MOVEMENTS)))
    both = pd.concat(
        [table.assign(observed=True), gaps.iloc[rows].assign(observed=False)], ignore_index=True
    )
    movements, told = movement.predict(both, online=online)
    inserted = slice(len(table), None)
    # Rest on both sides of a gap says nothing against the distance that was covered within it.
    overruled = where.told[rows] & (where.movements[rows].argmax(axis=1) != STILL)
    overruled &= told[inserted] & (movements[inserted].argmax(axis=1) == STILL)
    if overruled.any():
        overruled &= ~movement.shows_movement(both, online=online)[inserted]
    kept = told[inserted] & ~overruled
    return rows[kept], movements[inserted][kept]


def _shared_out(
    movements: Floats, activities: list[str], nearby: Floats, taxonomy: Taxonomy
) -> tuple[list[str], Floats]:
    """Each movement's probability goes to the activities of that movement in the rows `nearby`.

    What those leave goes to the movement's own name, or to the person's names for it.
    """
    has_a_name = by_movement(activities, taxonomy).sum(axis=0) > 0
    added = [m for m, yes in zip(MOVEMENTS, has_a_name, strict=True) if m == "still" or not yes]
    names = sorted({*activities, *added})
    of_movement = by_movement(names, taxonomy)
    plain = np.array([[name == movement for movement in MOVEMENTS] for name in names], float)
    heirs = np.where(plain.any(axis=0), plain, of_movement)
    heirs /= heirs.sum(axis=0)

    like_nearby = np.zeros((len(movements), len(names)))
    like_nearby[:, pd.Index(names).get_indexer(activities)] = nearby
    left = movements * (1 - like_nearby @ of_movement)
    return names, like_nearby * (movements @ of_movement.T) + left @ heirs.T
