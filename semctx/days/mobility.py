"""How far a person went: the distance travelled, and the radius of gyration."""

import numpy as np
import pandas as pd

from annotator.arrays import Floats
from annotator.clock import DAY, SECOND, local_ns
from semctx.days.episodes import JOURNEY
from semctx.features.location.geo import in_space_m, long_distances_m
from semctx.places.legs import LONGEST_STAY_GAP_NS
from semctx.places.whereabouts import Whereabouts


def with_distances(pieces: pd.DataFrame, where: Whereabouts | None) -> pd.DataFrame:
    """Each piece gains its `distance_m`, which is NaN for a person without positions.

    The straight line from each fix to the next is shared among the minutes of journeys between
    the two. So fixes that wander during a stay add nothing.
    """
    if where is None or not where.seen.has_position.any():
        return pieces.assign(distance_m=np.nan)
    located = where.seen.take(np.flatnonzero(where.seen.has_position))
    fix_ns = located.start_ns + (located.end_ns - located.start_ns) // 2
    step_m = long_distances_m(located.positions[:-1], located.positions[1:])
    # A step over a gap that could not be told is counted by `unplaced_distances_m`.
    untold_so_far = np.append(0, np.cumsum(~where.legs.told))[where.seen.has_position]
    step_m[np.diff(untold_so_far) > 0] = 0

    # A clock that runs only during journeys.
    start_ns = pieces["start_ns"].to_numpy()
    travel_s = np.where(pieces["kind"] == JOURNEY, pieces["length_ns"] / SECOND, 0)
    clock_s = np.append(0, np.cumsum(travel_s))
    piece = (np.searchsorted(start_ns, fix_ns, side="right") - 1).clip(min=0)
    into_s = ((fix_ns - start_ns[piece]) / SECOND).clip(0, travel_s[piece])
    fix_clock_s = clock_s[piece] + into_s
    step_m[np.diff(fix_clock_s) == 0] = 0

    covered_m = np.interp(clock_s, fix_clock_s, np.append(0, np.cumsum(step_m)))
    return pieces.assign(distance_m=np.diff(covered_m))


def unplaced_distances_m(where: Whereabouts | None) -> pd.Series:
    """By local day: journeys that surely happened, in a gap too long to say when.

    Each counts on the day when the phone was next seen.
    """
    if where is None:
        return pd.Series(dtype=float)
    legs = where.legs
    happened = ~legs.told & ~legs.stayed & legs.possible
    happened &= legs.length_s * SECOND <= LONGEST_STAY_GAP_NS
    day = local_ns(where.seen.start_ns, where.seen.offset_s)[1:] // DAY
    return pd.Series(legs.distance_m[happened]).groupby(day[happened]).sum()


def radius_of_gyration_m(centres: Floats, seconds: Floats) -> float:
    """The root mean square distance of places from their common centre, weighted by time.

    This is the measure of González, Hidalgo and Barabási (2008).
    """
    points = in_space_m(centres)
    offsets = points - np.average(points, axis=0, weights=seconds)
    return float(np.sqrt(np.average((offsets**2).sum(axis=1), weights=seconds)))
