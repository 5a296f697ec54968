"""The call behind semctx vectors."""

import pandas as pd

from annotator.logs.given import Logs
from semctx.api.calls import public_call
from semctx.config import ConfigLike, Length, load_config, seconds_in
from semctx.model.public import Model, as_model
from semctx.recommend.context_table import read_context
from semctx.recommend.episodes import MAX_GAP
from semctx.recommend.vectors import vectors_of
from semctx.tables.outputs import PathLike
from semctx.tables.writing import check_table_target, write_table


@public_call
def vectors(
    model: Model | PathLike,
    context: Logs,
    out: PathLike | None = None,
    *,
    max_gap: Length = MAX_GAP,
    config: ConfigLike | None = None,
) -> pd.DataFrame:
    """Give each window as numbers, whose names and order depend only on the model and config.

    Parameters
    ----------
    model : Model or path
        A model, its file, "everyday", "routine" or "starter".
    context : path, DataFrame or list of those
        A context that has probabilities.
    out : path, optional
        A .csv or .parquet file to write the result to.
    max_gap : str, float or timedelta
        A longer gap between windows ends an episode.
    config : str, path or dict, optional
        Its [vectors] section is used instead of the model's. With `places` there, each of those
        adds a column `at.<place>`.

    Returns
    -------
    DataFrame
        `p.<activity>`, `p_group.<group>`, `minutes_in_activity`, and `time_of_day_sin` and
        `time_of_day_cos`, which are 0 if the local time is unknown. `enrich` takes it as a
        context.

    Examples
    --------
    >>> context = semctx.predict("everyday", "today.zip", probabilities=True)
    >>> semctx.vectors("everyday", context)["minutes_in_activity"].tolist()
    [1.0, 2.0, 3.0]
    """
    if out is not None:
        check_table_target(out)
    model = as_model(model)
    known = read_context(context, model.config.logs)
    settings = model.config
    if config is not None:
        settings = settings.model_copy(update={"vectors": load_config(config).vectors})
    table = vectors_of(known, model.activities, settings, seconds_in(max_gap))
    if out is not None:
        write_table(table, out)
    return table
