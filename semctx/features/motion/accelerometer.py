"""Accelerometer features: the thesis's six, the magnitude's distribution, and rhythm."""

import numpy as np
from numpy.typing import ArrayLike

from annotator.arrays import Floats, Ints
from semctx.features.motion import rhythm
from semctx.features.motion.bursts import frames_of
from semctx.features.motion.grid import batches, one_window
from semctx.features.segments import means, percentiles, ratio, spread_out

_PERCENTS = (10, 25, 50, 75, 90)


def _named(*names: str) -> tuple[str, ...]:
    return tuple(f"acc.{name}" for name in names)


THESIS_NAMES = _named(
    "mean_x",
    "mean_y",
    "mean_z",
    "var_x",
    "var_y",
    "var_z",
    "mean_magnitude",
    "magnitude_of_mean",
    "sma",
    "std_magnitude",
)
_SHAPE_NAMES = _named(
    *(f"magnitude_p{p}" for p in _PERCENTS), "magnitude_skew", "magnitude_kurtosis"
)
NAMES = THESIS_NAMES + _SHAPE_NAMES + _named(*rhythm.NAMES)
VALID_WITHOUT_GRAVITY = _named(
    "var_x", "var_y", "var_z", *(name for name in rhythm.NAMES if name not in rhythm.NEED_GRAVITY)
)


def accelerometer_features(time_s: ArrayLike, xyz: ArrayLike) -> dict[str, float]:
    """Measure one window of acceleration.

    The rate may be uneven, the samples may come in bursts, and the times may be whole seconds.

    Parameters
    ----------
    time_s : array of shape (n,)
        Seconds, datetimes or timedeltas. Numbers that cannot be seconds are refused.
    xyz : array of shape (n, 3)
        In m/s², with gravity.

    Returns
    -------
    dict
        The `acc.*` features, which begin with those of El-Hayek (2015).

    Examples
    --------
    >>> time_s = np.arange(0, 10, 0.02)
    >>> xyz = np.outer(9.81 + np.sin(2 * np.pi * 2 * time_s), [0, 0, 1])
    >>> round(accelerometer_features(time_s, xyz)["acc.dominant_hz"], 1)
    2.0
    """
    [row] = accelerometer_table(*one_window(time_s, xyz))
    return dict(zip(NAMES, row.tolist(), strict=True))


def accelerometer_table(time_ns: Ints, xyz: Floats, edges: Ints) -> Floats:
    """Shape (windows, NAMES). `xyz` is (3, samples), and window i is edges[i]:edges[i + 1]."""
    of_samples = np.full((len(edges) - 1, len(THESIS_NAMES + _SHAPE_NAMES)), np.nan)
    of_frames = np.full((len(edges) - 1, len(rhythm.NAMES)), np.nan)
    for batch in batches(time_ns, xyz, edges):
        of_samples[batch.windows] = statistics(batch.xyz, batch.edges).T
        frames = frames_of(batch.time_ns, batch.xyz, batch.edges)
        if len(frames.window):
            framed = rhythm.Rhythm(frames)
            features = framed.spectral() | framed.spatial()
            columns = [features[name] for name in rhythm.NAMES]
            of_frames[batch.windows[framed.windows]] = np.column_stack(columns)
    return np.hstack([of_samples, of_frames])


def statistics(xyz: Floats, edges: Ints) -> Floats:
    """The features that need no frames: shape (features, windows)."""
    mean = means(xyz, edges)
    magnitude = np.sqrt(np.einsum("as,as->s", xyz, xyz))
    mean_magnitude = means(magnitude, edges)
    deviation = magnitude - spread_out(mean_magnitude, edges)
    squared = deviation**2
    variance = means(squared, edges)
    axis_squares = spread_out(mean, edges)  # worked on in place, since it is large
    np.subtract(xyz, axis_squares, out=axis_squares)
    np.square(axis_squares, out=axis_squares)
    return np.vstack(
        [
            mean,
            means(axis_squares, edges),
            mean_magnitude,
            np.linalg.norm(mean, axis=0),
            means(np.abs(xyz), edges).sum(axis=0),
            np.sqrt(variance),
            percentiles(magnitude, edges, _PERCENTS),
            ratio(means(squared * deviation, edges), variance**1.5, tiny=1e-15),
            ratio(means(squared**2, edges), variance**2, tiny=1e-20),
        ]
    )
