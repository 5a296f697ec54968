"""The shape of a track around a moment: its speeds, how even they are, and how far it gets.

Speeds, times and distances are given as logarithms. A value that the track does not show is NaN.
"""

from typing import NamedTuple

import numpy as np

from annotator.arrays import Floats, Ints
from semctx.features.location.track import STEP_S, Track, TrackSamples

# These are added before a logarithm, since anything smaller is noise.
_SLOW_M_S = 0.2
_STEADY_M_S = 0.05
_NEAR_M = 10.0

_ACCURACIES_M = (3, 3000)
_STEPS_IN_STRETCH = 3  # a speed over several steps has less jitter than a step's
_MINUTE_S = 60
_MINUTES_AWAY = {"near": slice(1, 4), "middle": slice(4, 9), "far": slice(9, None)}


class _View(NamedTuple):
    """Spans in seconds from the moment. The `main` ones are described in full."""

    main: list[tuple[int, int]]
    others: list[tuple[int, int]]
    minutes_back: int
    minutes_ahead: int
    flips: list[tuple[int, int]]


_AROUND = _View(
    main=[(-30, 30), (-90, 90), (-210, 210)],
    others=[(-30, 0), (0, 30), (-90, -30), (30, 90), (-210, -90), (90, 210)],
    minutes_back=15,
    minutes_ahead=15,
    flips=[(-120, 120), (-900, 900)],
)
_BEHIND = _View(
    main=[(-60, 0), (-180, 0), (-420, 0)],
    others=[(-20, 0), (-40, -20), (-120, -60), (-180, -120), (-300, -180), (-420, -300)],
    minutes_back=24,
    minutes_ahead=0,
    flips=[(-240, 0), (-1800, 0)],
)


def track_shape(track: Track, time_s: Floats, *, online: bool) -> dict[str, Floats]:
    """Named values for each moment: from the track around it or, `online`, up to it."""
    view = _BEHIND if online else _AROUND
    earliest_s, latest_s = view.main[-1]
    offsets_s = np.arange(earliest_s, latest_s + 1, STEP_S)
    samples = track.sample(time_s[:, None] + offsets_s)
    shape = {"has_accuracy": np.isfinite(samples.accuracy_m).any(axis=1).astype(float)}
    for start_s, end_s in view.main + view.others:
        first, last = np.searchsorted(offsets_s, [start_s, end_s])
        span = TrackSamples(*(values[:, first : last + 1] for values in samples))
        found = _pace(span)
        if (start_s, end_s) in view.main:
            found |= _evenness(span)
        shape |= _suffixed(found, f"{start_s}_{end_s}")
    shape |= _suffixed(_reach(track, time_s, -np.arange(view.minutes_back + 1)), "back")
    if view.minutes_ahead:
        shape |= _suffixed(_reach(track, time_s, np.arange(view.minutes_ahead + 1)), "ahead")
    for start_s, end_s in view.flips:
        before, until = np.searchsorted(track.flips_s, [time_s + start_s, time_s + end_s], "right")
        shape[f"flips_{start_s}_{end_s}"] = np.log1p(until - before)
    return shape


def _pace(span: TrackSamples) -> dict[str, Floats]:
    """How fast the track goes, and how well it is known."""
    velocities = np.diff(span.position_m) / STEP_S
    return {
        "net_speed": _log_speed(np.abs(_mean(velocities))),
        "mean_speed": _mean(_log_speed(np.abs(velocities))),
        "leg": _mean(np.log(np.maximum(span.leg_s, STEP_S))),
        "accuracy": _mean(np.log(span.accuracy_m.clip(*_ACCURACIES_M))),
        "covered": np.isfinite(velocities).mean(axis=1),
    }


def _evenness(span: TrackSamples) -> dict[str, Floats]:
    """A bike keeps its speed, a bus stops and starts, and jitter keeps no direction."""
    velocities = np.diff(span.position_m) / STEP_S
    speeds = np.abs(velocities)
    stretches_m = span.position_m[:, _STEPS_IN_STRETCH:] - span.position_m[:, :-_STEPS_IN_STRETCH]
    stretch_speeds = np.abs(stretches_m) / (_STEPS_IN_STRETCH * STEP_S)
    return {
        **_percentiles("speed", _log_speed(speeds), [10, 50, 80, 100]),
        **_percentiles("stretch_speed", _log_speed(stretch_speeds), [25, 85]),
        "straightness": np.abs(_mean(velocities)) / (_mean(speeds) + _STEADY_M_S),
        "speed_change": np.log(_mean(np.abs(np.diff(speeds))) + _STEADY_M_S),
        "velocity_change": np.log(_mean(np.abs(np.diff(velocities))) + _STEADY_M_S),
    }


def _reach(track: Track, time_s: Floats, minutes: Ints) -> dict[str, Floats]:
    """How far away the track is at other minutes. Drift comes back, and a slow walk does not."""
    position_m = track.sample(time_s[:, None] + _MINUTE_S * minutes).nearest_m
    next_fix = np.searchsorted(track.time_s, time_s).clip(max=len(track.time_s) - 1)
    here_m = np.where(np.isnan(position_m[:, 0]), track.position_m[next_fix], position_m[:, 0])
    away_m = np.abs(position_m - here_m[:, None])
    hops_m = np.abs(np.diff(position_m))
    found = _percentiles("hop", np.log(hops_m + _NEAR_M), [25, 50, 80, 100])
    for name, columns in _MINUTES_AWAY.items():
        found |= _percentiles(name, np.log(away_m[:, columns] + _NEAR_M), [0, 50, 100])
    found["covered"] = np.isfinite(hops_m).mean(axis=1)
    found["progress"] = np.fmax.reduce(away_m, axis=1) / (np.nansum(hops_m, axis=1) + _NEAR_M)
    return found


def _suffixed(values: dict[str, Floats], suffix: str) -> dict[str, Floats]:
    return {f"{name}_{suffix}": column for name, column in values.items()}


def _log_speed(speed_m_s: Floats) -> Floats:
    return np.log(speed_m_s + _SLOW_M_S)


def _mean(values: Floats) -> Floats:
    """Of each row's known values."""
    known = np.isfinite(values)
    count = known.sum(axis=1)
    return np.where(count > 0, np.where(known, values, 0).sum(axis=1) / count.clip(min=1), np.nan)


def _percentiles(name: str, values: Floats, percents: list[int]) -> dict[str, Floats]:
    """Of each row's known values. numpy's nanpercentile would loop over the rows."""
    ordered = np.sort(values, axis=1)
    last = (np.isfinite(values).sum(axis=1) - 1).clip(min=0)
    rows = np.arange(len(values))
    return {f"{name}_p{p}": ordered[rows, np.rint(last * p / 100).astype(int)] for p in percents}
