"""Fifteen seconds of walking, to be written in any app's format and recognised again."""

import numpy as np
import pandas as pd

from tests.builders import G, ns

START = ns("2024-03-04T09:00Z")
MS = START // 10**6
SECONDS = np.arange(150) / 10
XYZ = np.column_stack([np.full(150, 0.3), 0.1 * np.cos(9 * SECONDS), G + 2 * np.sin(12 * SECONDS)])
LATITUDE = 52.5 + 1.5 * SECONDS / 111_200
LOCAL = pd.Timestamp("2024-03-04 10:00") + pd.to_timedelta(np.arange(150) * 100, "ms")
NS = START + np.arange(150) * 10**8


def write_table(path, columns, *titles, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    table = pd.DataFrame(columns).to_csv(index=False, **options)
    path.write_text("\n".join([*titles, table]), encoding="utf-8")
    return path


def axes(pattern, values=XYZ, names="xyz"):
    return {pattern.format(name): column for name, column in zip(names, values.T, strict=True)}


def assert_is_the_walk(recording, *, clock=True):
    acc = recording.streams["acc"]
    np.testing.assert_allclose(acc[[*"xyz"]], XYZ, atol=1e-6)
    start_ns = START if clock else acc["time_ns"][0]
    np.testing.assert_allclose(acc["time_ns"] - start_ns, NS - START, atol=1e6)
    assert acc["has_gravity"].all()
    assert recording.spans.empty
