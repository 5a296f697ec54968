"""Managing a study's users and tokens."""

import os
import re
import sqlite3
from collections.abc import Sequence
from typing import Any, get_args

from annotator.errors import InputError, listed
from semctx.config import seconds_in
from semctx.config.files import validated
from semctx.service.settings import UserSettings, study_in
from semctx.service.store.database import Database
from semctx.service.store.deletion import forget
from semctx.service.study import invitations
from semctx.service.study.tokens import (
    Scope,
    StudyScope,
    audience_of,
    hashed,
    new_secret,
    store_token,
)


class Accounts:
    """Manages the users and tokens of the live service, which may be running.

    Parameters
    ----------
    data : path
        The service's folder. It is made if it does not exist.

    Examples
    --------
    >>> accounts = semctx.Accounts("live")
    >>> token = accounts.add("ann", timezone="Europe/Paris")
    >>> accounts.tokens("ann")
    [{'id': 1, 'scope': 'full'}]
    """

    def __init__(self, data: str | os.PathLike[str]) -> None:
        self._database = Database(data)

    def add(self, name: str, *, platform: str = "android", timezone: str | None = None) -> str:
        """Add a user, and return their token."""
        chosen = {"platform": platform, "timezone": timezone}
        self._add(name, validated(UserSettings, chosen, name))
        return self.new_token(name)

    def invite(self, name: str, *, expires: str | float = "7d") -> str:
        """Return a link by which the user can join once. It replaces their earlier link.

        A new name is added as a user. One who has joined before keeps their data.
        """
        study, valid_s = study_in(self._database.folder), seconds_in(expires)
        invitations.check_possible(study, self._database.folder, valid_s)
        if name not in self.names():
            self._add(name, UserSettings())
        return invitations.new_link(self._database, study, self._id(name), valid_s)

    def new_token(self, name: str, scope: str = "full") -> str:
        """A `push` token can only send readings, and a `context` token only read the context."""
        _check_scope(scope, get_args(Scope))
        user = self._id(name)
        with self._database.writing() as connection:
            return store_token(connection, user, scope, new_secret())

    def tokens(self, name: str) -> list[dict[str, Any]]:
        """The `id` and `scope` of each of the user's tokens."""
        rows = self._database.rows("SELECT id, scope FROM tokens WHERE user = ?", self._id(name))
        return [{"id": number, "scope": scope} for number, scope in rows]

    def revoke(self, name: str, token_id: int | None = None) -> int:
        """Revoke one token, or all of the user's and their invitation. Returns how many."""
        user, chosen = self._id(name), "FROM tokens WHERE user = ?1 AND id = coalesce(?2, id)"
        with self._database.writing() as connection:
            connection.execute(
                "UPDATE users SET revocations = revocations + "
                f"(SELECT count(*) {chosen} AND scope = 'push') WHERE id = ?1",
                (user, token_id),
            )
            if token_id is None:
                connection.execute("DELETE FROM invitations WHERE user = ?", (user,))
            return connection.execute(f"DELETE {chosen}", (user, token_id)).rowcount

    def new_study_token(self, scope: str, users: Sequence[str] = ()) -> str:
        """A `researcher` token opens the study's overview. A `recommender` token reads the
        context of the named `users`. Neither can do anything else."""
        _check_scope(scope, get_args(StudyScope))
        if bool(users) != (scope == "recommender"):
            raise InputError(
                "A recommender's token needs the names of its users, and a researcher's takes none."
            )
        audience = {self._id(name) for name in ([users] if isinstance(users, str) else users)}
        token = new_secret()
        with self._database.writing() as connection:
            sql = "INSERT INTO study_tokens (sha256, scope) VALUES (?, ?)"
            number = connection.execute(sql, (hashed(token), scope)).lastrowid
            connection.executemany(
                "INSERT INTO audience VALUES (?, ?)", [(number, user) for user in audience]
            )
        return token

    def study_tokens(self) -> list[dict[str, Any]]:
        """The `id`, `scope` and `users` of each researcher's and recommender's token."""
        return [
            {"id": number, "scope": scope, "users": list(audience_of(self._database, number))}
            for number, scope in self._database.rows("SELECT id, scope FROM study_tokens")
        ]

    def revoke_study_token(self, token_id: int) -> None:
        """Revoke a researcher's or a recommender's token."""
        if token_id not in [token["id"] for token in self.study_tokens()]:
            raise InputError(f"There is no token {token_id}. `semctx token list` shows their ids.")
        self._database.write("DELETE FROM study_tokens WHERE id = ?", token_id)

    def remove(self, name: str) -> None:
        """Delete the user and all their data."""
        user = self._id(name)
        with self._database.writing() as connection:
            connection.execute("DELETE FROM users WHERE id = ?", (user,))
            connection.execute("INSERT OR IGNORE INTO deletions VALUES (?)", (user,))
        forget(self._database, user)

    def names(self) -> list[str]:
        """The names of all users."""
        return [name for (name,) in self._database.rows("SELECT name FROM users ORDER BY name")]

    def _add(self, name: str, settings: UserSettings) -> None:
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise InputError(
                f"{name!r} is not a valid user name. Use up to 64 letters, digits and . _ @ -"
            )
        try:
            sql = "INSERT INTO users (name, settings) VALUES (?, ?)"
            self._database.write(sql, name, settings.stored())
        except sqlite3.IntegrityError:
            raise InputError(
                f"The user {name} already exists. `semctx user token` gives a new token."
            ) from None

    def _id(self, name: str) -> int:
        if (user := self._database.value("SELECT id FROM users WHERE name = ?", name)) is None:
            raise InputError(f"There is no user {name!r}. There are: {listed(self.names())}.")
        return user


def _check_scope(scope: str, known: Sequence[str]) -> None:
    if scope not in known:
        raise InputError(f"Unknown scope {scope!r}. Choose from {listed(known)}.")
