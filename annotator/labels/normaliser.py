"""One spelling for each label, whether it comes from logs, a table or the service.

The prefix `other_`, which the thesis's app puts before a typed answer, is removed. An alias of an
alias is followed to its end.
"""

from collections.abc import Mapping
from functools import lru_cache

import pandas as pd

from annotator.spelling import tidy

# What a person can report of a stretch of time.
LABEL_COLUMNS = ("activity", "location", "companions")
# What people and apps write where there is no answer.
_NO_LABEL = ("", "-", "--", "---", "?", "??", "???", "n/a", "n.a.", "na", "#n/a", "null", "nan")
# The same few texts label a great many minutes.
_tidy_label = lru_cache(1024)(tidy)


def normal_label(text: str, aliases: Mapping[str, str] | None = None) -> str | None:
    """The label that a text means; None for text such as `?`, which stands for no label.

    The `aliases` must be tidy, like a config's `final_aliases`.
    """
    label = _tidy_label(text)
    if aliases:
        label = aliases.get(label, label)
    return None if label in _NO_LABEL else label


def normal_labels(labels: pd.Series, aliases: Mapping[str, str] | None = None) -> pd.Series:
    """`normal_label` for a column."""
    meant = {tidy(alias): tidy(label) for alias, label in (aliases or {}).items()}
    codes, spellings = pd.factorize(labels)
    normal = pd.array([normal_label(str(text), meant) for text in spellings], dtype="str")
    return pd.Series(normal.take(codes, allow_fill=True), index=labels.index)


def with_normal_labels(table: pd.DataFrame, aliases: Mapping[str, str]) -> pd.DataFrame:
    """Each of the LABEL_COLUMNS that the table has is normalised."""
    present = [name for name in LABEL_COLUMNS if name in table]
    return table.assign(**{name: normal_labels(table[name], aliases) for name in present})
