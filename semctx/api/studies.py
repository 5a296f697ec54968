"""The calls behind semctx compare, semctx curves and semctx sweep. Each tests without smoothing."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from annotator.errors import InputError
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length, load_config
from semctx.evaluation.comparison import compare_models, summary_of
from semctx.evaluation.curves import learning_curves
from semctx.evaluation.study_plan import (
    BASHIR_LEARNERS,
    LOCKHART_LEARNERS,
    check_folds,
    explained_split,
    splits_by_model,
    usable_learners,
)
from semctx.evaluation.sweep import scores_and_times
from semctx.parallel import running
from semctx.report import studies as report
from semctx.sources.labelled import labelled_rows
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target


@public_call
def compare(
    source: Logs,
    out: PathLike | None = None,
    *,
    learners: Sequence[Any] | None = None,
    split: str = "days",
    folds: int = 5,
    window: Length | None = None,
    config: ConfigLike = "lockhart",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> pd.DataFrame:
    """Score each learner as a personal, a hybrid and a universal model, as Lockhart (2014) did.

    Universal models are tested on other people, and the rest by `split`.

    Parameters
    ----------
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A folder for results.csv, people.csv and report.html.
    learners : list, optional
        Names of learners, or scikit-learn classifiers. By default, Lockhart's seven.
    split, folds : str, int
        What is held out ("days", "forward" or "shuffled"), and the most folds.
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
        The scores of each learner and kind of model.

    Examples
    --------
    >>> semctx.compare("logs", learners=["knn"])[["learner", "model", "accuracy"]]
      learner     model  accuracy
    0     knn  personal       1.0
    """
    check_folds(folds)
    if out is not None:
        check_target(out, folder=True)
    config = load_config(config)
    learners = usable_learners(learners, LOCKHART_LEARNERS, config)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        opened = open_source(source, config, options, window=window, cache=cache)
        rows = labelled_rows(opened)
        splits = splits_by_model(rows.whole, split, folds, ("personal", "hybrid", "universal"))
        people = compare_models(rows, opened.config, learners, splits)
    results = summary_of(people)
    if out is not None:
        report.write_comparison(out, results, people, splits)
    return results


@public_call
def curves(
    source: Logs,
    out: PathLike | None = None,
    *,
    split: str = "days",
    folds: int = 5,
    window: Length | None = None,
    config: ConfigLike = "lockhart",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> pd.DataFrame:
    """Score a model by how much a person labels, and by how many other people do.

    Parameters
    ----------
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A folder for results.csv and report.html.
    split, folds : str, int
        What is held out ("days", "forward" or "shuffled"), and the most folds.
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
        The scores for each amount of data.

    Examples
    --------
    >>> results = semctx.curves("logs", config="bashir")
    >>> set(results["model"]), float(results["accuracy"].max())
    ({'personal'}, 1.0)
    """
    check_folds(folds)
    if out is not None:
        check_target(out, folder=True)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        opened = open_source(source, config, options, window=window, cache=cache)
        rows = labelled_rows(opened)
        splits = splits_by_model(rows.whole, split, folds, ("personal", "universal"))
        results = learning_curves(rows, opened.config, splits)
    if out is not None:
        report.write_curves(out, results, splits)
    return results


@public_call
def sweep(
    logs: Logs,
    out: PathLike | None = None,
    *,
    windows: Sequence[Length] = (0.64, 1.28, 2.56),
    learners: Sequence[Any] | None = None,
    split: str = "days",
    folds: int = 5,
    config: ConfigLike = "bashir",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> pd.DataFrame:
    """Score and time each learner with windows of several lengths, as Bashir (2016) did.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        Files, folders or zips of phone logs, or tables of plain readings.
    out : path, optional
        A folder for results.csv and report.html.
    windows : list
        The lengths to try, in seconds or like "2s".
    learners : list, optional
        Names of learners, or scikit-learn classifiers. By default, Bashir's four.
    split, folds : str, int
        What is held out ("days", "forward" or "shuffled"), and the most folds.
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
        The scores and the training time for each length and learner.

    Examples
    --------
    >>> semctx.sweep("logs", windows=["2s", "4s"], learners=["knn"])["window_s"].tolist()
    [2.0, 4.0]
    """
    check_folds(folds)
    if out is not None:
        check_target(out, folder=True)
    config = load_config(config)
    learners = usable_learners(learners, BASHIR_LEARNERS, config)
    windows = [windows] if isinstance(windows, Length) else windows
    if not windows:
        raise InputError("Give at least one window length, like 2s.")
    options = LogOptions(timezone, user, format, labels, corrections)
    configs = [options.applied_to(config, window) for window in windows]
    refusal = "is already cut into windows. Give sweep the logs themselves."
    tables = []
    with running(jobs, scheduler):
        source = open_source(logs, config, options, cache=cache, table_refusal=refusal)
        for settings in configs:
            rows = labelled_rows(source.with_config(settings))
            held_out = explained_split(rows.whole, split, folds)
            tables.append(scores_and_times(rows, settings, learners, held_out))
    results = pd.concat(tables, ignore_index=True)
    if out is not None:
        report.write_sweep(out, results, {config.personalisation.model: held_out})
    return results
