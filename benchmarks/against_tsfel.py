"""The accelerometer features that semctx and TSFEL both have, each on one core.

TSFEL is not a dependency of semctx: install it for this.
"""

import numpy as np
import tsfel
from common import fastest_s, print_table

from semctx.features.motion.accelerometer import NAMES, accelerometer_table, statistics
from semctx.features.motion.bursts import frames_of
from semctx.features.motion.grid import batches
from semctx.features.motion.rhythm import Rhythm

MINUTES = 1440
RATE_HZ = 25
OF_AXES = ("Mean", "Variance")
OF_MAGNITUDE = (
    "Mean",
    "Standard deviation",
    "Median",
    "ECDF Percentile",
    "Skewness",
    "Kurtosis",
    "Fundamental frequency",
    "Spectral centroid",
    "Spectral entropy",
    "Autocorrelation",
)


def with_tsfel(signal: np.ndarray, names: tuple[str, ...]):
    chosen = {
        domain: {name: about for name, about in features.items() if name in names}
        for domain, features in tsfel.get_features_by_domain().items()
    }
    options = {"fs": RATE_HZ, "window_size": 60 * RATE_HZ, "verbose": 0, "n_jobs": None}
    return tsfel.time_series_features_extractor(chosen, signal, **options)


def with_semctx(*readings: np.ndarray) -> list[object]:
    """The steps of `accelerometer_table` but the last, whose features TSFEL lacks."""
    return [
        (statistics(xyz, edges), Rhythm(frames_of(time_ns, xyz, edges)).spectral())
        for _, time_ns, xyz, edges in batches(*readings)
    ]


def main() -> None:
    count = MINUTES * 60 * RATE_HZ
    xyz = np.random.default_rng(0).normal([0, 0, 9.8], 1, (count, 3))
    time_ns = np.arange(count) * (10**9 // RATE_HZ)
    edges = np.arange(MINUTES + 1) * 60 * RATE_HZ
    shared, every, theirs = fastest_s(
        lambda: with_semctx(time_ns, xyz.T, edges),
        lambda: accelerometer_table(time_ns, xyz.T, edges),
        lambda: (with_tsfel(xyz, OF_AXES), with_tsfel(np.linalg.norm(xyz, axis=1), OF_MAGNITUDE)),
        repeats=5,
    )
    ours = {"those that both have": shared, f"all {len(NAMES)}": every}
    header = ("semctx's features", "semctx, s", "TSFEL, s", "ratio")
    print_table(header, [[name, own, theirs, theirs / own] for name, own in ours.items()])


if __name__ == "__main__":
    main()
