"""Tables are written as CSV or Parquet, by the file's ending."""

from pathlib import Path

import numpy as np
import pandas as pd

from annotator.clock import format_times, to_ns
from annotator.errors import InputError
from annotator.readers.tables.delimited import PARQUET_SUFFIXES
from annotator.readers.tables.table import FORMULA
from semctx.output import PathLike, check_target, whole_file


def check_table_target(path: PathLike, *inputs: object) -> None:
    if not Path(path).name.lower().endswith((".csv", ".csv.gz", *PARQUET_SUFFIXES)):
        raise InputError(f"{path} must end in .csv, .csv.gz or .parquet, which sets its format.")
    check_target(path, *inputs)


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """CSV has each local offset within its time. Parquet has UTC, and keeps `utc_offset_s`."""
    with whole_file(path) as draft:
        if draft.suffix.lower() in PARQUET_SUFFIXES:
            table.to_parquet(draft, index=False)
        else:
            _as_text(table).to_csv(draft, index=False, lineterminator="\n")


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    offset_s = (
        table["utc_offset_s"].to_numpy() if "utc_offset_s" in table else np.full(len(table), np.nan)
    )
    times = {
        name: format_times(to_ns(table[name]), offset_s)
        for name in table.select_dtypes("datetimetz")
    }
    texts = {name: _guarded(table[name]) for name in table.select_dtypes("str")}
    return table.drop(columns="utc_offset_s", errors="ignore").assign(**times, **texts)


def _guarded(text: pd.Series) -> pd.Series:
    runnable = text.str.match(FORMULA) & ~text.str.fullmatch(r"[+-]\d+(\.\d+)?")
    return text.mask(runnable, "'" + text) if runnable.any() else text
