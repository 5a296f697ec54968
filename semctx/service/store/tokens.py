"""Tokens, of which only hashes are kept. A user has their own; a study's are no one user's."""

import hashlib
import secrets
from collections.abc import Iterable
from typing import Literal, NamedTuple

from semctx.service.store.database import Database

Scope = Literal["full", "push", "context"]
StudyScope = Literal["researcher", "recommender"]


class StoredToken(NamedTuple):
    """A study's token has no `user_id`."""

    id: int
    scope: Scope | StudyScope
    user_id: int | None = None


def new_secret() -> str:
    return secrets.token_hex(24)


def hashed(secret: str) -> bytes:
    # A secret is 192 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def find_token(database: Database, token: str) -> StoredToken | None:
    sql = (
        "SELECT id, scope, user FROM tokens WHERE sha256 = ?1 "
        "UNION ALL SELECT id, scope, NULL FROM study_tokens WHERE sha256 = ?1"
    )
    return database.first(StoredToken, sql, hashed(token))


def add_token(database: Database, user_id: int, scope: str, token: str) -> None:
    sql = "INSERT OR IGNORE INTO tokens (user, sha256, scope) VALUES (?, ?, ?)"
    database.write(sql, user_id, hashed(token), scope)


def tokens_of(database: Database, user_id: int) -> list[StoredToken]:
    return database.named(StoredToken, "SELECT id, scope, user FROM tokens WHERE user = ?", user_id)


def revoke_tokens(database: Database, user_id: int, token_id: int | None) -> int:
    """Revoke one of the user's tokens or, with None, all of them. Returns how many."""
    chosen = "FROM tokens WHERE user = ?1 AND id = coalesce(?2, id)"
    counting = (
        "UPDATE users SET revocations = revocations + "
        f"(SELECT count(*) {chosen} AND scope = 'push') WHERE id = ?1"
    )
    with database.writing():
        database.write(counting, user_id, token_id)
        return database.write(f"DELETE {chosen}", user_id, token_id)


def count_revoked_push_tokens(database: Database, user_id: int) -> int:
    return database.value("SELECT revocations FROM users WHERE id = ?", user_id)


def add_study_token(database: Database, scope: str, token: str, audience: Iterable[int]) -> None:
    """`audience` has the ids of the users whose context the token can read."""
    with database.writing():
        sql = "INSERT INTO study_tokens (sha256, scope) VALUES (?, ?)"
        token_id = database.cursor(sql, hashed(token), scope).lastrowid
        for user_id in audience:
            database.write("INSERT INTO audience VALUES (?, ?)", token_id, user_id)


def all_study_tokens(database: Database) -> list[StoredToken]:
    return database.named(StoredToken, "SELECT id, scope FROM study_tokens")


def delete_study_token(database: Database, token_id: int) -> None:
    database.write("DELETE FROM study_tokens WHERE id = ?", token_id)


def audience_of(database: Database, token_id: int) -> dict[str, int]:
    """The names and ids of the users whose context a recommender's token can read."""
    sql = "SELECT name, id FROM audience JOIN users ON user = id WHERE token = ? ORDER BY name"
    return dict(database.rows(sql, token_id))
