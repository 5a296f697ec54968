"""An export's four kinds of position become one track.

They describe the same hours, and disagree by some metres and seconds. Mixed as they are, they
would look like movement, so each kind serves only where there is no better one.

Measured positions, which only Android exports, are best. Then come the points of paths, and then
the starts and ends of activities. Those are left out within two minutes of a better fix, or within
200 m of the visit at that time. Last, a visit gives a fix at its start, every 30 minutes and in its
last minute.
"""

import numpy as np
import pandas as pd

from annotator.apps.google_timeline.entries import Timeline
from annotator.arrays import Ints, Mask, expand
from annotator.audit import Audit
from annotator.clock import MINUTE, NO_TIME
from annotator.errors import counted
from annotator.readers.rules import METRES_PER_DEGREE, distance_to_nearest

_VISIT_STEP_NS = 30 * MINUTE
_SAME_TIME_NS = 2 * MINUTE
# A visit's position is the middle of a place, which can be a large one.
_VISIT_RADIUS_M = 200.0
_VAGUE_M = 100.0
_POINT = ["time_ns", "latitude", "longitude"]


def fixes_of(timeline: Timeline, name: str, audit: Audit) -> pd.DataFrame:
    """The columns of the GPS stream, in order of time. A note says where the fixes came from."""
    measured = timeline.measured.table()
    exact = measured[~(measured["accuracy_m"] > _VAGUE_M)]
    visits = _apart(timeline.visits.table())

    points = _spread_over_minutes(timeline.path_points.table())
    points = points[~_at_a_visit(points, visits) & ~_near(points, [exact], _SAME_TIME_NS)]
    ends = timeline.activity_ends.table().drop_duplicates("time_ns")
    ends = ends[~_at_a_visit(ends, visits) & ~_near(ends, [exact, points], _SAME_TIME_NS)]
    stays = _visit_fixes(visits, exact, points)

    if len(timeline.visits) or len(timeline.path_points) or len(timeline.activity_ends):
        audit.note(
            "gps",
            f"{name}: the fixes are {counted(len(measured), 'measured position')}, "
            f"{len(points):,} of {counted(len(timeline.path_points), 'point')} of paths, "
            f"{len(ends):,} of {counted(len(timeline.activity_ends), 'end')} of journeys, and "
            f"{len(stays):,} made from {counted(len(timeline.visits), 'visit')}. A visit gives its "
            f"position at its start, every {_VISIT_STEP_NS // MINUTE} minutes and in its last "
            "minute. What only repeats a visit or a better position is not used. Google's guesses "
            "at activities and at the names of places are not used either",
        )
    fixes = pd.concat([measured, points, ends, stays], ignore_index=True)
    return fixes.sort_values("time_ns", kind="stable")


def _apart(visits: pd.DataFrame) -> pd.DataFrame:
    """Sorted, with `end_ns`, and never overlapping: a shop within a mall is left to the mall."""
    end_ns = visits["time_ns"] + visits["length_ms"].astype(np.int64) * 10**6
    visits = visits.assign(end_ns=end_ns)
    visits = visits.sort_values(["time_ns", "end_ns"], ascending=[True, False])
    taken_until_ns = visits["end_ns"].cummax().shift(fill_value=NO_TIME)
    visits = visits.assign(time_ns=np.maximum(visits["time_ns"], taken_until_ns))
    return visits[visits["time_ns"] < visits["end_ns"]]


def _spread_over_minutes(points: pd.DataFrame) -> pd.DataFrame:
    """A path is timed in whole minutes, so the points that share one are spread over it."""
    points = points.drop_duplicates()
    same_time = points.groupby("time_ns")["time_ns"]
    later_ns = same_time.cumcount() * (MINUTE // same_time.transform("size"))
    return points.assign(time_ns=points["time_ns"] + later_ns)


def _at_a_visit(points: pd.DataFrame, visits: pd.DataFrame) -> Mask:
    """A point far from the visit is not at it: Google can overlook a short outing."""
    if visits.empty:
        return np.zeros(len(points), bool)
    time_ns, latitude, longitude = (points[name].to_numpy() for name in _POINT)
    row = np.searchsorted(visits["time_ns"].to_numpy(), time_ns, side="right") - 1
    visit = visits.iloc[row]
    during = (row >= 0) & (time_ns < visit["end_ns"].to_numpy())
    north = latitude - visit["latitude"].to_numpy()
    east = (longitude - visit["longitude"].to_numpy() + 180) % 360 - 180
    distance_m = METRES_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(latitude)))
    return during & (distance_m <= _VISIT_RADIUS_M)


def _visit_fixes(visits: pd.DataFrame, exact: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    start_ns = visits["time_ns"].to_numpy()
    # A path's time is rounded down, so the journey's first point can lie in the last minute.
    last_ns = np.maximum(visits["end_ns"].to_numpy() - MINUTE, start_ns)
    steps: Ints = np.ceil((last_ns - start_ns) / _VISIT_STEP_NS).astype(np.int64)
    visit, step = expand(steps + 1)
    time_ns = np.minimum(start_ns[visit] + step * _VISIT_STEP_NS, last_ns[visit])
    fixes = visits[_POINT].iloc[visit].assign(time_ns=time_ns)

    is_edge = (step == 0) | (step == steps[visit])
    needless = np.where(
        is_edge,
        _near(fixes, [exact], _SAME_TIME_NS),
        _near(fixes, [exact], _VISIT_STEP_NS) | _near(fixes, [points], _VISIT_STEP_NS // 2),
    )
    return fixes[~needless]


def _near(fixes: pd.DataFrame, better: list[pd.DataFrame], reach_ns: int) -> Mask:
    """Whether each fix is so near in time to any of the better ones."""
    better_ns = np.sort(np.concatenate([table["time_ns"].to_numpy() for table in better]))
    if not len(better_ns):
        return np.zeros(len(fixes), bool)
    return distance_to_nearest(better_ns, fixes["time_ns"].to_numpy()) < reach_ns
