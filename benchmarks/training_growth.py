"""`semctx train` on one simulated person, with up to 60,000 labelled minutes.

The activities overlap, so that an SVM keeps many rows as support vectors: its costly case.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_table, python

from semctx.features import wifi
from semctx.features.audio import yaafe
from semctx.features.location import gps
from semctx.features.motion import accelerometer

MINUTES = (7_500, 15_000, 30_000, 60_000)
ACTIVITIES = ("working", "meeting", "eating", "watching tv", "walking", "in traffic", "sleeping")
BOUT_MINUTES = 30


def person(minutes: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    names = [*accelerometer.NAMES, *yaafe.NAMES, *gps.NAMES, *wifi.NAMES]
    centres = rng.normal(0, 0.25, (len(ACTIVITIES), len(names)))
    bout = np.arange(minutes) // BOUT_MINUTES
    activity = rng.integers(len(ACTIVITIES), size=bout[-1] + 1)[bout]
    of_bout = rng.normal(0, 0.5, (bout[-1] + 1, len(names)))[bout]
    values = centres[activity] + of_bout + rng.normal(0, 1, of_bout.shape)
    return pd.DataFrame(values, columns=names).assign(
        user="simulated",
        time=pd.date_range("2024-05-13", periods=minutes, freq="min", tz="UTC"),
        activity=np.array(ACTIVITIES)[activity],
    )


def rows(scratch: Path) -> Iterator[list[object]]:
    for minutes in MINUTES:
        table = scratch / "table.parquet"
        person(minutes).to_parquet(table)
        cost = python("-m", "semctx", "train", table, "-o", scratch / "model.semctx")
        yield [minutes, *cost, 1000 * cost.seconds / minutes]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(("labelled minutes", "s", "core s", "GB", "s for 1,000"), rows(Path(folder)))


if __name__ == "__main__":
    main()
