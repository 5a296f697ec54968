"""The shape of a stride, which tells stairs from level walking however the phone is turned."""

import numpy as np

from annotator.arrays import Floats, Ints, Mask, changes, run_edges
from semctx.features.motion.bursts import FRAME_SAMPLES, Frames, frames_of, within_frames
from semctx.features.motion.grid import batches
from semctx.features.segments import means, ratio, spread_out

_LAGS = (1, 2, 4, 6, 9, 13)  # samples at 32 Hz, up to most of a step
_SIGNED_LAGS = (*(-lag for lag in reversed(_LAGS)), 0, *_LAGS)
_PERCENTS = (5, 25, 50, 75, 95)
_SIGNALS = ("vertical", "forward", "size")
_STILL_M_S2 = 1.0

_STRIDE_NAMES = (
    *(f"{signal}_shape_p{percent}" for signal in _SIGNALS for percent in _PERCENTS),
    *(
        f"{signal}_{kind}_lag{lag}"
        for signal in _SIGNALS
        for kind in ("echo", "rise", "sharp")
        for lag in _LAGS
    ),
    *(f"{pair}_lag{lag}" for pair in ("vertical_forward", "vertical_size") for lag in _SIGNED_LAGS),
    "forward_share",
)
_POSTURE_NAMES = ("resting_upright", "resting_flat")
NAMES = _STRIDE_NAMES + _POSTURE_NAMES


def gait_table(time_ns: Ints, xyz: Floats, edges: Ints) -> Floats:
    """Shape (windows, NAMES). `xyz` is (3, samples), and window i is edges[i]:edges[i + 1]."""
    table = np.full((len(edges) - 1, len(NAMES)), np.nan)
    for batch in batches(time_ns, xyz, edges):
        frames = frames_of(batch.time_ns, batch.xyz, batch.edges)
        if len(frames.window):
            framed, values = _measure(frames)
            table[batch.windows[framed]] = values
    return table


def _measure(frames: Frames) -> tuple[Ints, Floats]:
    """The windows that have a frame, and their features."""
    edges = run_edges(changes(frames.window))
    weight = frames.length / spread_out(means(frames.length, edges), edges)
    gravity = frames.xyz.sum(axis=2) / frames.length
    up = ratio(gravity, np.linalg.norm(gravity, axis=0))
    motion = np.where(within_frames(frames.length), frames.xyz - gravity[..., None], 0)
    _, upright, flat = np.abs(up)
    stride = means(_stride(frames, motion, up) * weight, edges)
    posture = means(np.array([upright, flat]) * weight, edges)
    # Only the phone's slope tells sitting from standing. In motion it is left out, so that
    # nothing else depends on where the phone is carried.
    moving = means((motion**2).sum(axis=(0, 2)) / frames.length * weight, edges) > _STILL_M_S2**2
    posture[:, moving] = np.nan
    stride[:, ~moving] = np.nan
    return frames.window[edges[:-1]], np.vstack([stride, posture]).T


def _stride(frames: Frames, motion: Floats, up: Floats) -> Floats:
    """Shape (_STRIDE_NAMES, frames). `motion` is without gravity, whose direction is `up`."""
    inside = within_frames(frames.length)
    vertical_m_s2 = np.einsum("af,afs->fs", up, motion)
    forward_m_s2, forward_share = _forward(motion - up[..., None] * vertical_m_s2, vertical_m_s2)
    vertical = _standardised(vertical_m_s2, inside)
    forward = _standardised(forward_m_s2, inside)
    size = _standardised(np.linalg.norm(frames.xyz, axis=0), inside)
    signals = (vertical, forward, size)
    columns = [shape for signal in signals for shape in _percentiles(signal, frames.length)]
    for signal in signals:
        steps = [np.where(inside[:, lag:], signal[:, lag:] - signal[:, :-lag], 0) for lag in _LAGS]
        echo = [_correlation(signal, signal, lag) / frames.length for lag in _LAGS]
        rise = [ratio((step**3).sum(axis=1), (np.abs(step) ** 3).sum(axis=1)) for step in steps]
        sharp = [np.abs(step).sum(axis=1) / frames.length for step in steps]
        columns += [*echo, *rise, *sharp]
    for other in (forward, size):
        columns += [_correlation(vertical, other, lag) / frames.length for lag in _SIGNED_LAGS]
    return np.array([*columns, forward_share])


def _forward(horizontal: Floats, vertical: Floats) -> tuple[Floats, Floats]:
    """Movement along the main horizontal direction, and that direction's share of it all."""
    variances, directions = np.linalg.eigh(np.einsum("afs,bfs->fab", horizontal, horizontal))
    along = np.einsum("fa,afs->fs", directions[..., -1], horizontal)
    # An axis has no sign of its own. Forward is the way that the phone is pushed as it is caught.
    lead = _correlation(vertical, along, -2) - _correlation(vertical, along, 2)
    share = ratio(variances[:, -1], variances.sum(axis=1))
    return np.where(lead[:, None] < 0, -along, along), share


def _standardised(signal: Floats, inside: Mask) -> Floats:
    count = inside.sum(axis=1, keepdims=True)
    mean = np.where(inside, signal, 0).sum(axis=1, keepdims=True) / count
    centred = np.where(inside, signal - mean, 0)
    return ratio(centred, np.sqrt((centred**2).sum(axis=1, keepdims=True) / count), tiny=1e-6)


def _percentiles(signal: Floats, length: Ints) -> Floats:
    ordered = np.sort(np.where(within_frames(length), signal, np.inf), axis=1)
    ranks = np.outer(length - 1, _PERCENTS) // 100
    return np.take_along_axis(ordered, ranks, axis=1).T


def _correlation(first: Floats, second: Floats, lag: int) -> Floats:
    """The sum of first(t) · second(t + lag) in each frame."""
    if lag < 0:
        return _correlation(second, first, -lag)
    return np.einsum("fs,fs->f", first[:, : FRAME_SAMPLES - lag], second[:, lag:])
