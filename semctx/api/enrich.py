"""The calls behind semctx enrich and semctx episodes."""

import pandas as pd

from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length, load_config, seconds_in
from semctx.recommend.context_table import read_context
from semctx.recommend.enrich import context_columns
from semctx.recommend.episodes import MAX_GAP, episodes_of
from semctx.recommend.events import read_events
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike
from semctx.tables.writing import check_table_target, write_events, write_table


@public_call
def enrich(
    context: Logs,
    events: PathLike | pd.DataFrame,
    out: PathLike | None = None,
    *,
    max_age: Length = "10min",
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
    time_column: str | None = None,
    user_column: str | None = None,
) -> pd.DataFrame:
    """Add to each event the context that was known at its time.

    That is the latest window of its user that had ended by then.

    Parameters
    ----------
    context : path, DataFrame or list of those
        A result of `predict` or `backfill`.
    events : path or DataFrame
        A table with `user` and `time`, and any other columns.
    out : path, optional
        A .csv or .parquet file to write the result to.
    max_age : str, float or timedelta
        Older context is not used, and the new columns are then empty.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user : str, optional
        The zone of times that have none, and whose the events are if they do not say.
    format, labels, corrections : optional
        These have no effect here.
    time_column, user_column : str, optional
        The events' columns, where they have none of the usual names.

    Returns
    -------
    DataFrame
        The events as they were, with the context's columns and `context_age_s`.

    Examples
    --------
    >>> context = semctx.predict("everyday", "today.zip", user="me")
    >>> events = pd.DataFrame({"user": ["me"], "time": ["2024-05-15T10:01:30Z"]})
    >>> semctx.enrich(context, events).loc[0, ["activity", "context_age_s"]].to_dict()
    {'activity': 'walking', 'context_age_s': 30.0}
    """
    settings = LogOptions(timezone, user, format, labels, corrections).applied_to(config).logs
    max_age_s = seconds_in(max_age)
    if out is not None:
        check_table_target(out)
    known = read_context(context, settings)
    given = read_events(events, {"time": time_column, "user": user_column}, settings.encoding)
    rows = given.rows
    added = context_columns(known, given, max_age_s, settings).set_axis(rows.index)
    if out is not None:
        write_events(rows, added, out)
    return pd.concat([rows, added], axis=1)


@public_call
def episodes(
    context: Logs, out: PathLike | None = None, *, max_gap: Length = MAX_GAP
) -> pd.DataFrame:
    """Join a context's windows into stretches of one activity.

    Parameters
    ----------
    context : path, DataFrame or list of those
        A result of `predict` or `backfill`.
    out : path, optional
        A .csv or .parquet file to write the result to.
    max_gap : str, float or timedelta
        A longer gap between windows ends an episode.

    Returns
    -------
    DataFrame
        Each stretch's `user`, `start`, `end`, `activity`, `group` and mean `confidence`.

    Examples
    --------
    >>> semctx.episodes(semctx.predict("everyday", "today.zip"))["activity"].tolist()
    ['walking']
    """
    if out is not None:
        check_table_target(out)
    table = episodes_of(read_context(context, load_config().logs), seconds_in(max_gap))
    if out is not None:
        write_table(table, out)
    return table
