"""User ids as people type them: the same but for letter case and stray spaces."""

import unicodedata
from collections.abc import Iterable

USER_COLUMNS = (
    r"(user|participant|subject|person|respondent|patient|volunteer|pp)"
    r"([ _.-]?(id|name|code|no\.?|nr\.?|number))?|uid|pid|who"
)


def matching_users(typed: Iterable[str], users: Iterable[str]) -> dict[str, str | None]:
    """For each id, its user, or else the only one who differs from it in case or spaces alone."""
    exact = set(users)
    alike: dict[str, str | None] = {}
    for user in exact:
        alike[_plain(user)] = None if _plain(user) in alike else user
    return {name: name if name in exact else alike.get(_plain(name)) for name in typed}


def matching_user(typed: str, users: Iterable[str]) -> str | None:
    return matching_users([typed], users)[typed]


def spellings_of_one(users: Iterable[str]) -> list[list[str]]:
    """Each set of ids that differ only in case or spaces."""
    alike: dict[str, list[str]] = {}
    for user in dict.fromkeys(users):
        alike.setdefault(_plain(user), []).append(user)
    return [spellings for spellings in alike.values() if len(spellings) > 1]


def _plain(user: str) -> str:
    return "".join(unicodedata.normalize("NFKC", user).casefold().split()).rstrip(".")
