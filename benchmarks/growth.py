"""Time and memory of `semctx features` for one simulated day and for ten, and of a rerun."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import Cost, print_table, semctx_features
from simulated_days import write_days, write_one_file

MOST_DAYS = 10
LOGS = {
    "a day to a file, with clips": write_days,
    "a day to a file, no sound": partial(write_days, sound=False),
    "one file": write_one_file,
}


def costs(write: Callable[[Path, int], None], days: int) -> tuple[Cost, Cost]:
    """Without the cache, and with everything in it."""
    with tempfile.TemporaryDirectory() as scratch:
        logs = Path(scratch) / "logs"
        with ProcessPoolExecutor(1) as writer:  # so that this process stays small
            writer.submit(write, logs, days).result()
        os.environ["SEMCTX_CACHE"] = str(Path(scratch) / "cache")
        semctx_features(logs, cache=True)
        return semctx_features(logs), semctx_features(logs, cache=True)


def rows() -> Iterator[list[object]]:
    for name, write in LOGS.items():
        one, _ = costs(write, 1)
        many, rerun = costs(write, MOST_DAYS)
        ratios = [many.seconds / one.seconds, many.peak_gb / one.peak_gb]
        yield [name, one.seconds, one.peak_gb, *many, *ratios, rerun.seconds]


def main() -> None:
    sizes = ("1 day, s", "GB", f"{MOST_DAYS} days, s", "core s", "GB")
    print_table(("logs", *sizes, "time ratio", "memory ratio", "rerun, s"), rows())


if __name__ == "__main__":
    main()
