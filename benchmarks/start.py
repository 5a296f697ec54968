"""How long small commands take, against a process that only imports pandas, pyarrow and Typer.

The export is simulated: three minutes of Sensor Logger's acceleration and gravity at 100 Hz.
"""

import tempfile
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import fastest_s, print_table, python


def write_export(path: Path) -> None:
    seconds = np.arange(0, 180, 0.01)
    clock = {"time": 1_715_587_200 * 10**9 + np.arange(18_000) * 10**7, "seconds_elapsed": seconds}
    noise = np.random.default_rng(0).normal(0, 0.3, (3, len(seconds)))
    sensors = {"Accelerometer": [0, 2, 0] * np.sin(12 * seconds)[:, None], "Gravity": [[0, 9.8, 0]]}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xyz in sensors.items():
            table = pd.DataFrame(clock | dict(zip("xyz", np.transpose(xyz) + noise, strict=True)))
            archive.writestr(f"{name}.csv", table.to_csv(index=False))
        archive.writestr("Metadata.csv", "device name,platform,recording timezone\nx,android,UTC\n")


def compare(folder: Path) -> None:
    export = folder / "walk.zip"
    context = folder / "context.csv"
    events = folder / "events.csv"
    write_export(export)
    events.write_text("user,time\n" + "walk,2024-05-13T08:02:00Z\n" * 4)
    commands = {
        "predict starter": ("predict", "starter", export, "-o", context, "--no-cache"),
        "predict everyday": ("predict", "everyday", export, "-o", context, "--no-cache"),
        "enrich": ("enrich", context, events, "-o", folder / "enriched.csv"),
    }
    jobs = [partial(python, "-m", "semctx", *command) for command in commands.values()]
    imports, *times = fastest_s(
        partial(python, "-c", "import pandas, pyarrow, typer"), *jobs, repeats=9
    )
    rows = [(name, own, imports, own / imports) for name, own in zip(commands, times, strict=True)]
    print_table(("command", "s", "the imports alone, s", "ratio"), rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        compare(Path(scratch))


if __name__ == "__main__":
    main()
