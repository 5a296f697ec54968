"""The calls behind semctx compare, semctx curves and semctx sweep. Each tests without smoothing."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from annotator.errors import DataWarning, InputError
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.classify.learners.foreign import package_of
from semctx.config import Config, ConfigLike, Length
from semctx.evaluation.comparison import compare_models, summary_of
from semctx.evaluation.cross_validation import bare
from semctx.evaluation.curves import learning_curves
from semctx.evaluation.splits import Split, split_table
from semctx.evaluation.sweep import scores_and_times
from semctx.parallel import running
from semctx.report import studies as report
from semctx.sources.labelled import labelled_rows
from semctx.sources.opening import as_logs, prepared
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target

_LOCKHART = ("random-forest", "knn", "mlp", "c5-tree", "ripper", "naive-bayes", "logistic")
_BASHIR = ("c5-tree", "naive-bayes", "c5-rules", "knn")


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
    timezone, user, format, labels : optional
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
    options = LogOptions(timezone, user, format, labels)
    source, settings = prepared(source, config, options, window)
    _check(out, folds)
    learners = _usable(learners, _LOCKHART, settings)
    with running(jobs, scheduler):
        rows = labelled_rows(source, settings, cache=cache, window_given=bool(window), to_test=True)
        splits = _splits(rows.whole, split, folds, ("personal", "hybrid", "universal"))
        people = compare_models(rows, settings, learners, splits)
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
    timezone, user, format, labels : optional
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
    options = LogOptions(timezone, user, format, labels)
    source, settings = prepared(source, config, options, window)
    _check(out, folds)
    with running(jobs, scheduler):
        rows = labelled_rows(source, settings, cache=cache, window_given=bool(window), to_test=True)
        splits = _splits(rows.whole, split, folds, ("personal", "universal"))
        results = learning_curves(rows, settings, splits)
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
    timezone, user, format, labels : optional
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
    source, settings = prepared(logs, config, LogOptions(timezone, user, format, labels))
    _check(out, folds)
    learners = _usable(learners, _BASHIR, settings)
    as_logs(source, settings, "is already cut into windows. Give sweep the logs themselves.")
    windows = [windows] if isinstance(windows, Length) else windows
    if not windows:
        raise InputError("Give at least one window length, like 2s.")
    tables = []
    with running(jobs, scheduler):
        for cut in [LogOptions().applied_to(settings, window) for window in windows]:
            rows = labelled_rows(source, cut, cache=cache, window_given=True, to_test=True)
            folded = _explained_split(rows.whole, split, folds)
            tables.append(scores_and_times(rows, cut, learners, folded))
    results = pd.concat(tables, ignore_index=True)
    if out is not None:
        report.write_sweep(out, results, {settings.personalisation.model: folded})
    return results


def _check(out: PathLike | None, folds: int) -> None:
    if folds < 2:
        raise InputError(f"Cross-validation needs at least 2 folds, not {folds}.")
    if out is not None:
        check_target(out, folder=True)


def _usable(chosen: Sequence[Any] | None, usual: Sequence[str], config: Config) -> list[Any]:
    """A learner that cannot run is an error if it was asked for, and otherwise left out."""
    learners = []
    if chosen is not None and (isinstance(chosen, str) or not isinstance(chosen, Iterable)):
        chosen = [chosen]
    for learner in chosen or usual:
        try:
            package_of(bare(config, learner=learner).classifier.learner)
            learners.append(learner)
        except InputError as error:
            if chosen:
                raise
            warnings.warn(f"{error} It is left out.", DataWarning, stacklevel=3)
    return learners


def _explained_split(table: pd.DataFrame, name: str, folds: int) -> Split:
    """A study returns only scores, so the split's notes become warnings."""
    split = split_table(table, name, folds)
    for note in split.notes:
        warnings.warn(note, DataWarning, stacklevel=3)
    return split


def _splits(table: pd.DataFrame, name: str, folds: int, models: Sequence[str]) -> dict[str, Split]:
    if name == "people":
        raise InputError("A personal model needs a person's own rows. Choose another split.")
    own = _explained_split(table, name, folds)
    if table.dropna(subset="activity")["user"].nunique() < 2:
        remark = "With labels from one person, only personal models can be tested."
        warnings.warn(remark, DataWarning, stacklevel=3)
        return {"personal": own}
    others = split_table(table, "people", folds)
    return {model: others if model == "universal" else own for model in models}
