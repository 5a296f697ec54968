"""The calls behind semctx features."""

from contextlib import closing

import pandas as pd

from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length
from semctx.datasets.feature_files import check_features_target, write_feature_parts
from semctx.parallel import running
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike


@public_call
def extract_features(
    logs: Logs,
    out: PathLike | None = None,
    *,
    window: Length | None = None,
    config: ConfigLike = "default",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> pd.DataFrame:
    """Measure one row of features for each window that has a reading.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        Files, folders or zips of phone logs, or tables of plain readings.
    out : path, optional
        A .csv, .parquet or .arff file to write the table to.
    window : str, float or timedelta, optional
        The length of a window, such as "10s". By default, the config decides.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels, corrections : optional
        The logs' time zone, whose they are, and their format. `labels` is a diary's path or
        DataFrame, or "folder" or "name" to label each recording by that. `corrections` is a
        path or DataFrame whose labels override all others.

    Returns
    -------
    DataFrame
        Each window's `user`, `time`, `end` and labels, and features named like `acc.mean_x`.

    Examples
    --------
    >>> table = semctx.extract_features("today.zip", window="10s")
    >>> len(table), round(float(table["acc.dominant_hz"].median()), 1)
    (13, 1.9)
    """
    if out is not None:
        check_features_target(out)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        table = open_source(logs, config, options, window=window, cache=cache).trimmed_table()
    if out is not None:
        write_feature_parts([table], out)
    return table


@public_call
def write_features(
    logs: Logs,
    out: PathLike,
    *,
    window: Length | None = None,
    config: ConfigLike = "default",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> dict[str, int]:
    """Write the table of `extract_features` without ever holding all of it in memory.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        Files, folders or zips of phone logs, or tables of plain readings.
    out : path
        A .csv, .parquet or .arff file.
    window : str, float or timedelta, optional
        The length of a window, such as "10s". By default, the config decides.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels, corrections : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    dict
        The number of rows of each user.

    Examples
    --------
    >>> semctx.write_features("today.zip", "table.parquet", user="me")
    {'me': 3}
    """
    check_features_target(out)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        source = open_source(logs, config, options, window=window, cache=cache)
        with closing(source.trimmed_windows()) as parts:
            return write_feature_parts(parts, out)
