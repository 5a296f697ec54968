"""GPS features. They come from positions, so that phones with and without a speed compare."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats, Ints, Mask, changes, run_edges
from annotator.errors import InputError
from semctx.features.geo import centre_of, distances_m, offsets_m, unwrapped, wrapped
from semctx.features.segments import means

NAMES = tuple(
    f"gps.{name}"
    for name in (
        *("speed_mean", "speed_std", "speed_max", "stopped_share", "stops"),
        *("distance_m", "spread_m", "straightness", "turning_deg_s"),
    )
)

_FASTEST_M_S = 100.0
_STOPPED_M_S = 0.4
_SPIKE_M = 25.0
# At 1 Hz, a few metres of jitter would pass for a run. Fixes are averaged over this long first.
_LEG_S = 5.0
_COARSE_M = 50.0


def gps_features(
    time_s: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    *,
    accuracy_m: ArrayLike = np.nan,
    speed_m_s: ArrayLike = np.nan,
) -> dict[str, float]:
    """Features of one window; each argument has shape (n,). Wild fixes are ignored.

    `speed_m_s`, the phone's own figure, serves only where the fixes are too few to tell.
    """
    try:
        columns = np.broadcast_arrays(time_s, latitude, longitude, accuracy_m, speed_m_s)
    except ValueError:
        raise InputError("Times, latitudes and longitudes must have the same length.") from None
    fixes = np.column_stack(columns).astype(float)
    fixes = fixes[np.isfinite(fixes[:, :3]).all(axis=1)]
    if (np.abs(fixes[:, 1:3]) > [90, 180]).any():
        raise InputError("A latitude or longitude is out of range. Are the two swapped?")
    fixes = fixes[np.argsort(fixes[:, 0], kind="stable")]
    return dict(zip(NAMES, measure_fixes(fixes)[0].tolist(), strict=True))


def measure_fixes(fixes: Floats) -> tuple[Floats, Floats]:
    """NAMES and the window's position, from rows of time, latitude, longitude, accuracy, speed."""
    features = np.full(len(NAMES), np.nan)
    if not len(fixes):
        return features, np.full(2, np.nan)
    fixes = fixes[_believable(fixes[:, 0], unwrapped(fixes[:, 1:3]), fixes[:, 3])]
    time, positions = fixes[:, 0] - fixes[0, 0], unwrapped(fixes[:, 1:3])
    if time[-1] >= 1:
        features[:] = _movement(time, positions)
    elif len(stated := fixes[fixes[:, 4] >= 0, 4]):
        features[NAMES.index("gps.speed_mean")] = stated.mean()
    return features, centre_of(positions)


def _believable(time: Floats, positions: Floats, accuracy_m: Floats) -> Ints:
    """The rows that are not coarse, not spikes, and within reach of the main track."""
    rows = np.arange(len(time))
    if len(stated := accuracy_m[accuracy_m >= 0]):
        usual_m = float(np.sort(stated)[(len(stated) - 1) // 2])
        rows = rows[~(accuracy_m > max(_COARSE_M, 3 * usual_m))]
    if len(rows) > 2:
        rows = rows[~_spikes(time[rows], positions[rows])]
    return rows[_on_main_track(time[rows], positions[rows])]


def _spikes(time: Floats, positions: Floats) -> Mask:
    """Fixes far from the median of their five neighbours, which on any steady path is the fix."""
    count = len(time)
    width = min(5, count - 1 + count % 2)
    first = np.clip(np.arange(count) - width // 2, 0, count - width)
    neighbours = first[:, None] + np.arange(width)
    middle = np.sort(positions[neighbours], axis=1)[:, width // 2]
    speeds = distances_m(positions[:-1], positions[1:]) / np.maximum(np.diff(time), 1)
    local_speed = np.sort(speeds[neighbours[:, :-1]], axis=1)[:, (width - 2) // 2]
    reach_s = np.maximum(np.abs(time - time[first + width // 2]), 1)
    allowed_m = _SPIKE_M + 2 * np.minimum(local_speed, _FASTEST_M_S) * reach_s
    return distances_m(positions, middle) > allowed_m


def _on_main_track(time: Floats, positions: Floats) -> Mask:
    """Cut the track at impossible jumps; keep its longest part, and those that can be reached."""

    def impossible(start: slice | int, end: slice | int) -> Mask:
        seconds = np.maximum(np.abs(time[end] - time[start]), 1)
        return distances_m(positions[start], positions[end]) > _FASTEST_M_S * seconds

    edges = run_edges(np.append(True, impossible(slice(-1), slice(1, None))))
    keep = np.ones(len(time), bool)
    if len(edges) > 2:
        main = int(np.diff(edges).argmax())
        for first, after in pairwise(edges):
            nearest = np.clip(first, edges[main], edges[main + 1] - 1)
            keep[first:after] = not impossible(np.clip(nearest, first, after - 1), nearest)
    return keep


def _movement(time: Floats, positions: Floats) -> list[float]:
    leg_s = time[-1] / max(time[-1] // _LEG_S, 2)
    edges = run_edges(changes(np.minimum(time, time[-1] * (1 - 1e-9)) // leg_s))
    points, seconds = means(positions.T, edges).T, np.diff(means(time, edges))
    legs = offsets_m(points[:-1], points[1:])
    lengths = np.hypot(*legs.T)
    speeds = lengths / seconds
    speed = lengths.sum() / seconds.sum()
    stopped = speeds < _STOPPED_M_S
    headings = np.degrees(np.arctan2(legs[:, 1], legs[:, 0]))[~stopped]
    return [
        speed,
        np.sqrt(np.average((speeds - speed) ** 2, weights=seconds)),
        speeds.max(),
        np.average(stopped, weights=seconds),
        np.sum(stopped[1:] & ~stopped[:-1]),
        speed * time[-1],
        np.sqrt(np.mean(distances_m(positions, positions.mean(axis=0)) ** 2)),
        np.hypot(*legs.sum(axis=0)) / lengths.sum() if not stopped.all() else 0,
        np.abs(wrapped(np.diff(headings))).sum() / seconds.sum(),
    ]
