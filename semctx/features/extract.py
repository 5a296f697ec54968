"""A person's windows become rows of the feature table."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from annotator.alignment import Windows
from annotator.arrays import Floats, Ints, after_gaps, changes, expand, run_edges
from annotator.clock import MINUTE, SECOND
from annotator.errors import DataWarning, InputError
from annotator.progress import track
from annotator.readers.audio import decode, decode_pieces
from annotator.readers.files import File
from semctx.config import FeatureSettings
from semctx.features import accelerometer, audio, gps, magnetometer, wifi
from semctx.features.mel import RATE_HZ
from semctx.features.motion import accelerometer_columns, magnetometer_columns

POSITION_COLUMNS = ["place.latitude", "place.longitude"]
FINGERPRINT_COLUMN = "place.access_points"

# What semctx adds to the papers' features of the same sensors.
ADDED_NAMES = frozenset(accelerometer.NAMES + audio.NAMES + magnetometer.ADDED_NAMES) - {
    *accelerometer.THESIS_NAMES,
    *audio.THESIS_NAMES,
}

_FIX_GAP_NS = 3 * MINUTE
_SCAN_GAP_NS = 35 * MINUTE  # Android may allow only one scan in half an hour


def extract(windows: Windows, settings: FeatureSettings) -> pd.DataFrame:
    """One row a window. A sensor that is missing leaves its columns empty."""
    labels = windows.labels[["activity", "location", "companions"]]
    sensors = (_EXTRACTORS[name](windows, settings) for name in dict.fromkeys(settings.sensors))
    table = pd.concat([windows.index(), labels, *sensors], axis=1)
    place_columns = [name for name in table if name.startswith("place.")]
    return table[[*table.columns.drop(place_columns), *(place_columns if settings.places else [])]]


def _audio(windows: Windows) -> pd.DataFrame:
    clips = windows.recording.stream("audio")
    clips = clips.assign(window=expand(np.diff(windows.edges("audio")))[0])
    waiting = np.diff(windows.edges("audio"))
    heard: dict[int, list[Floats]] = {}
    values = np.full((len(waiting), len(audio.NAMES)), np.nan)
    for window, samples in track(_decoded(clips), "Listening", len(clips)):
        heard.setdefault(window, []).append(audio.measure_frames(samples))
        waiting[window] -= 1
        if not waiting[window]:
            values[window] = audio.summarise(heard.pop(window))

    dbfs, edges = windows.recording.stream("loudness")["dbfs"].to_numpy(), windows.edges("loudness")
    for window in np.flatnonzero(np.isnan(values).all(axis=1) & (np.diff(edges) > 0)).tolist():
        values[window] = audio.summarise(
            [audio.measure_loudness(dbfs[edges[window] : edges[window + 1]])]
        )
    return pd.DataFrame(values, columns=audio.NAMES)


def _decoded(clips: pd.DataFrame) -> Iterator[tuple[int, Floats]]:
    """Each clip's window and samples. Each file is decoded once; a damaged one gives no samples."""
    by_file: dict[File, list[Any]] = {}
    for clip in clips.itertuples():
        by_file.setdefault(clip.file, []).append(clip)
    for file, pieces in by_file.items():
        done = 0
        try:
            for samples in _samples(file, pieces):
                yield pieces[done].window, samples
                done += 1
        except InputError as error:
            warnings.warn(f"{error} Its minutes have no audio features.", DataWarning, stacklevel=1)
        yield from ((piece.window, np.empty(0, np.float32)) for piece in pieces[done:])


def _samples(file: File, pieces: Sequence[Any]) -> Iterator[Floats]:
    if pieces[0].continuous:
        return decode_pieces(file, RATE_HZ, [(piece.start_s, piece.duration_s) for piece in pieces])
    return iter([decode(file, RATE_HZ)])


def _gps(windows: Windows) -> pd.DataFrame:
    readings = windows.recording.stream("gps")
    time_ns = readings["time_ns"].to_numpy()
    fixes = readings.to_numpy(float)
    values = np.full((len(windows.start_ns), len(gps.NAMES) + 2), np.nan)
    for window, (first, after) in enumerate(pairwise(windows.edges("gps").tolist())):
        if first == after:
            continue
        own = _timed(fixes, time_ns, first, after)
        features, position = gps.measure_fixes(own)
        # A phone that logs one fix a minute moves between windows, not within them.
        if own[-1, 0] < 1 and first and time_ns[first] - time_ns[first - 1] <= _FIX_GAP_NS:
            bridged = gps.measure_fixes(_timed(fixes, time_ns, first - 1, after))[0]
            features = np.where(np.isnan(bridged), features, bridged)
        values[window] = [*features, *position]
    return pd.DataFrame(values, columns=[*gps.NAMES, *POSITION_COLUMNS])


def _timed(fixes: Floats, time_ns: Ints, first: int, after: int) -> Floats:
    return np.column_stack(
        [(time_ns[first:after] - time_ns[first]) / SECOND, fixes[first:after, 1:]]
    )


def _wifi(windows: Windows) -> pd.DataFrame:
    readings = windows.recording.stream("wifi")
    time_ns = readings["time_ns"].to_numpy()
    seen = list(zip(readings["network"].tolist(), readings["dbm"].tolist(), strict=True))
    # The rows of one scan can be stamped a moment apart.
    scan_edges = run_edges(
        after_gaps(time_ns, SECOND) | changes(expand(np.diff(windows.edges("wifi")))[0])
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
    "audio": lambda windows, _: _audio(windows),
    "gps": lambda windows, _: _gps(windows),
    "wifi": lambda windows, _: _wifi(windows),
}
