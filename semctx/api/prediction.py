"""The calls that apply a model."""

import pandas as pd

from annotator.errors import InputError
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, load_config
from semctx.model.checks import check_fit, warn_of_training_rows, warn_of_unknown_rows
from semctx.model.doubt import most_doubtful
from semctx.model.fitted import FittedModel
from semctx.model.prediction import context_of
from semctx.model.public import Model, as_model, fitted_model_of
from semctx.model.reading_settings import warn_of_training_settings, with_reading_settings
from semctx.model.sounds import hearing_events, table_and_sounds, unheard_users, warn_of_unheard
from semctx.model.whereabouts.gaps import gap_rows
from semctx.model.whereabouts.people import warn_if_unnamed, whereabouts_of
from semctx.parallel import running
from semctx.sources.labelled import reported_table
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.sources.zones import warn_if_in_utc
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
    fill_gaps: bool = False,
    sounds: bool = False,
    config: ConfigLike | None = None,
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> pd.DataFrame:
    """Say what each person was doing in each window.

    Parameters
    ----------
    model : Model or path
        A model, its file, "everyday", "routine" or "starter".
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
    fill_gaps : bool
        Whether to add the minutes between readings, where those can be told. They have
        `observed` false.
    sounds : bool
        Whether to add the column `sound`, such as speech or music. It needs sound files, and
        the extra `sounds`.
    config : str, path or dict, optional
        Only its [logs], [places] and traits are used, since a model keeps its other settings.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels, corrections : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    DataFrame
        The context: each window's `user`, `time`, `end`, `activity`, `group`, `confidence`,
        `uses_future`, `answer`, `movement`, `place` and `place_id`.

    Examples
    --------
    >>> semctx.predict("everyday", "today.zip")["activity"].tolist()
    ['walking', 'walking', 'walking']
    """
    if out is not None:
        check_table_target(out)
    if precision is not None and not 0 < precision < 1:
        raise InputError(f"The precision must lie between 0 and 1, like 0.8, not {precision:g}.")
    fitted = model_for_reading(model, config)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        measured = hearing_events(fitted.config) if sounds else fitted.config
        opened = open_source(source, measured, options, cache=cache)
        table = reported_table(opened, online=online) if use_labels else opened.whole_table()
    heard = None
    if sounds:
        table, heard = table_and_sounds(table, fitted.config, is_given=opened.is_table)
    check_fit(fitted, table)
    completes_diary = use_labels and not online
    if not completes_diary:  # there, the rows of training keep their own labels
        warn_of_training_rows(fitted, table)
    people = whereabouts_of(
        table, fitted.config, fitted.places, online=online, use_labels=use_labels
    )
    warn_if_unnamed(people)
    if people or fitted.routine:
        warn_if_in_utc(opened, table)
    context = context_of(
        fitted,
        table,
        online=online,
        with_probabilities=probabilities,
        precision=precision,
        use_labels=use_labels,
        people=people,
        gaps=gap_rows(table, online=online) if fill_gaps else None,
        sounds=heard,
    )
    if sounds:
        warn_of_unheard(unheard_users(context))
    warn_of_unknown_rows(fitted, context)
    if out is not None:
        write_table(context, out)
    return context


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
    corrections: Labels = None,
) -> pd.DataFrame:
    """Find the windows whose label would teach the model most.

    Parameters
    ----------
    model : Model or path
        A model, its file, "everyday", "routine" or "starter".
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    count : int
        The most windows for each person. They lie apart from each other and from any labels.
        A window without motion or position is left out, since its label would teach nothing.
    timezone, user, format, labels, corrections : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    DataFrame
        Their context, each person's by falling `doubt`, which is how close the runner-up came.

    Examples
    --------
    >>> len(semctx.worth_asking("everyday", "today.zip", count=1))
    1
    """
    fitted = fitted_model_of(as_model(model))
    options = LogOptions(timezone, user, format, labels, corrections)
    table = open_source(source, fitted.config, options).whole_table()
    check_fit(fitted, table)
    return most_doubtful(fitted, table, count)


def model_for_reading(model: Model | PathLike, config: ConfigLike | None) -> FittedModel:
    """The model, with those settings of the config that can still be given to it."""
    fitted = fitted_model_of(as_model(model))
    if config is None:
        return fitted
    given = load_config(config)
    warn_of_training_settings(fitted, given)
    return with_reading_settings(fitted, given)
