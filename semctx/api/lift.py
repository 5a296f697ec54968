"""The call behind semctx lift."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from annotator.clock import SECOND
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length, seconds_in
from semctx.recommend.context_table import read_context
from semctx.recommend.events import read_events
from semctx.recommend.lift.history import History
from semctx.recommend.lift.metrics import metrics_of
from semctx.recommend.lift.trial import run_trial
from semctx.report.lift import write_lift
from semctx.sources.options import LogOptions
from semctx.tables.outputs import PathLike, check_target


@public_call
def lift(
    context: Logs,
    events: PathLike | pd.DataFrame,
    out: PathLike | None = None,
    *,
    by: Sequence[str] | None = None,
    scores: PathLike | pd.DataFrame | None = None,
    before: Length | None = None,
    max_age: Length = "10min",
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    time_column: str | None = None,
    user_column: str | None = None,
    item_column: str | None = None,
    rating_column: str | None = None,
) -> dict[str, Any]:
    """Measure whether context helps a recommender, beyond the time of day and chance.

    It learns from each person's earlier events, and tests on their later ones.

    Parameters
    ----------
    context : path, DataFrame or list of those
        A result of `backfill`, which has only what was known at the time.
    events : path or DataFrame
        Each event's user, time and item. With a `rating`, the task is to estimate that.
    out : path, optional
        A folder for metrics.json and report.html.
    by : list of str, optional
        The context's columns to use. By default, those that it has of `activity`, `place`,
        `sound`, `location` and `companions`.
    scores : path or DataFrame, optional
        Your recommender's `score` for each `user` and `item`, learnt from each person's first 70%
        of events. By default, each person's own favourites are the baseline.
    before : str, float or timedelta, optional
        How long before each event its context is taken, where the event would give itself away.
    max_age : str, float or timedelta
        Older context is not used.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user : str, optional
        The zone of times that have none, and whose the events are if they do not say.
    time_column, user_column, item_column, rating_column : str, optional
        The events' columns, where they have none of the usual names.

    Returns
    -------
    dict
        The content of metrics.json, with `hit_rate`, `context_helps` and a `verdict` in words.

    Examples
    --------
    >>> time = pd.date_range("2024-05-13", periods=2000, freq="20min", tz="Europe/Paris")
    >>> runs = np.random.default_rng(0).random(2000) < 0.4
    >>> context = pd.DataFrame({"time": time, "activity": np.where(runs, "running", "still")})
    >>> plays = pd.DataFrame({"time": time, "item": np.where(runs, "march", "waltz")})
    >>> plays["time"] += pd.Timedelta("2min")
    >>> semctx.lift(context.assign(user="ann"), plays.assign(user="ann"))["context_helps"]
    True
    """
    settings = LogOptions(timezone, user).applied_to(config).logs
    max_age_s = seconds_in(max_age)
    before_ns = round(seconds_in(before) * SECOND) if before else 0
    if out is not None:
        check_target(out, folder=True)
    keys = {"user": user_column, "item": item_column}
    roles = keys | {"time": time_column, "rating": rating_column}
    history = History.of(
        read_context(context, settings),
        read_events(events, roles, settings.encoding),
        by,
        settings,
        max_age_s=max_age_s,
        before_ns=before_ns,
    )
    own_scores = None
    if scores is not None:
        given = read_events(scores, keys | {"score": None}, settings.encoding, "The scores")
        own_scores = history.own_scores(given)
    metrics = metrics_of(run_trial(history, own_scores), history, own_scores=scores is not None)
    if out is not None:
        write_lift(metrics, out)
    return metrics
