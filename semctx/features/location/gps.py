"""GPS features. They come from positions, so that phones with and without a speed compare.

A window with a single fix uses the one before it, if that is at most 3 minutes old, or else the
phone's own speed. A stated speed of 0 counts as missing if the fix's accuracy is worse than 15 m.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats, Ints, Mask, changes, expand, run_edges
from annotator.errors import InputError
from semctx.features.arguments import as_numbers, as_seconds
from semctx.features.location.fixes import Fixes, WindowedFixes, windowed
from semctx.features.location.geo import centres_of, distances_m, offsets_m, unwrapped, wrapped
from semctx.features.location.wild_fixes import believable
from semctx.features.segments import means, ratio, spread_out

NAMES = (
    "gps.speed_mean",
    "gps.speed_std",
    "gps.speed_max",
    "gps.stopped_share",
    "gps.stops",
    "gps.distance_m",
    "gps.spread_m",
    "gps.straightness",
    "gps.turning_deg_s",
)

_LONGEST_STEP_S = 900  # in milliseconds, that is about a fix a second
_STOPPED_M_S = 0.4
_BEST_NETWORK_FIX_M = 15.0
# At 1 Hz, a few metres of jitter would pass for a run. Fixes are averaged over this long first.
_LEG_S = 5.0


class GpsTable(NamedTuple):
    """`features` has shape (windows, NAMES). `centres` has each window's median position."""

    features: Floats
    centres: Floats


def gps_features(
    time_s: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    *,
    accuracy_m: ArrayLike = np.nan,
    speed_m_s: ArrayLike = np.nan,
) -> dict[str, float]:
    """Measure one window of positions. Fixes that cannot be right are ignored.

    Parameters
    ----------
    time_s : array of shape (n,)
        Seconds, datetimes or timedeltas. Numbers that cannot be seconds are refused.
    latitude, longitude : array of shape (n,)
        In degrees.
    accuracy_m, speed_m_s : array of shape (n,), optional
        The phone's own figures. Its speed serves only where the fixes are too few to tell.

    Returns
    -------
    dict
        The `gps.*` features.

    Examples
    --------
    >>> time_s = np.arange(60)
    >>> round(gps_features(time_s, time_s * 10 / 111_195, 0 * time_s)["gps.speed_mean"])
    10
    """
    seconds = as_seconds(time_s, _LONGEST_STEP_S)
    numbers = [
        as_numbers(latitude, "latitude"),
        as_numbers(longitude, "longitude"),
        as_numbers(accuracy_m, "accuracy_m"),
        as_numbers(speed_m_s, "speed_m_s"),
    ]
    try:
        seconds, north, east, accuracies, speeds = np.broadcast_arrays(seconds, *numbers)
    except ValueError:
        raise InputError("Times, latitudes and longitudes must have the same length.") from None
    rows = np.flatnonzero(np.isfinite(seconds) & np.isfinite(north) & np.isfinite(east))
    if (np.abs(north[rows]) > 90).any() or (np.abs(east[rows]) > 180).any():
        raise InputError("A latitude or longitude is out of range. Are the two swapped?")
    rows = rows[np.argsort(seconds[rows], kind="stable")]
    fixes = Fixes(np.column_stack([north, east]), accuracies, speeds)
    track = WindowedFixes(np.zeros(len(seconds), int), seconds, fixes)
    [row] = _measure(track.take(rows), windows=1).features
    return dict(zip(NAMES, row.tolist(), strict=True))


def gps_table(time_ns: Ints, fixes: Fixes, first: Ints, after: Ints) -> GpsTable:
    """Window i is rows first[i]:after[i]. The windows may be empty, and may overlap."""
    return _measure(windowed(time_ns, fixes, first, after), len(first))


def _measure(track: WindowedFixes, windows: int) -> GpsTable:
    features = np.full((windows, len(NAMES)), np.nan)
    centres = np.full((windows, 2), np.nan)
    if not len(track.window):
        return GpsTable(features, centres)
    positions = unwrapped(track.fixes.positions, run_edges(changes(track.window)))
    track = track.take(believable(track.time_s, positions, track.fixes.accuracy_m, track.window))
    edges = run_edges(changes(track.window))
    filled = track.window[edges[:-1]]
    positions = unwrapped(track.fixes.positions, edges)
    time_s = track.time_s - spread_out(track.time_s[edges[:-1]], edges)
    centres[filled] = centres_of(positions, edges)
    # The phone's own speed stays only in windows too brief to measure.
    features[:, NAMES.index("gps.speed_mean")] = _stated_speeds(track, windows)
    lasting = time_s[edges[1:] - 1] >= 1
    if lasting.any():
        kept = np.repeat(lasting, np.diff(edges))
        movement = _movement(time_s[kept], positions[kept], run_edges(changes(track.window[kept])))
        features[filled[lasting]] = np.column_stack([movement[name] for name in NAMES])
    return GpsTable(features, centres)


def _stated_speeds(track: WindowedFixes, windows: int) -> Floats:
    speeds = np.full(windows, np.nan)
    # A fix from networks has no speed, for which Android writes 0.
    unmeasured = (track.fixes.speed_m_s == 0) & (track.fixes.accuracy_m > _BEST_NETWORK_FIX_M)
    stated = track.take((track.fixes.speed_m_s >= 0) & ~unmeasured)
    if len(stated.window):
        edges = run_edges(changes(stated.window))
        speeds[stated.window[edges[:-1]]] = means(stated.fixes.speed_m_s, edges)
    return speeds


class _Legs(NamedTuple):
    window: Ints
    seconds: Floats
    north_m: Floats
    east_m: Floats


def _legs(time_s: Floats, positions: Floats, edges: Ints) -> _Legs:
    """Each window is cut into two or more slots. A leg joins the mean positions of two in a row."""
    window, _ = expand(np.diff(edges))
    span_s = time_s[edges[1:] - 1]
    slot_s = span_s / np.maximum(span_s // _LEG_S, 2)
    before_end_s = span_s * (1 - 1e-9)  # so that the last fix opens no slot of its own
    slot = np.minimum(time_s, before_end_s[window]) // slot_s[window]
    slots = run_edges(changes(slot) | changes(window))
    points = means(positions.T, slots).T
    within = ~changes(window[slots[:-1]])[1:]
    north_m, east_m = offsets_m(points[:-1], points[1:])[within].T
    seconds = np.diff(means(time_s, slots))[within]
    return _Legs(window[slots[1:-1]][within], seconds, north_m, east_m)


def _movement(time_s: Floats, positions: Floats, edges: Ints) -> dict[str, Floats]:
    """Each window lasts a second or more, and so has at least one leg."""
    legs = _legs(time_s, positions, edges)
    span_s = time_s[edges[1:] - 1]

    def total(values: Floats | Mask, window: Ints = legs.window) -> Floats:
        return np.bincount(window, values, len(span_s)).astype(float)

    lengths_m = np.hypot(legs.north_m, legs.east_m)
    total_s = total(legs.seconds)
    speeds = lengths_m / legs.seconds
    mean_speed = total(lengths_m) / total_s
    variance = total((speeds - mean_speed[legs.window]) ** 2 * legs.seconds) / total_s
    stopped = speeds < _STOPPED_M_S

    headings = np.degrees(np.arctan2(legs.east_m, legs.north_m))[~stopped]
    heading_window = legs.window[~stopped]
    turns = np.where(changes(heading_window)[1:], 0, np.abs(wrapped(np.diff(headings))))
    direct_m = np.hypot(total(legs.north_m), total(legs.east_m))
    middles = spread_out(means(positions.T, edges), edges).T
    return {
        "gps.speed_mean": mean_speed,
        "gps.speed_std": np.sqrt(variance),
        "gps.speed_max": np.maximum.reduceat(speeds, np.flatnonzero(changes(legs.window))),
        "gps.stopped_share": total(np.where(stopped, legs.seconds, 0)) / total_s,
        "gps.stops": total(stopped & changes(stopped) & ~changes(legs.window)),
        "gps.distance_m": mean_speed * span_s,
        "gps.spread_m": np.sqrt(means(distances_m(positions, middles) ** 2, edges)),
        "gps.straightness": np.where(total(~stopped) > 0, ratio(direct_m, total(lengths_m)), 0),
        "gps.turning_deg_s": total(turns, heading_window[1:]) / total_s,
    }
