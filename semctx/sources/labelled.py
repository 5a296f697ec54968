"""A source becomes labelled rows to train or evaluate on, with warnings of idle settings."""

import warnings

import pandas as pd

from annotator.errors import DataWarning, listed
from semctx.config import Config
from semctx.sources.opening import Source, open_source, warn_of_misspellings
from semctx.tables.contract import with_labels
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import days_by_activity
from semctx.training.out_of_fold import users_without_recurring_days
from semctx.training.table_checks import mixed_windows, settings_for_logs, unmatched_settings


def labelled_rows(
    source: Source,
    config: Config,
    *,
    cache: bool,
    window_given: bool,
    to_test: bool,
    needs_labels: bool = True,
) -> LabelledRows:
    """Only if they are `to_test` are logs also measured in whole windows, as `predict` does."""
    opened, whole = open_source(source, config), None
    remarks: list[str] = []
    table = with_labels(
        opened.measured(use_labels=True, cache=cache), config, required=needs_labels
    )
    if opened.table is not None:
        remarks += settings_for_logs(table, config, window_given=window_given)
    elif to_test:
        whole = opened.measured(use_labels=False, cache=cache)
    warn_of_misspellings(table["activity"], config)
    for remark in (*remarks, *mixed_windows(table), *unmatched_settings(table, config)):
        warnings.warn(remark, DataWarning, stacklevel=1)
    return LabelledRows.of(table, whole)


def warn_of_few_days(table: pd.DataFrame) -> None:
    if users := users_without_recurring_days(table):
        days = days_by_activity(table[table["user"].isin(users)])
        fact = (
            "each activity is labelled on one day only"
            if days.max() == 1
            else "few activities are labelled on several days"
        )
        warnings.warn(
            f"{listed(users)}: {fact}, so nothing shows how the model does on a new day. Expect "
            "it to be too confident there, until you label the same activities on more days.",
            DataWarning,
            stacklevel=1,
        )
