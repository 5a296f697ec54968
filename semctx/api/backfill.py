"""The call behind semctx backfill."""

import warnings

import pandas as pd

from annotator.errors import DataWarning
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import Config, ConfigLike, Length, load_config, seconds_in, with_options
from semctx.evaluation.backfill import backfill_context
from semctx.model.everyday.movement import has_everyday_columns
from semctx.model.file import read_model_file
from semctx.parallel import running
from semctx.recommend.episodes import MAX_GAP
from semctx.recommend.vectors import vectors_of
from semctx.sources.labelled import labelled_rows, warn_if_unlabelled, warn_unless_live
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.sources.zones import warn_if_in_utc
from semctx.support.resources import EVERYDAY
from semctx.tables.outputs import PathLike
from semctx.tables.writing import check_table_target, write_table
from semctx.training.storable import check_storable

_NO_START = (
    "The table lacks the everyday model's features, so the context is unknown until there are "
    "labels to learn from. Give the logs, or make the table with --config everyday."
)


@public_call
def backfill(
    source: Logs,
    out: PathLike | None = None,
    *,
    use_labels: bool = False,
    fill_gaps: bool = False,
    vectors: bool = False,
    window: Length | None = None,
    config: ConfigLike = "everyday",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> pd.DataFrame:
    """Give each past window the context that it would have been served at the time.

    It comes from a model of the person's earlier days, or from the everyday model before there
    are any. Use it to train a recommender.

    Parameters
    ----------
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A .csv or .parquet file to write the result to.
    use_labels : bool
        Whether to draw on what the person had reported by then. A diary is written afterwards,
        so it only teaches the models of later days.
    fill_gaps : bool
        Whether to add the minutes between readings, where those can be told. They have
        `observed` false.
    vectors : bool
        Whether to give the vectors that the service serves, as `semctx.vectors` describes them.
        Their names are those of the config's [vectors], or else of the preset `live`.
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
    DataFrame
        A context like that of `predict`, with each activity's probability.

    Examples
    --------
    >>> context = semctx.backfill("today.zip")
    >>> context["activity"][0], bool(context["uses_future"].any())
    ('walking', False)
    """
    config = load_config(config)
    check_storable(config)
    if out is not None:
        check_table_target(out)
    start_name = config.personalisation.starts_on or EVERYDAY
    config = with_options(config, {"personalisation": {"starts_on": start_name}})
    start = read_model_file(start_name)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        opened = open_source(source, config, options, window=window, cache=cache)
        rows = labelled_rows(opened, needs_labels=False)
        warn_if_in_utc(opened, rows.whole)
        if use_labels:
            warn_if_unlabelled(rows.whole)
            warn_unless_live(rows.whole)
        if start.everyday and not has_everyday_columns(rows.whole):
            warnings.warn(_NO_START, DataWarning, stacklevel=1)
            alone = with_options(opened.config, {"personalisation": {"starts_on": None}})
            context = backfill_context(
                rows, alone, None, use_labels=use_labels, fill_gaps=fill_gaps
            )
        else:
            context = backfill_context(
                rows, opened.config, start, use_labels=use_labels, fill_gaps=fill_gaps
            )
    if vectors:
        context = vectors_of(context, [], _with_vector_names(config), seconds_in(MAX_GAP))
    if out is not None:
        write_table(context, out)
    return context


def _with_vector_names(config: Config) -> Config:
    names = config.vectors.activities or load_config("live").vectors.activities
    return with_options(config, {"vectors": {"activities": names}})
