"""Users, their settings, and their tokens, of which only hashes are kept."""

import hashlib
import os
import re
import secrets
import sqlite3
from dataclasses import dataclass
from typing import Any, Literal, get_args

from pydantic import Field, ValidationError, field_validator

from annotator.clock import zone_named
from annotator.errors import InputError, listed
from annotator.settings import Settings
from semctx.service.database import Database

Scope = Literal["full", "push", "context"]


class UserSettings(Settings):
    platform: Literal["android", "ios"] = Field(
        default="android", description="Choose android for an iPhone that standardises its units."
    )
    timezone: str | None = Field(default=None, max_length=64, examples=["Europe/Paris"])
    prompt_minutes: int = Field(default=30, ge=0, le=1440, description="0 is never.")
    prompt_when_unsure: bool = True

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, name: str | None) -> str | None:
        return zone_named(name).key if name else None


@dataclass(frozen=True)
class User:
    id: int
    name: str
    settings: UserSettings
    generation: int


def user_by_id(database: Database, user: int) -> User | None:
    rows = database.rows("SELECT name, settings, generation FROM users WHERE id = ?", user)
    for name, settings, generation in rows:
        return User(user, name, UserSettings.model_validate_json(settings), generation)
    return None


def owner_of(database: Database, token: str) -> tuple[User, Scope] | None:
    for owner, scope in database.rows(
        "SELECT user, scope FROM tokens WHERE sha256 = ?", _hash(token)
    ):
        if user := user_by_id(database, owner):
            return user, scope
    return None


def _hash(token: str) -> bytes:
    # A token is 192 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).digest()


class Accounts:
    """The users of the service whose data is in the folder `data`. It may be running."""

    def __init__(self, data: str | os.PathLike[str]) -> None:
        self._database = Database(data)

    def add(self, name: str, *, platform: str = "android", timezone: str | None = None) -> str:
        """Returns the new user's token."""
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise InputError(f"{name!r} is no user name. Use up to 64 letters, digits and . _ @ -")
        try:
            settings = UserSettings.model_validate({"platform": platform, "timezone": timezone})
            with self._database.writing() as connection:
                row = (name, settings.model_dump_json())
                connection.execute("INSERT INTO users (name, settings) VALUES (?, ?)", row)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(f"{fault['loc'][0]}: {fault['msg']}") from None
        except sqlite3.IntegrityError:
            raise InputError(f"{name} exists. `semctx user token` gives a new token.") from None
        return self.new_token(name)

    def new_token(self, name: str, scope: str = "full") -> str:
        """A `push` token can only send readings, and a `context` token only read the context."""
        if scope not in get_args(Scope):
            raise InputError(f"Unknown scope {scope!r}. Choose from {listed(get_args(Scope))}.")
        token, user = secrets.token_hex(24), self._id(name)
        with self._database.writing() as connection:
            row = (user, _hash(token), scope)
            connection.execute("INSERT INTO tokens (user, sha256, scope) VALUES (?, ?, ?)", row)
        return token

    def tokens(self, name: str) -> list[dict[str, Any]]:
        """Each token's `id` and `scope`."""
        rows = self._database.rows("SELECT id, scope FROM tokens WHERE user = ?", self._id(name))
        return [{"id": number, "scope": scope} for number, scope in rows]

    def revoke(self, name: str, token_id: int | None = None) -> int:
        """One token, or all of the user's. Returns how many."""
        user = self._id(name)
        with self._database.writing() as connection:
            sql = "DELETE FROM tokens WHERE user = ? AND id = coalesce(?, id)"
            return connection.execute(sql, (user, token_id)).rowcount

    def remove(self, name: str) -> None:
        """Delete the user and all their data."""
        user = self._id(name)
        with self._database.writing() as connection:
            connection.execute("DELETE FROM users WHERE id = ?", (user,))
        self._database.forget(user)

    def names(self) -> list[str]:
        return [name for (name,) in self._database.rows("SELECT name FROM users ORDER BY name")]

    def _id(self, name: str) -> int:
        if (user := self._database.value("SELECT id FROM users WHERE name = ?", name)) is None:
            raise InputError(f"There is no user {name!r}. There are: {listed(self.names())}.")
        return user
