"""The accelerometer's standard features, against TSFEL computing only those that both have.

TSFEL is not a dependency of semctx: install it for this.
"""

import numpy as np
import tsfel
from common import fastest_s, print_table

from semctx.features.accelerometer import NAMES, accelerometer_table

MINUTES, RATE_HZ = 1440, 25
OF_AXES = ("Mean", "Variance")
OF_MAGNITUDE = (
    *("Mean", "Standard deviation", "Median", "ECDF Percentile", "Skewness", "Kurtosis"),
    *("Fundamental frequency", "Spectral centroid", "Spectral entropy", "Autocorrelation"),
)


def with_tsfel(signal: np.ndarray, names: tuple[str, ...]):
    chosen = {
        domain: {name: about for name, about in features.items() if name in names}
        for domain, features in tsfel.get_features_by_domain().items()
    }
    options = {"fs": RATE_HZ, "window_size": 60 * RATE_HZ, "verbose": 0, "n_jobs": None}
    return tsfel.time_series_features_extractor(chosen, signal, **options)


def main() -> None:
    count = MINUTES * 60 * RATE_HZ
    xyz = np.random.default_rng(0).normal([0, 0, 9.8], 1, (count, 3))
    time_ns, edges = np.arange(count) * (10**9 // RATE_HZ), np.arange(MINUTES + 1) * 60 * RATE_HZ
    ours, theirs = fastest_s(
        lambda: accelerometer_table(time_ns, xyz.T, edges),
        lambda: (with_tsfel(xyz, OF_AXES), with_tsfel(np.linalg.norm(xyz, axis=1), OF_MAGNITUDE)),
        repeats=2,
    )
    header = (f"semctx, all {len(NAMES)} features, s", "TSFEL, s", "ratio")
    print_table(header, [[ours, theirs, theirs / ours]])


if __name__ == "__main__":
    main()
