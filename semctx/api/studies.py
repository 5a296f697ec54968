"""The calls behind semctx compare, semctx curves and semctx sweep.

Each tests the config's classifier without smoothing. `out` gets results.csv and report.html.
"""

import warnings
from collections.abc import Sequence
from typing import Any, Unpack

import pandas as pd

from annotator.errors import DataWarning, InputError
from annotator.readers.listing import list_files
from semctx.api.labelled import labelled_rows
from semctx.api.sources import LogOptions, Logs, Source, as_path, configured, table_format
from semctx.classify.learners.foreign import package_of
from semctx.config import Config, ConfigLike
from semctx.evaluation.comparison import compare_models, summary_of
from semctx.evaluation.cross_validation import bare
from semctx.evaluation.curves import learning_curves
from semctx.evaluation.splits import Split, split_table
from semctx.evaluation.sweep import scores_and_times
from semctx.parallel import running
from semctx.report import studies as report
from semctx.tables.outputs import PathLike, check_target, protecting_inputs

_LOCKHART = ("random-forest", "knn", "mlp", "c5-tree", "ripper", "naive-bayes", "logistic")
_BASHIR = ("c5-tree", "naive-bayes", "c5-rules", "knn")


@protecting_inputs
def compare(
    source: Source,
    out: PathLike | None = None,
    *,
    learners: Sequence[Any] | None = None,
    split: str = "days",
    folds: int = 5,
    window: str | float | None = None,
    config: ConfigLike = "lockhart",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> pd.DataFrame:
    """Score each learner as a personal, a hybrid and a universal model.

    `learners` are names or scikit-learn classifiers; by default, Lockhart's seven. Universal
    models are tested on other people, and the rest by `split`. `out` also gets people.csv.
    """
    settings = _checked(configured(config, options, window), out, folds)
    learners = _usable(learners, _LOCKHART, settings)
    with running(jobs, scheduler):
        rows = labelled_rows(source, settings, cache=cache, window_given=bool(window), to_test=True)
        splits = _splits(rows.whole, split, folds, ("personal", "hybrid", "universal"))
        people = compare_models(rows, settings, learners, splits)
    results = summary_of(people)
    if out is not None:
        report.write_comparison(out, results, people, splits)
    return results


@protecting_inputs
def curves(
    source: Source,
    out: PathLike | None = None,
    *,
    split: str = "days",
    folds: int = 5,
    window: str | float | None = None,
    config: ConfigLike = "lockhart",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> pd.DataFrame:
    """Scores by the amount of a person's own data, and by other people and the data of each."""
    settings = _checked(configured(config, options, window), out, folds)
    with running(jobs, scheduler):
        rows = labelled_rows(source, settings, cache=cache, window_given=bool(window), to_test=True)
        splits = _splits(rows.whole, split, folds, ("personal", "universal"))
        results = learning_curves(rows, settings, splits)
    if out is not None:
        report.write_curves(out, results, splits)
    return results


@protecting_inputs
def sweep(
    logs: Logs,
    out: PathLike | None = None,
    *,
    windows: Sequence[str | float] = (0.64, 1.28, 2.56),
    learners: Sequence[Any] | None = None,
    split: str = "days",
    folds: int = 5,
    config: ConfigLike = "bashir",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> pd.DataFrame:
    """Scores and training time for each window length and learner; by default, Bashir's four."""
    settings = _checked(configured(config, options), out, folds)
    learners = _usable(learners, _BASHIR, settings)
    if isinstance(logs, pd.DataFrame) or table_format(list_files(as_path(logs)), settings):
        raise InputError("A table's windows are cut already. Give sweep the logs themselves.")
    if not windows:
        raise InputError("Give at least one window length, like 2s.")
    tables = []
    with running(jobs, scheduler):
        for cut in [configured(settings, {}, window) for window in windows]:
            rows = labelled_rows(logs, cut, cache=cache, window_given=True, to_test=True)
            folded = split_table(rows.whole, split, folds)
            tables.append(scores_and_times(rows, cut, learners, folded))
    results = pd.concat(tables, ignore_index=True)
    if out is not None:
        report.write_sweep(out, results, {settings.personalisation.model: folded})
    return results


def _checked(config: Config, out: PathLike | None, folds: int) -> Config:
    if folds < 2:
        raise InputError(f"Cross-validation needs at least 2 folds, not {folds}.")
    if out is not None:
        check_target(out, folder=True)
    return config


def _usable(chosen: Sequence[Any] | None, usual: Sequence[str], config: Config) -> list[Any]:
    """A learner that cannot run is an error if it was asked for, and otherwise left out."""
    learners = []
    for learner in [chosen] if isinstance(chosen, str) else chosen or usual:
        try:
            package_of(bare(config, learner=learner).classifier.learner)
            learners.append(learner)
        except InputError as error:
            if chosen:
                raise
            warnings.warn(f"{error} It is left out.", DataWarning, stacklevel=3)
    return learners


def _splits(table: pd.DataFrame, name: str, folds: int, models: Sequence[str]) -> dict[str, Split]:
    if name == "people":
        raise InputError("A personal model needs a person's own rows. Choose another split.")
    own = split_table(table, name, folds)
    if table.dropna(subset="activity")["user"].nunique() < 2:
        remark = "With labels from one person, only personal models can be tested."
        warnings.warn(remark, DataWarning, stacklevel=3)
        return {"personal": own}
    others = split_table(table, "people", folds)
    return {model: others if model == "universal" else own for model in models}
