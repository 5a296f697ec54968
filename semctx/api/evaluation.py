"""The call behind semctx evaluate."""

from functools import partial

from annotator.errors import InputError
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length, seconds_in
from semctx.evaluation.results import Evaluation, evaluate_table
from semctx.parallel import running
from semctx.report.folders import write_evaluation
from semctx.sources.labelled import labelled_rows
from semctx.sources.looks import source_looks
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target


@public_call
def evaluate(
    source: Logs,
    out: PathLike | None = None,
    *,
    split: str = "days",
    online: bool = False,
    ask_every: Length | None = None,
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
) -> Evaluation:
    """Score a config on rows that its model has not seen.

    Parameters
    ----------
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A folder for metrics.json, predictions.csv and report.html.
    split : {"days", "forward", "people", "shuffled"}
        What is held out for testing.
    online : bool
        Whether each window may use only the past.
    ask_every : str, float or timedelta, optional
        Simulate prompts this often, such as "60min". The label of each person's first row in
        each interval is then an answer that the prediction may use, and is not scored.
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
    Evaluation
        The scores, and each tested row.

    Examples
    --------
    >>> evaluation = semctx.evaluate("logs", config="thesis-one-level")
    >>> evaluation.metrics["accuracy"]
    1.0
    """
    every_s = None if ask_every is None else seconds_in(ask_every)
    if every_s is not None and not 60 <= every_s <= 86_400:
        raise InputError(f"Prompts must be from 1min to 24h apart, not {every_s:g} s. Try 60min.")
    if out is not None:
        check_target(out, folder=True)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        opened = open_source(source, config, options, window=window, cache=cache)
        rows = labelled_rows(opened)
        looks = partial(source_looks, opened, rows.trimmed)
        evaluation = evaluate_table(
            rows, opened.config, split, looks, online=online, ask_every_s=every_s
        )
        if out is not None:
            write_evaluation(evaluation, opened.config, out)
    return evaluation
