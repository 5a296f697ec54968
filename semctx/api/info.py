"""The call behind semctx info."""

from typing import Any

from annotator.logs.given import Logs, inputs_of
from semctx.api.calls import public_call
from semctx.config import ConfigLike
from semctx.model.public import Model, as_model, fitted_model_of
from semctx.report.descriptions import describe_logs, describe_model, describe_table
from semctx.sources.opening import names_a_model, open_source
from semctx.sources.options import Labels, LogOptions


@public_call
def info(
    source: Model | Logs,
    *,
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> dict[str, Any]:
    """Describe a model, logs or a table of features.

    Parameters
    ----------
    source : Model, path, DataFrame or list
        What to describe.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user, format, labels, corrections : optional
        How to read the logs, as for `clean`.

    Returns
    -------
    dict
        Its `kind`, `users`, `window_s`, `sensors`, `activities` and `advice`. A model also has
        `held_out`, and in `selected` the features of each user's levels. Logs and tables have
        `rows`, `labelled_rows` and `dates`, and logs have `files`.

    Examples
    --------
    >>> semctx.info("logs")["activities"]["walking"]
    {'minutes': 4.0, 'days': 2, 'users': 1}
    """
    if isinstance(source, Model):
        return describe_model(fitted_model_of(source))
    given = inputs_of(source)
    if len(given) == 1 and names_a_model(given[0]):
        return describe_model(fitted_model_of(as_model(given[0])))
    opened = open_source(
        given, config, LogOptions(timezone, user, format, labels, corrections), cache=True
    )
    if not opened.is_table and not opened.people.exports:
        return describe_logs(opened.people.recordings, opened.config.window_s)
    table = opened.whole_table()
    return describe_table(table.assign(activity=table.get("activity")).astype({"activity": "str"}))
