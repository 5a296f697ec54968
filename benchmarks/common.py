"""What the benchmarks share: the data folder as an argument, timing, and Markdown tables.

Each benchmark keeps its sizes in constants, which its test in tests/benchmarks makes tiny.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from semctx import DataWarning


class Cost(NamedTuple):
    """`peak_gb` is that of the largest process."""

    seconds: float
    core_s: float
    peak_gb: float


def parser(description: str | None) -> argparse.ArgumentParser:
    warnings.simplefilter("ignore", DataWarning)
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("data", type=Path, help="the folder that holds the data sets")
    return arguments


def data_folder(description: str | None) -> Path:
    """For a benchmark whose only argument is the data folder."""
    return parser(description).parse_args().data


def fastest_s(*jobs: Callable[[], object], repeats: int = 3) -> list[float]:
    """Each job's best time. The jobs take turns, so that a busy machine slows them alike."""
    times = [[_seconds(job) for job in jobs] for _ in range(repeats)]
    return [min(column) for column in zip(*times, strict=True)]


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def python(*arguments: object, executable: str = sys.executable) -> Cost:
    """Run a process. Linux counts the caller's peak memory as its own, so keep the caller small."""
    start = time.perf_counter()
    with subprocess.Popen([executable, *map(str, arguments)], stdout=subprocess.DEVNULL) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), run.args)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_gb(usage))


def peak_gb(usage: resource.struct_rusage) -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * unit / 1e9


def semctx_features(logs: Path, *flags: str, cache: bool = False) -> Cost:
    options = ["--timezone", "UTC", *flags]
    if not cache:
        options.append("--no-cache")
    return python("-m", "semctx", "features", logs, "-o", logs.with_suffix(".csv"), *options)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
