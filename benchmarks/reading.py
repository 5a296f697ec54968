"""Reading a clean, simulated accelerometer CSV into a Recording, against pyarrow alone."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.csv
from common import fastest_s, print_table

import annotator
from annotator.clock import format_times

ROWS = 2_000_000


def compare(name: str, time: np.ndarray, folder: Path) -> list[object]:
    path = folder / "accelerometer.csv"
    xyz = np.random.default_rng(0).normal([0, 0, 9.8], 1, (ROWS, 3)).round(5)
    readings = pd.DataFrame(xyz, columns=["x", "y", "z"])
    readings.insert(0, "time", time)
    readings.to_csv(path, index=False)
    settings = annotator.ReadSettings(timezone="Europe/Berlin")
    ours, alone = fastest_s(
        lambda: annotator.read_logs(path, settings), lambda: pyarrow.csv.read_csv(path), repeats=7
    )
    return [name, ours, alone, ours / alone]


def main() -> None:
    time_ns = 1_685_700_000 * 10**9 + np.arange(ROWS) * 20_000_000
    with_offset = format_times(time_ns, np.full(ROWS, 7200.0))
    times = {
        "ISO 8601 with offset": with_offset,
        "ISO 8601, local": pd.Series(with_offset).str[:-6].to_numpy(),
        "Unix ms": time_ns // 10**6,
        "Unix seconds with decimals": (time_ns / 1e9).round(3),
    }
    with tempfile.TemporaryDirectory() as folder:
        rows = (compare(name, time, Path(folder)) for name, time in times.items())
        print_table((f"times of {ROWS:,} rows", "read_logs, s", "pyarrow, s", "ratio"), rows)


if __name__ == "__main__":
    main()
