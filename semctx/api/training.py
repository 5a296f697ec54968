"""The call behind semctx train."""

import warnings

from annotator.errors import DataWarning
from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length, load_config
from semctx.model.public import Model
from semctx.parallel import running
from semctx.sources.labelled import training_table
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, check_target
from semctx.training.out_of_fold import warn_of_few_days
from semctx.training.storable import check_storable, train_storable
from semctx.training.table_checks import needs_sound_files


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
    corrections: Labels = None,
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
    timezone, user, format, labels, corrections : optional
        The logs' time zone, whose they are, and their format. `labels` is a diary's path or
        DataFrame, or "folder" or "name" to label each recording by that. `corrections` is a
        path or DataFrame whose labels override all others.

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
    check_storable(config)
    if out is not None:
        check_target(out)
    options = LogOptions(timezone, user, format, labels, corrections)
    with running(jobs, scheduler):
        table = training_table(open_source(source, config, options, window=window, cache=cache))
        warn_of_few_days(table)
        model = Model(train_storable(table, config))
    for remark in needs_sound_files(model.features):
        warnings.warn(remark, DataWarning, stacklevel=1)
    if out is not None:
        model.save(out)
    return model
