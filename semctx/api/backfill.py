"""The call behind semctx backfill."""

import warnings
from typing import Unpack

import pandas as pd

from annotator.errors import DataWarning
from semctx.api.labelled import labelled_rows, warn_if_unlabelled
from semctx.api.models import check_storable
from semctx.api.sources import LogOptions, Source, configured
from semctx.config import ConfigLike, with_options
from semctx.evaluation.backfill import backfill_context
from semctx.model.everyday.movement import COLUMNS
from semctx.model.file import read_model_file
from semctx.parallel import running
from semctx.support.resources import EVERYDAY
from semctx.tables.outputs import PathLike, protecting_inputs
from semctx.tables.writing import check_table_target, write_table


@protecting_inputs
def backfill(
    source: Source,
    out: PathLike | None = None,
    *,
    use_labels: bool = False,
    window: str | float | None = None,
    config: ConfigLike = "everyday",
    cache: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[LogOptions],
) -> pd.DataFrame:
    """The context that each past window would have been served, with its probabilities.

    It is online, and comes from a model of the person's earlier days, or from the everyday model
    before there are any. With `use_labels`, it also draws on what they had reported by then.
    """
    settings = configured(config, options, window)
    check_storable(settings)
    if out is not None:
        check_table_target(out)
    name = settings.personalisation.starts_on or EVERYDAY
    settings = with_options(settings, {"personalisation": {"starts_on": name}})
    start = read_model_file(name)
    with running(jobs, scheduler):
        rows = labelled_rows(
            source,
            settings,
            cache=cache,
            window_given=bool(window),
            to_test=True,
            needs_labels=False,
        )
        if use_labels:
            warn_if_unlabelled(rows.whole)
        if usable := not start.everyday or bool(set(COLUMNS) & set(rows.whole)):
            context = backfill_context(rows, settings, start, use_labels=use_labels)
        else:
            alone = with_options(settings, {"personalisation": {"starts_on": None}})
            context = backfill_context(rows, alone, None, use_labels=use_labels)
    if not usable:
        warnings.warn(
            "The table lacks the everyday model's features, so the context is unknown until there "
            "are labels to learn from. Give the logs, or make the table with --config everyday.",
            DataWarning,
            stacklevel=1,
        )
    if out is not None:
        write_table(context, out)
    return context
