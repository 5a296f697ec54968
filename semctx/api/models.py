"""The calls behind semctx train and semctx predict."""

from typing import Unpack

import pandas as pd

from semctx.api.sources import LogOptions, Source, configured, load_table, warn_of_misspellings
from semctx.classify.context import check_fit, context_of
from semctx.classify.model import Model, load_model, parts_of
from semctx.classify.parts import Parts
from semctx.config_files import ConfigLike, load_config, with_options
from semctx.output import PathLike, check_target
from semctx.table import with_labels
from semctx.table_files import check_table_target, write_table


def train(
    source: Source,
    out: PathLike | None = None,
    *,
    window: str | float | None = None,
    config: ConfigLike = "default",
    **options: Unpack[LogOptions],
) -> Model:
    """A model with a part for each person in the logs or table, and a fallback for strangers."""
    config = load_config(config)
    settings = configured(config, options, window)
    if out is not None:
        check_target(out, source, settings.logs.labels)
    table = load_table(source, settings)
    warn_of_misspellings(with_labels(table, settings)["activity"], settings)
    # The model keeps the config, but not what was said about these particular logs.
    model = Model(Parts.fit(table, with_options(config, {"logs": {"user": None, "labels": None}})))
    if out is not None:
        model.save(out)
    return model


def predict(
    model: Model | PathLike,
    source: Source,
    out: PathLike | None = None,
    *,
    online: bool = False,
    probabilities: bool = False,
    config: ConfigLike | None = None,
    **options: Unpack[LogOptions],
) -> pd.DataFrame:
    """The context of each window. Labels in the source are ignored.

    With `online`, no row's answer depends on a later row. `probabilities` adds a column
    `p.<activity>` for each activity. Of a `config`, only the [logs] section is used.
    """
    if out is not None:
        check_table_target(out, source, model)
    parts = parts_of(model if isinstance(model, Model) else load_model(model))
    logs = (parts.config if config is None else load_config(config)).logs
    settings = configured(parts.config.model_copy(update={"logs": logs}), options)
    table = load_table(source, settings, use_labels=False)
    check_fit(parts, table)
    context = context_of(parts, table, probabilities=probabilities)
    if out is not None:
        write_table(context, out)
    return context
