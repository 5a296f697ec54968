"""One spelling for each label."""

import unicodedata
from collections.abc import Mapping

import pandas as pd

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
# What people and apps write where there is no answer.
NO_LABEL = ("-", "--", "---", "?", "??", "???", "n/a", "n.a.", "na", "#n/a", "null", "nan")


def tidy(label: str) -> str:
    """Trimmed and lower-cased, with plain hyphens and without the `other_` of a typed answer."""
    text = unicodedata.normalize("NFKC", label).translate(_DASHES).lower()
    words = "".join(c if c.isprintable() else " " for c in text).split()
    return " ".join(words).removeprefix("other_").strip()


def tidy_labels(labels: pd.Series, aliases: Mapping[str, str] | None = None) -> pd.Series:
    """Tidy each label and resolve its alias. An empty label becomes a missing one."""
    meant = {tidy(alias): tidy(label) for alias, label in (aliases or {}).items()}
    codes, spellings = pd.factorize(labels)
    tidied = [tidy(str(spelling)) for spelling in spellings]
    resolved = pd.array([meant.get(label, label) or None for label in tidied], dtype="str")
    return pd.Series(resolved.take(codes, allow_fill=True), index=labels.index)
