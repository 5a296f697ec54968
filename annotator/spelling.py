"""Text as people type it becomes one spelling."""

import unicodedata

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))


def tidy(text: str) -> str:
    """Trimmed and lower-cased, with plain hyphens and without the `other_` of a typed answer."""
    text = unicodedata.normalize("NFKC", text).translate(_DASHES).lower()
    words = "".join(c if c.isprintable() else " " for c in text).split()
    return " ".join(words).removeprefix("other_").strip()
