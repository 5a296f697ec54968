"""Labels that may be misspelt. They are named, and never changed."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

_CLOSE_SPELLING = 0.82


def likely_misspellings(used: Iterable[str], known: Collection[str]) -> list[str]:
    """A sentence for each label that is close to a known one, or to a commoner one of its own.

    `used` has the commonest label first.
    """
    accepted = list(known)
    remarks = []
    for label in used:
        if close := _close_to(label, accepted):
            remarks.append(
                f'The label "{label}" is close to "{close[0]}", and is kept apart. If they are the '
                f'same, put "{label}" = "{close[0]}" under [logs.aliases] in the config.'
            )
        else:
            accepted.append(label)
    return remarks


def _close_to(label: str, accepted: list[str]) -> list[str]:
    if label in accepted:
        return []
    close = get_close_matches(label, accepted, cutoff=_CLOSE_SPELLING)
    if any(map(str.isdigit, label)):  # "level 1" and "level 2" are close, and meant to be
        return [other for other in close if _letters(other) != _letters(label)]
    return close


def _letters(label: str) -> str:
    return "".join(filter(str.isalpha, label))
