"""A person's windows become rows of the feature table."""

import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pandas as pd

from annotator.arrays import Floats, Ints, after_gaps, changes, expand, run_edges
from annotator.clock import MINUTE, SECOND
from annotator.errors import DataWarning
from annotator.recording.alignment import Windows
from semctx.config import FeatureSettings
from semctx.extraction.audio import start_audio_columns
from semctx.extraction.motion import accelerometer_columns, magnetometer_columns
from semctx.features import wifi
from semctx.features.location import gps, travel
from semctx.features.location.wild_fixes import sudden_jumps
from semctx.tables.columns import FINGERPRINT_COLUMN, POSITION_COLUMNS, REPORT_COLUMNS

_FIX_GAP_NS = 3 * MINUTE
_SCAN_GAP_NS = 35 * MINUTE  # Android may allow only one scan in half an hour
# How far before a window the readings lie that its features can depend on.
LOOK_BACK_NS = {"gps": _FIX_GAP_NS + MINUTE, "wifi": _SCAN_GAP_NS + MINUTE}


def extract(windows: Windows, settings: FeatureSettings) -> pd.DataFrame:
    """One row a window. A sensor that is missing leaves its columns empty."""
    columns, remarks = sensor_columns(windows, settings)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=1)
    return table_of(windows, columns)


def table_of(windows: Windows, columns: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([windows.index(), windows.labels[REPORT_COLUMNS], columns], axis=1)


def sensor_columns(windows: Windows, settings: FeatureSettings) -> tuple[pd.DataFrame, list[str]]:
    """The features and the columns for places, and remarks on damaged files."""
    sound = start_audio_columns(windows) if "audio" in settings.sensors else None
    others = [name for name in settings.sensors if name != "audio"]
    tables: dict[str, pd.DataFrame] = {
        name: _EXTRACTORS[name](windows, settings) for name in others
    }
    remarks: list[str] = []
    if sound:
        tables["audio"], remarks = sound()
    table = pd.concat([tables[name] for name in dict.fromkeys(settings.sensors)], axis=1)
    places = [name for name in table if name.startswith("place.")]
    return table[[*table.columns.drop(places), *(places if settings.places else [])]], remarks


def _gps(windows: Windows, settings: FeatureSettings) -> pd.DataFrame:
    readings = windows.recording.stream("gps")
    time_ns, fixes = readings["time_ns"].to_numpy(), readings.to_numpy(float)
    edges = windows.edges("gps")
    features, positions = _measured_fixes(fixes, time_ns, edges[:-1], edges[1:])
    # A phone that logs one fix a minute moves between windows, not within them.
    later = np.flatnonzero((np.diff(edges) > 0) & (edges[:-1] > 0))
    first, after = edges[later], edges[later + 1]
    brief = time_ns[after - 1] - time_ns[first] < SECOND
    brief &= time_ns[first] - time_ns[first - 1] <= _FIX_GAP_NS
    doubtful = brief & sudden_jumps(time_ns / SECOND, fixes[:, 1:3], first, _FIX_GAP_NS / SECOND)
    brief &= ~doubtful
    bridged, _ = _measured_fixes(fixes, time_ns, first[brief] - 1, after[brief])
    features[later[brief]] = np.where(np.isnan(bridged), features[later[brief]], bridged)
    table = pd.DataFrame(np.hstack([features, positions]), columns=[*gps.NAMES, *POSITION_COLUMNS])
    if settings.everyday:
        table = table.join(_travel(fixes, time_ns, edges))
        table.loc[later[doubtful], list(travel.TRACK_NAMES)] = np.nan
    return table


def _travel(fixes: Floats, time_ns: Ints, edges: Ints) -> pd.DataFrame:
    values = np.full((len(edges) - 1, len(travel.NAMES)), np.nan)
    for window in np.flatnonzero(np.diff(edges)):
        first, after = edges[window : window + 2]
        earliest = np.searchsorted(time_ns, time_ns[first] - _FIX_GAP_NS)
        seconds = (time_ns[earliest:after] - time_ns[first]) / SECOND
        timed = np.column_stack([seconds, fixes[earliest:after, 1:]])
        values[window] = travel.travel_features(timed, first - earliest)
    return pd.DataFrame(values, columns=travel.NAMES)


def _measured_fixes(
    fixes: Floats, time_ns: Ints, first: Ints, after: Ints
) -> tuple[Floats, Floats]:
    """Of the windows whose rows are first[i]:after[i]. They may overlap."""
    window, rank = expand(after - first)
    rows = first[window] + rank
    timed = np.column_stack([(time_ns[rows] - time_ns[first[window]]) / SECOND, fixes[rows, 1:]])
    return gps.measure_fixes(timed, np.append(0, np.cumsum(after - first)))


def _wifi(windows: Windows) -> pd.DataFrame:
    readings = windows.recording.stream("wifi")
    time_ns = readings["time_ns"].to_numpy()
    seen = list(zip(readings["network"].tolist(), readings["dbm"].tolist(), strict=True))
    # The rows of one scan can be stamped a moment apart.
    scan_edges = run_edges(
        after_gaps(time_ns, SECOND) | changes(np.searchsorted(windows.start_ns, time_ns, "right"))
    )
    scans = [{name: dbm for name, dbm in seen[a:b] if name} for a, b in pairwise(scan_edges)]
    recent = ~after_gaps(time_ns[scan_edges[:-1]], _SCAN_GAP_NS)
    rows, fingerprints = [], []
    for first, after in pairwise(np.searchsorted(scan_edges, windows.edges("wifi"))):
        previous = scans[first - 1] if first < after and recent[first] else None
        rows.append(wifi.wifi_features(scans[first:after], previous=previous))
        fingerprints.append(wifi.fingerprint(scans[first:after]))
    table = pd.DataFrame(rows, columns=wifi.NAMES, dtype=float)
    return table.assign(**{FINGERPRINT_COLUMN: pd.array(fingerprints, dtype="str")})


_EXTRACTORS: dict[str, Callable[[Windows, FeatureSettings], pd.DataFrame]] = {
    "acc": accelerometer_columns,
    "mag": magnetometer_columns,
    "gps": _gps,
    "wifi": lambda windows, _: _wifi(windows),
}
