"""User ids as people type them: the same but for letter case and stray spaces."""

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


def _plain(user: str) -> str:
    return "".join(user.casefold().split())
