"""What the benchmarks share: the data folder as an argument, timing, and Markdown tables."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import pandas as pd

from semctx import DataWarning
from semctx.config_files import ConfigLike, load_config
from semctx.evaluation.cross_validation import held_out_predictions
from semctx.evaluation.splits import split_table


def parser(description: str | None) -> argparse.ArgumentParser:
    warnings.simplefilter("ignore", DataWarning)
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("data", type=Path, help="the folder that holds the data sets")
    return arguments


def fastest_s(*jobs: Callable[[], object], repeats: int = 3) -> list[float]:
    """Each job's best time. The jobs take turns, so that a busy machine slows them alike."""
    times = [[_seconds(job) for job in jobs] for _ in range(repeats)]
    return [min(column) for column in zip(*times, strict=True)]


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def held_out(
    table: pd.DataFrame, config: ConfigLike, split: str, *, online: bool = False
) -> pd.DataFrame:
    """The predictions that `semctx evaluate` scores, without its runs for comparison."""
    folds = split_table(table, split)
    return held_out_predictions(table, load_config(config), folds, "", online=online)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
