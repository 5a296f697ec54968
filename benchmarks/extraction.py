"""`semctx features --no-cache` on a simulated day, against a plain script and decoding alone.

The day has 1,440 AAC clips of real recordings, each 10 s at 44.1 kHz and 64 kbit/s. It also has
25 Hz bursts of acceleration, and GPS at 1 Hz. Each is timed as a whole process. Decoding alone
uses every core, and does nothing with the sound.
"""

import sys
import tempfile
from functools import partial
from multiprocessing import Pool
from pathlib import Path

import av
import numpy as np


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

    acc = log("accelerometer", ["x", "y", "z"])
    acc["size"] = np.linalg.norm(acc, axis=1)
    gps = log("gps", ["north", "east"])
    fixes = gps.to_numpy()
    gps["speed"] = [0, *map(lambda a, b: geodesic(a, b).m, fixes[:-1], fixes[1:])]
    frames = {"hop_length": 512, "n_fft": 1024}
    sound = []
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


def main() -> None:
    # Imported here, so that the script and the decoding do not pay for semctx's imports.
    from common import data_folder, fastest_s, print_table, python, semctx_features
    from simulated_days import real_sounds, write_days

    recordings = real_sounds(data_folder(__doc__))
    with tempfile.TemporaryDirectory() as scratch:
        logs = Path(scratch) / "day"
        write_days(logs, 1, recordings=recordings)
        others = (partial(python, __file__, job, logs) for job in RIVALS)
        ours, plain, alone = fastest_s(partial(semctx_features, logs), *others)
    header = ("semctx, s", "script, s", "decoding, s", "script / semctx", "semctx / decoding")
    print_table(header, [[ours, plain, alone, plain / ours, ours / alone]])


RIVALS = {"plain_script": plain_script, "decode_alone": decode_alone}

if __name__ == "__main__":
    if sys.argv[2:]:
        RIVALS[sys.argv[1]](Path(sys.argv[2]))
    else:
        main()
