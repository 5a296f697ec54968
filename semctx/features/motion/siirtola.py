"""Siirtola's features of a magnitude (2016): 19 in time and 9 in frequency."""

import numpy as np

from annotator.arrays import Floats
from semctx.features.motion.grid import amplitudes, row_percentiles

_PERCENTS = (10, 25, 75, 90)
_BANDS = 9

NAMES = (
    "std",
    "min",
    "max",
    *(f"{kind}_p{p}" for kind in ("from_median", "sum", "squares", "crossings") for p in _PERCENTS),
    *(f"fft{band}" for band in range(1, _BANDS + 1)),
)


def measure(xyz: Floats) -> Floats:
    """From (3, windows, points) to (windows, NAMES).

    Sums are of the values below the two low percentiles, and above the two high ones. They and
    the crossings are scaled up to a whole window where it has gaps.
    """
    size = np.linalg.norm(xyz, axis=0)
    known = ~np.isnan(size)
    median, *levels = row_percentiles(size, (50, *_PERCENTS))
    beyond = np.array(
        [
            size < level[:, None] if percent < 50 else size > level[:, None]
            for percent, level in zip(_PERCENTS, levels, strict=True)
        ]
    )
    tails = np.where(beyond, size, 0)
    crossings = (np.diff(beyond, axis=2) & known[:, 1:] & known[:, :-1]).sum(axis=2)
    bands = np.array_split(amplitudes(size)[:, 1:], _BANDS, axis=1)
    return np.vstack(
        [
            *(statistic(size, axis=1) for statistic in (np.nanstd, np.nanmin, np.nanmax)),
            np.array(levels) - median,
            np.vstack([tails.sum(axis=2), (tails**2).sum(axis=2), crossings]) / known.mean(axis=1),
            *(band.sum(axis=1) for band in bands),
        ]
    ).T
