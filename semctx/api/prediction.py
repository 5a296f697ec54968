"""The calls that apply a model."""

import warnings

import pandas as pd

from annotator.errors import DataWarning, InputError, listed
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import Config, ConfigLike, load_config
from semctx.config.idle import changed_settings
from semctx.model.checks import check_fit, warn_of_training_rows
from semctx.model.doubt import doubt_of, spaced
from semctx.model.ensemble.traits import read_traits
from semctx.model.prediction import context_of
from semctx.model.public import Model, as_model, fitted_model_of
from semctx.parallel import running
from semctx.sources.opening import (
    load_table,
    open_source,
    prepared,
    warn_if_unlabelled,
    warn_of_misspellings,
)
from semctx.sources.options import Labels, LogOptions
from semctx.tables.contract import with_tidy_activities
from semctx.tables.outputs import PathLike
from semctx.tables.writing import check_table_target, write_table


@public_call
def predict(
    model: Model | PathLike,
    source: Logs,
    out: PathLike | None = None,
    *,
    online: bool = False,
    probabilities: bool = False,
    precision: float | None = None,
    use_labels: bool = False,
    config: ConfigLike | None = None,
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> pd.DataFrame:
    """Say what each person was doing in each window.

    Parameters
    ----------
    model : Model or path
        A model, its file, "everyday" or "starter".
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A .csv or .parquet file to write the result to.
    online : bool
        Whether each window may use only earlier windows and answers.
    probabilities : bool
        Whether to add a column `p.<activity>` for each activity.
    precision : float, optional
        How often the `answer` column should be right. By default, the model's config decides.
    use_labels : bool
        Whether the source's labels are what the person reported. A labelled window then keeps
        its label, and the others draw on the answers around them.
    config : str, path or dict, optional
        Only its [logs] section and traits are used, since a model keeps its other settings.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    DataFrame
        The context: each window's `user`, `time`, `end`, `activity`, `group`, `confidence`,
        `uses_future` and `answer`.

    Examples
    --------
    >>> semctx.predict("everyday", "today.zip")["activity"].tolist()
    ['walking', 'walking', 'walking']
    """
    if out is not None:
        check_table_target(out)
    if precision is not None and not 0 < precision < 1:
        raise InputError(f"The precision must lie between 0 and 1, like 0.8, not {precision:g}.")
    fitted = fitted_model_of(as_model(model))
    if config is not None:
        given = load_config(config)
        _warn_of_training_settings(given, fitted.config)
        traits = fitted.traits and fitted.traits | read_traits(given.personalisation.traits)
        own = fitted.config.model_copy(update={"logs": given.logs})
        fitted = fitted.model_copy(update={"config": own, "traits": traits})
    with running(jobs, scheduler):
        source, settings = prepared(
            source, fitted.config, LogOptions(timezone, user, format, labels)
        )
        if use_labels:
            table = open_source(source, settings).with_reports(cache=cache)
            table = with_tidy_activities(table, settings)
            warn_of_misspellings(table["activity"], settings)
            warn_if_unlabelled(table)
        else:
            table = load_table(source, settings, use_labels=False, cache=cache)
    check_fit(fitted, table)
    if online or not use_labels:  # a completed diary keeps its own labels for such rows
        warn_of_training_rows(fitted, table)
    context = context_of(
        fitted,
        table,
        online=online,
        with_probabilities=probabilities,
        precision=precision,
        use_labels=use_labels,
    )
    if out is not None:
        write_table(context, out)
    return context


def _warn_of_training_settings(given: Config, trained_with: Config) -> None:
    differing = set(changed_settings(given, trained_with)) & set(
        changed_settings(given, load_config())
    )
    if ignored := sorted(
        n for n in differing if not n.startswith(("logs.", "personalisation.traits"))
    ):
        remark = (
            f"A model keeps the settings of its training, so predict ignores {listed(ignored)}."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)


@public_call
def worth_asking(
    model: Model | PathLike,
    source: Logs,
    count: int = 10,
    *,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> pd.DataFrame:
    """Find the windows whose label would teach the model most.

    Parameters
    ----------
    model : Model or path
        A model, its file, "everyday" or "starter".
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    count : int
        The most windows for each person. They lie apart from each other and from any labels.
    timezone, user, format, labels : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    DataFrame
        Their context, ordered by falling `doubt`, which is how close the runner-up came.

    Examples
    --------
    >>> len(semctx.worth_asking("everyday", "today.zip", count=1))
    1
    """
    fitted = fitted_model_of(as_model(model))
    table = load_table(*prepared(source, fitted.config, LogOptions(timezone, user, format, labels)))
    table = table.assign(activity=table.get("activity"))
    check_fit(fitted, table)
    context = context_of(fitted, table, with_probabilities=True)
    by_activity = context.filter(regex=r"^p\.")
    doubt = doubt_of(by_activity.to_numpy())
    people = table.groupby("user").indices.values()
    chosen = [row for rows in people for row in rows[spaced(table.iloc[rows], doubt[rows], count)]]
    context = context.drop(columns=by_activity.columns).assign(doubt=doubt)
    return context.iloc[chosen].reset_index(drop=True)
