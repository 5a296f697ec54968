"""Who holds a token. Only hashes of tokens are kept."""

import hashlib
import hmac
import secrets
import sqlite3
from dataclasses import dataclass, field
from typing import Literal

from semctx.service.store.database import Database
from semctx.service.store.users import User, user_by_id

Scope = Literal["full", "push", "context"]
StudyScope = Literal["researcher", "recommender"]


@dataclass(frozen=True)
class Credentials:
    """A token of a `StudyScope` is no one user's."""

    id: int
    scope: Scope | StudyScope
    user: User | None
    token: str = field(repr=False)


def credentials_of(database: Database, token: str) -> Credentials | None:
    digest = hashed(token)
    for number, scope, owner in database.rows(
        "SELECT id, scope, user FROM tokens WHERE sha256 = ?", digest
    ):
        user = user_by_id(database, owner)
        return Credentials(number, scope, user, token) if user else None
    rows = database.rows("SELECT id, scope FROM study_tokens WHERE sha256 = ?", digest)
    return next((Credentials(number, scope, None, token) for number, scope in rows), None)


def audience_of(database: Database, token_id: int) -> dict[str, int]:
    """The names and ids of the users whose context a recommender's token can read."""
    sql = "SELECT name, id FROM audience JOIN users ON user = id WHERE token = ? ORDER BY name"
    return dict(database.rows(sql, token_id))


def new_secret() -> str:
    return secrets.token_hex(24)


def hashed(token: str) -> bytes:
    # A token is 192 random bits, so a slow hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).digest()


def store_token(connection: sqlite3.Connection, user: int, scope: str, token: str) -> str:
    sql = "INSERT OR IGNORE INTO tokens (user, sha256, scope) VALUES (?, ?, ?)"
    connection.execute(sql, (user, hashed(token), scope))
    return token


def push_token_for(database: Database, user: User, full_token: str) -> str:
    """The same at each sign-in, so the URL in the phone's app stays right and none pile up."""
    with database.writing() as connection:
        revocations = database.value("SELECT revocations FROM users WHERE id = ?", user.id)
        derived = hmac.digest(full_token.encode(), f"push {revocations}".encode(), "sha256")
        return store_token(connection, user.id, "push", derived[:24].hex())
