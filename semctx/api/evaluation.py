"""The call behind semctx evaluate."""

import json

from annotator.errors import InputError
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import Config, ConfigLike, Length, seconds_in
from semctx.evaluation.results import Evaluation, evaluate_table
from semctx.parallel import running
from semctx.sources.labelled import labelled_rows
from semctx.sources.opening import prepared
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target, whole_folder
from semctx.tables.writing import write_table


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
    timezone, user, format, labels : optional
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
    options = LogOptions(timezone, user, format, labels)
    source, settings = prepared(source, config, options, window)
    every_s = None if ask_every is None else seconds_in(ask_every)
    if every_s is not None and not 60 <= every_s <= 86_400:
        raise InputError(f"Prompts must be from 1min to 24h apart, not {every_s:g} s. Try 60min.")
    if out is not None:
        check_target(out, folder=True)
    with running(jobs, scheduler):
        rows = labelled_rows(source, settings, cache=cache, window_given=bool(window), to_test=True)
        evaluation = evaluate_table(rows, settings, split, online=online, ask_every_s=every_s)
    if out is not None:
        write_evaluation(evaluation, settings, out)
    return evaluation


def write_evaluation(evaluation: Evaluation, config: Config, out: PathLike) -> None:
    from semctx.report.evaluation import write_evaluation_report  # matplotlib is slow to import

    with whole_folder(out) as folder:
        text = json.dumps(evaluation.metrics, indent=2, allow_nan=False)
        (folder / "metrics.json").write_text(text + "\n", encoding="utf-8")
        write_table(evaluation.predictions, folder / "predictions.csv")
        write_evaluation_report(folder / "report.html", evaluation, config.classifier.taxonomy)
