"""The measures of the families that read WiFi scans."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from annotator.arrays import after_gaps, changes, run_edges
from annotator.clock import MINUTE, SECOND
from annotator.recording.alignment import Windows
from semctx.config import Config
from semctx.extraction.measured import Measured, shared
from semctx.features import wifi

_SCAN_GAP_NS = 35 * MINUTE  # Android may allow only one scan in half an hour
LOOK_BACK_NS = _SCAN_GAP_NS + MINUTE


class _WindowScans(NamedTuple):
    """A window's scans, and the one before them if that is recent."""

    scans: list[wifi.Scan]
    previous: wifi.Scan | None


def measure_wifi(windows: Windows, config: Config) -> Measured:
    values = np.empty((len(windows.start_ns), len(wifi.NAMES)))
    for row, window in enumerate(_scans_by_window(windows)):
        features = wifi.wifi_features(window.scans, previous=window.previous)
        values[row] = [features[name] for name in wifi.NAMES]
    return Measured(values)


def measure_fingerprint(windows: Windows, config: Config) -> Measured:
    fingerprints = [wifi.fingerprint(window.scans) for window in _scans_by_window(windows)]
    return Measured(np.array(fingerprints, object).reshape(-1, 1))


@shared
def _scans_by_window(windows: Windows) -> list[_WindowScans]:
    readings = windows.recording.stream("wifi")
    time_ns = readings["time_ns"].to_numpy()
    seen = list(zip(readings["network"].tolist(), readings["dbm"].tolist(), strict=True))
    # The rows of one scan can be stamped a moment apart.
    new_window = changes(np.searchsorted(windows.start_ns, time_ns, "right"))
    scan_edges = run_edges(after_gaps(time_ns, SECOND) | new_window)
    scans: list[wifi.Scan] = [
        {network: dbm for network, dbm in seen[first:after] if network}
        for first, after in pairwise(scan_edges)
    ]
    follows_closely = ~after_gaps(time_ns[scan_edges[:-1]], _SCAN_GAP_NS)
    by_window = []
    for first, after in pairwise(np.searchsorted(scan_edges, windows.edges("wifi"))):
        previous = scans[first - 1] if first < after and follows_closely[first] else None
        by_window.append(_WindowScans(scans[first:after], previous))
    return by_window
