"""`semctx features --no-cache` on a simulated day, against a plain script and decoding alone.

The day has 1,440 AAC clips of 10 s at 44.1 kHz, 25 Hz bursts of acceleration, and GPS at 1 Hz.
Each is timed as a whole process. Decoding alone uses every core, and does nothing with the sound.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import av
import numpy as np

FIRST_DAY = datetime(2024, 5, 13)
DISTINCT_CLIPS = 12


def write_days(folder: Path, days: int, *, sound: bool = True) -> None:
    import pandas as pd

    from semctx.datasets.simulator.signals import write_aac

    folder.mkdir()
    rng, second = np.random.default_rng(0), np.arange(86_400)
    for day in (FIRST_DAY + timedelta(number) for number in range(days)):
        stamps = pd.date_range(day, periods=len(second), freq="s").strftime("%m/%d/%Y %H:%M:%S")
        bursts = stamps[second % 20 < 8].repeat(25)
        walk = np.cumsum(rng.normal(0, 1e-5, (len(second), 2)), axis=0)
        logs = {
            "accelerometer": pd.DataFrame(
                rng.normal([0, 0, 9.8], 1, (len(bursts), 3)).round(5), bursts
            ),
            "gps": pd.DataFrame((walk + np.array([33.89, 35.5])).round(7), stamps),
        }
        if sound:
            names = [
                f"audio_{day + timedelta(minutes=m):%Y-%m-%d_%H-%M-%S}-000.m4a" for m in range(1440)
            ]
            logs["audio"] = pd.DataFrame([f"/{name}" for name in names], stamps[31::60])
            for number, name in enumerate(names):
                if number < DISTINCT_CLIPS:
                    write_aac(folder / name, rng.normal(0, 0.05, 441_000), 44_100)
                else:
                    shutil.copy(folder / names[number % DISTINCT_CLIPS], folder / name)
        for kind, table in logs.items():
            table.to_csv(folder / f"{day:%Y-%m-%d_%H-%M-%S}_{kind}.csv", header=False)


def decoded(path: Path) -> np.ndarray:
    with av.open(str(path)) as container:
        return np.concatenate([frame.to_ndarray()[0] for frame in container.decode(audio=0)])


def length(path: Path) -> int:
    return len(decoded(path))


def decode_alone(folder: Path) -> None:
    with Pool() as pool:
        pool.map(length, sorted(folder.glob("*.m4a")), 20)


def plain_script(folder: Path) -> None:
    """The thesis's features, as one would first write them."""
    import librosa
    import pandas as pd
    from geopy.distance import geodesic

    def log(kind: str, names: list[str]) -> pd.DataFrame:
        rows = pd.read_csv(next(folder.glob(f"*_{kind}.csv")), names=["time", *names])
        return rows.set_index(pd.to_datetime(rows.pop("time"), format="%m/%d/%Y %H:%M:%S"))

    acc, gps = log("accelerometer", [*"xyz"]), log("gps", ["north", "east"])
    acc["size"], fixes = np.linalg.norm(acc, axis=1), gps.to_numpy()
    gps["speed"] = [0, *map(lambda a, b: geodesic(a, b).m, fixes[:-1], fixes[1:])]
    sound, frames = [], {"hop_length": 512, "n_fft": 1024}
    for path in sorted(folder.glob("*.m4a")):
        y = librosa.resample(decoded(path), orig_sr=44_100, target_sr=16_000)
        measures = np.vstack([
            librosa.feature.mfcc(y=y, sr=16_000, n_mfcc=13, n_mels=40, **frames),
            librosa.feature.spectral_rolloff(y=y, sr=16_000, **frames),
            librosa.onset.onset_strength(y=y, sr=16_000, **frames),
            librosa.feature.zero_crossing_rate(y, frame_length=1024, hop_length=512),
        ])  # fmt: skip
        sound.append([*measures.mean(axis=1), *measures.std(axis=1)])
    table = pd.concat([rows.resample("min").agg(["mean", "var"]) for rows in (acc, gps)], axis=1)
    pd.DataFrame(np.hstack([table, sound])).to_csv(folder.parent / "plain.csv")


def run(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def features(logs: Path) -> None:
    run(
        "-m",
        "semctx",
        "features",
        logs,
        "-o",
        logs.with_suffix(".csv"),
        "--no-cache",
        "--timezone",
        "UTC",
    )


def speed(scratch: Path) -> None:
    from common import fastest_s, print_table

    write_days(logs := scratch / "day", 1)
    others = (partial(run, __file__, job.__name__, logs) for job in (plain_script, decode_alone))
    ours, plain, alone = fastest_s(partial(features, logs), *others, repeats=2)
    header = ("semctx, s", "script, s", "decoding, s", "script / semctx", "semctx / decoding")
    print_table(header, [[ours, plain, alone, plain / ours, ours / alone]])


def growth(scratch: Path) -> None:
    """One day and ten, without sound."""
    from common import fastest_s, print_table

    rows = []
    for days in (1, 10):
        write_days(logs := scratch / str(days), days, sound=False)
        [seconds] = fastest_s(partial(features, logs), repeats=1)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        rows.append([days, seconds, peak / (1e9 if sys.platform == "darwin" else 1e6)])
    ratios = [ten / one for one, ten in zip(*rows, strict=True)]
    print_table(("days", "s", "peak memory, GB"), [*rows, ["ratio", *ratios[1:]]])


if __name__ == "__main__":
    job, *folder = sys.argv[1:] or ["speed"]
    if folder:
        {"plain_script": plain_script, "decode_alone": decode_alone}[job](Path(folder[0]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            {"speed": speed, "growth": growth}[job](Path(scratch))
