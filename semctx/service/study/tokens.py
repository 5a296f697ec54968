"""Who holds a token."""

import hmac
from dataclasses import dataclass, field

from semctx.service.store.database import Database
from semctx.service.store.tokens import (
    Scope,
    StudyScope,
    add_token,
    count_revoked_push_tokens,
    find_token,
    new_secret,
)
from semctx.service.store.users import User, user_by_id


@dataclass(frozen=True)
class Credentials:
    """A token of a `StudyScope` is no one user's."""

    id: int
    scope: Scope | StudyScope
    user: User | None
    token: str = field(repr=False)


def credentials_of(database: Database, token: str) -> Credentials | None:
    stored = find_token(database, token)
    if stored is None:
        return None
    if stored.user_id is None:
        return Credentials(stored.id, stored.scope, None, token)
    user = user_by_id(database, stored.user_id)
    return Credentials(stored.id, stored.scope, user, token) if user else None


def new_token_for(database: Database, user: User, scope: str) -> str:
    token = new_secret()
    add_token(database, user.id, scope, token)
    return token


def push_token_for(database: Database, user: User, full_token: str) -> str:
    """The same at each sign-in, so the URL in the phone's app stays right and none pile up."""
    with database.writing():
        # The count makes sure that a revoked token is never made again.
        revoked = count_revoked_push_tokens(database, user.id)
        token = hmac.digest(full_token.encode(), f"push {revoked}".encode(), "sha256")[:24].hex()
        add_token(database, user.id, "push", token)
    return token
