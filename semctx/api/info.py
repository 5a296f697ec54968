"""The call behind semctx info."""

from pathlib import Path
from typing import Any

import pandas as pd

from annotator.files.file import single_file
from annotator.labels.normaliser import normal_labels
from annotator.logs.given import Logs, inputs_of
from annotator.logs.own_outputs import MODEL, own_output_kind
from semctx.api.calls import public_call
from semctx.config import ConfigLike
from semctx.model.public import Model, as_model, fitted_model_of
from semctx.report.descriptions import describe_logs, describe_model, describe_table
from semctx.sources.opening import open_source, prepared
from semctx.sources.options import Labels, LogOptions
from semctx.support.resources import is_bundled_model


@public_call
def info(
    source: Model | Logs,
    *,
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> dict[str, Any]:
    """Describe a model, logs or a table of features.

    Parameters
    ----------
    source : Model, path, DataFrame or list
        What to describe.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user, format, labels : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    dict
        Its `kind`, `users`, `window_s`, `sensors`, `activities` and `advice`. A model also has
        `held_out`. Logs and tables have `rows`, `labelled_rows` and `dates`, and logs have
        `files`.

    Examples
    --------
    >>> semctx.info("logs")["activities"]["walking"]
    {'minutes': 4.0, 'days': 2, 'users': 1}
    """
    given = [source] if isinstance(source, Model) else inputs_of(source)
    if len(given) == 1 and _is_model(given[0]):
        return describe_model(fitted_model_of(as_model(given[0])))
    source, settings = prepared(given, config, LogOptions(timezone, user, format, labels))
    opened = open_source(source, settings)
    if opened.table is None and not opened.exports:
        return describe_logs(opened.recordings, settings.window_s)
    table = opened.with_reports(cache=True)
    activity = table.get("activity", pd.Series(None, table.index, "str"))
    return describe_table(
        table.assign(activity=normal_labels(activity, settings.logs.final_aliases))
    )


def _is_model(path: Model | Path | pd.DataFrame) -> bool:
    if not isinstance(path, Path):
        return isinstance(path, Model)
    if not path.is_file():
        return is_bundled_model(path) and not path.exists()
    return path.suffix == ".semctx" or own_output_kind(single_file(path)) == MODEL
