"""Invitations, of whose codes only hashes are kept, and the consents given with them."""

from typing import NamedTuple

from annotator.clock import MINUTE
from semctx.service.store.database import Database
from semctx.service.store.prompts import OPEN_NS
from semctx.service.store.tokens import hashed
from semctx.service.store.users import User, user_by_id


class Consent(NamedTuple):
    time_ns: int
    text: str


def save_invitation(database: Database, user_id: int, code: str, expires_ns: int) -> None:
    database.write("REPLACE INTO invitations VALUES (?, ?, ?)", user_id, hashed(code), expires_ns)


def delete_invitation(database: Database, user_id: int) -> None:
    database.write("DELETE FROM invitations WHERE user = ?", user_id)


def invited_user(database: Database, code: str, now_ns: int) -> User | None:
    sql = "SELECT user FROM invitations WHERE sha256 = ? AND expires > ?"
    user_id = database.value(sql, hashed(code), now_ns)
    return None if user_id is None else user_by_id(database, user_id)


def invitation_expiry_ns(database: Database, user_id: int) -> int | None:
    """None if the user has no unused invitation."""
    return database.value("SELECT expires FROM invitations WHERE user = ?", user_id)


def add_consent(database: Database, user_id: int, consent: Consent) -> None:
    database.write("INSERT INTO consents VALUES (?, ?, ?)", user_id, *consent)


def consents_of(database: Database, user_id: int) -> list[Consent]:
    sql = "SELECT time, text FROM consents WHERE user = ? ORDER BY time"
    return database.named(Consent, sql, user_id)


def joined_since_ns(database: Database, user_id: int) -> int | None:
    """From when the user has taken part, or None if they have only been invited.

    It is 0 for one who was given a token, since nothing records when they began.
    """
    first_sign = f"""SELECT min(time) FROM (
        SELECT min(time) AS time FROM consents WHERE user = ?1
        UNION ALL SELECT min(time) - {OPEN_NS} FROM answers WHERE user = ?1
        UNION ALL SELECT min(minute) * {MINUTE} FROM minutes WHERE user = ?1)"""
    first_ns: int | None = database.value(first_sign, user_id)
    if consents_of(database, user_id):
        return first_ns
    is_only_invited = invitation_expiry_ns(database, user_id) and not (
        first_ns or database.value("SELECT 1 FROM tokens WHERE user = ?", user_id)
    )
    return None if is_only_invited else 0
