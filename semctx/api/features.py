"""The call behind semctx features."""

from typing import Unpack

import pandas as pd

from semctx.api.sources import LogOptions, Source, configured, load_table
from semctx.config_files import ConfigLike
from semctx.datasets.arff import write_arff
from semctx.output import PathLike, check_target
from semctx.parallel import running
from semctx.table_files import check_table_target, write_table


def extract_features(
    logs: Source,
    out: PathLike | None = None,
    *,
    window: str | float | None = None,
    config: ConfigLike = "default",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> pd.DataFrame:
    """One row of features for each window that has a reading. `window` is like "10s".

    `out` may also end in .arff, for WEKA.
    """
    settings = configured(config, options, window)
    as_arff = str(out).lower().endswith(".arff")
    if out is not None:
        (check_target if as_arff else check_table_target)(out, logs, settings.logs.labels)
    with running(jobs, scheduler):
        table = load_table(logs, settings, cache=cache)
    if out is not None:
        (write_arff if as_arff else write_table)(table, out)
    return table
