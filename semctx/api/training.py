"""The call behind semctx train."""

import pandas as pd

from annotator.errors import InputError
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.classify.learners import is_foreign
from semctx.config import Config, ConfigLike, Length, load_config, with_options
from semctx.model.public import Model
from semctx.parallel import running
from semctx.sources.labelled import labelled_rows, warn_of_few_days
from semctx.sources.opening import prepared
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target
from semctx.training.train import train_model


@public_call
def train(
    source: Logs,
    out: PathLike | None = None,
    *,
    window: Length | None = None,
    config: ConfigLike = "default",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> Model:
    """Train a model with a classifier for each user, and one for users it has not seen.

    Parameters
    ----------
    source : path, DataFrame or list of those
        Phone logs, readings, or a table of features.
    out : path, optional
        A file to save the model in.
    window : str, float or timedelta, optional
        The length of a window, such as "10s". By default, the config decides.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary. With "everyday", the model also knows the
        movements that were never labelled.
    cache, jobs, scheduler : optional
        Whether to reuse measured features, how many cores to use, and a Dask scheduler's
        address.
    timezone, user, format, labels : optional
        The logs' time zone, whose they are, and their format. `labels` is a diary's path or
        DataFrame, or "folder" or "name" to label each recording by that.

    Returns
    -------
    Model
        The trained model.

    Notes
    -----
    The classifier is El-Hayek's (2015) two-level SVM. docs/papers.md lists what differs.

    Examples
    --------
    >>> semctx.train("recordings", labels="folder", user="me", config="thesis")
    <Model of me: eating, running, walking>
    """
    config = load_config(config)
    options = LogOptions(timezone, user, format, labels)
    source, settings = prepared(source, config, options, window)
    if out is not None:
        check_target(out)
    check_storable(settings)
    with running(jobs, scheduler):
        rows = labelled_rows(
            source, settings, cache=cache, window_given=bool(window), to_test=False
        )
        warn_of_few_days(rows.trimmed)
        return trained(rows.trimmed, config, out)


def trained(
    table: pd.DataFrame, config: Config, out: PathLike | None, *, true_labels: bool = True
) -> Model:
    # The model keeps the config, but not what was said about these particular logs.
    config = with_options(config, {"logs": {"user": None, "labels": None}})
    fitted = train_model(table, config)
    if fitted.summary and not true_labels:  # agreeing with another model is not being right
        summary = fitted.summary.model_copy(update={"score": None})
        fitted = fitted.model_copy(update={"summary": summary})
    model = Model(fitted)
    if out is not None:
        model.save(out)
    return model


def check_storable(config: Config) -> None:
    for learner in (config.classifier.level(level).learner for level in ("group", "activity")):
        if is_foreign(learner):
            raise InputError(
                f"A model file cannot hold the learner {learner}, so it is for evaluate, compare, "
                "curves and sweep only. Train with another, such as tree or random-forest."
            )
