"""A source's labels, made ready for training, testing or predicting, with warnings about them."""

import warnings

import pandas as pd

from annotator.clock import SECOND, to_ns
from annotator.errors import DataWarning, listed
from semctx.cleaning.spelling import likely_misspellings
from semctx.config import Config
from semctx.model.answers.cues import REACH_S
from semctx.sources.source import Source
from semctx.tables.columns import LABELLED_AT
from semctx.tables.contract import with_labels, with_merged_activities
from semctx.tables.labelled import LabelledRows
from semctx.tables.times import known_from_ns
from semctx.training.table_checks import mixed_windows, settings_for_logs, unmatched_settings


def training_table(source: Source, *, needs_labels: bool = True) -> pd.DataFrame:
    """The trimmed windows by user and time. It warns of settings that cannot act on them."""
    config = source.config
    table = with_labels(source.trimmed_table(), config, required=needs_labels)
    warn_of_misspellings(table["activity"], config)
    remarks: list[str] = []
    if source.is_table:
        remarks += settings_for_logs(table, config, window_given=source.window_given)
    remarks += mixed_windows(table)
    streams = {name for person in source.people.recordings for name in person.streams}
    remarks += unmatched_settings(table, config, streams)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=1)
    return table


def labelled_rows(source: Source, *, needs_labels: bool = True) -> LabelledRows:
    """The trimmed windows to train on, and the whole ones to test on."""
    trimmed = training_table(source, needs_labels=needs_labels)
    return LabelledRows.of(trimmed, None if source.is_table else source.whole_table())


def reported_table(source: Source, *, online: bool = False) -> pd.DataFrame:
    """The whole windows, for a prediction that draws on what the person reported."""
    table = with_merged_activities(source.whole_table(), source.config)
    warn_of_misspellings(table["activity"], source.config)
    warn_if_unlabelled(table)
    if online:
        warn_unless_live(table)
    return table


def warn_of_misspellings(activity: pd.Series, config: Config) -> list[str]:
    """Returns the warnings."""
    taxonomy = config.classifier.taxonomy
    known = [name for members in taxonomy.groups.values() for name in members]
    known += taxonomy.alone
    known += config.logs.aliases.values()
    remarks = likely_misspellings(activity.value_counts().index, known)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)
    return remarks


def warn_if_unlabelled(table: pd.DataFrame) -> None:
    if table["activity"].isna().all():
        has_locations = "location" in table and table["location"].notna().any()
        lack = "The labels are locations alone" if has_locations else "There are no labels to use"
        remark = f"{lack}, so the activity comes from the sensors alone."
        warnings.warn(remark, DataWarning, stacklevel=1)


def warn_unless_live(table: pd.DataFrame) -> None:
    """For an online prediction, which can use a label only from when it was given."""
    labelled = table["activity"].notna()
    untimed = labelled & table[LABELLED_AT].isna() if LABELLED_AT in table else labelled
    shares = untimed.groupby(table["user"]).mean()
    if users := shares.index[shares > 0.5].tolist():
        warnings.warn(
            f"Most rows of {listed(users, 3)} have a label and no `labelled_at`, so each label "
            "counts as known when its row ends. If they were written afterwards, this context is "
            "far better than a live one can be: leave out --use-labels, or give them as a diary.",
            DataWarning,
            stacklevel=1,
        )
    late = known_from_ns(table) - to_ns(table["end"]) > REACH_S * SECOND
    if labelled.any() and late[labelled].all():
        warnings.warn(
            "The labels were all written afterwards, as a diary's are, so none of them counts as "
            "a live answer.",
            DataWarning,
            stacklevel=1,
        )
