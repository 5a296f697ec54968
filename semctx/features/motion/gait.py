"""The shape of a stride, which tells stairs from level walking however the phone is turned."""

import numpy as np

from annotator.arrays import Floats, Ints, Mask, changes, run_edges
from semctx.features.motion.bursts import FRAME_SAMPLES, Frames, frames_of
from semctx.features.motion.grid import batches
from semctx.features.segments import means, ratio, spread_out

_LAGS = (1, 2, 4, 6, 9, 13)  # samples at 32 Hz, up to most of a step
_SIGNED_LAGS = (*(-lag for lag in reversed(_LAGS)), 0, *_LAGS)
_PERCENTS = (5, 25, 50, 75, 95)
_SIGNALS = ("vertical", "forward", "size")
_STILL_M_S2 = 1.0

NAMES = (
    *(f"{signal}_shape_p{percent}" for signal in _SIGNALS for percent in _PERCENTS),
    *(
        f"{signal}_{kind}_lag{lag}"
        for signal in _SIGNALS
        for kind in ("echo", "rise", "sharp")
        for lag in _LAGS
    ),
    *(f"{pair}_lag{lag}" for pair in ("vertical_forward", "vertical_size") for lag in _SIGNED_LAGS),
    *("forward_share", "resting_upright", "resting_flat"),
)


def gait_table(time_ns: Ints, xyz: Floats, edges: Ints) -> Floats:
    """Shape (windows, NAMES). `xyz` is (3, samples), and window i is edges[i]:edges[i + 1]."""
    table = np.full((len(edges) - 1, len(NAMES)), np.nan)
    for windows, times, samples, batch_edges in batches(time_ns, xyz, edges):
        frames = frames_of(times, samples, batch_edges)
        if len(frames.window):
            framed, values = _measure(frames)
            table[windows[framed]] = values
    return table


def _measure(frames: Frames) -> tuple[Ints, Floats]:
    """The windows that have a frame, and their features."""
    edges = run_edges(changes(frames.window))
    inside = frames.length[:, None] > np.arange(FRAME_SAMPLES)
    gravity = frames.xyz.sum(axis=2) / frames.length
    up = ratio(gravity, np.linalg.norm(gravity, axis=0))
    motion = (frames.xyz - gravity[..., None]) * inside
    vertical = np.einsum("af,afs->fs", up, motion)
    forward, forward_share = _forward(motion - up[..., None] * vertical, vertical)
    vertical, forward, size = (
        _standardised(signal, inside)
        for signal in (vertical, forward, np.linalg.norm(frames.xyz, axis=0))
    )
    signals = (vertical, forward, size)
    columns = [shape for signal in signals for shape in _percentiles(signal, frames.length)]
    for signal in signals:
        steps = [(signal[:, lag:] - signal[:, :-lag]) * inside[:, lag:] for lag in _LAGS]
        columns += [_correlation(signal, signal, lag) / frames.length for lag in _LAGS]
        columns += [ratio((step**3).sum(axis=1), (np.abs(step) ** 3).sum(axis=1)) for step in steps]
        columns += [np.abs(step).sum(axis=1) / frames.length for step in steps]
    for other in (forward, size):
        columns += [_correlation(vertical, other, lag) / frames.length for lag in _SIGNED_LAGS]
    columns += [forward_share, np.abs(up[1]), np.abs(up[2])]
    weight = frames.length / spread_out(means(frames.length, edges), edges)
    values = means(np.array(columns) * weight, edges)
    # Only the phone's slope tells sitting from standing. In motion it is left out, so that
    # nothing else depends on where the phone is carried.
    moving = means((motion**2).sum(axis=(0, 2)) / frames.length * weight, edges) > _STILL_M_S2**2
    values[-2:, moving] = np.nan
    values[:-2, ~moving] = np.nan
    return frames.window[edges[:-1]], values.T


def _forward(horizontal: Floats, vertical: Floats) -> tuple[Floats, Floats]:
    """Movement along the main horizontal direction, and that direction's share of it all."""
    variances, directions = np.linalg.eigh(np.einsum("afs,bfs->fab", horizontal, horizontal))
    along = np.einsum("fa,afs->fs", directions[..., -1], horizontal)
    # An axis has no sign of its own. Forward is the way that the phone is pushed as it is caught.
    lead = _correlation(vertical, along, -2) - _correlation(vertical, along, 2)
    return along * np.where(lead < 0, -1, 1)[:, None], ratio(
        variances[:, -1], variances.sum(axis=1)
    )


def _standardised(signal: Floats, inside: Mask) -> Floats:
    count = inside.sum(axis=1, keepdims=True)
    centred = (signal - (signal * inside).sum(axis=1, keepdims=True) / count) * inside
    return ratio(centred, np.sqrt((centred**2).sum(axis=1, keepdims=True) / count), tiny=1e-6)


def _percentiles(signal: Floats, length: Ints) -> Floats:
    ordered = np.sort(np.where(length[:, None] > np.arange(FRAME_SAMPLES), signal, np.inf), axis=1)
    ranks = np.outer(length - 1, _PERCENTS) // 100
    return np.take_along_axis(ordered, ranks, axis=1).T


def _correlation(first: Floats, second: Floats, lag: int) -> Floats:
    """The sum of first(t) · second(t + lag) in each frame."""
    if lag < 0:
        return _correlation(second, first, -lag)
    return np.einsum("fs,fs->f", first[:, : FRAME_SAMPLES - lag], second[:, lag:])
