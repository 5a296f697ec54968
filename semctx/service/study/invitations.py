"""A link by which one person can join, once and for a limited time."""

import time
from pathlib import Path

from annotator.clock import SECOND
from annotator.errors import InputError
from semctx.service.ingest.intake import Intake
from semctx.service.settings import STUDY_FILE, Study, UserSettings
from semctx.service.store.database import Database
from semctx.service.store.users import User, user_by_id
from semctx.service.study.tokens import hashed, new_secret, store_token

_LONGEST_S = 90 * 86_400


def check_possible(study: Study, folder: Path, valid_s: float) -> None:
    if not (study.url and study.consent.strip()):
        raise InputError(
            f"An invitation needs two settings in {folder / STUDY_FILE}: `url`, where phones reach "
            "the server, and `consent`, the text that participants agree to. See docs/service.md."
        )
    if not 60 <= valid_s <= _LONGEST_S:
        raise InputError("An invitation can last from 1min to 90d.")


def new_link(database: Database, study: Study, user: int, valid_s: float) -> str:
    code, expires = new_secret(), time.time_ns() + round(valid_s * SECOND)
    database.write("REPLACE INTO invitations VALUES (?, ?, ?)", user, hashed(code), expires)
    # What follows # is sent to no server, so neither a log nor a link's preview gets the code.
    return f"{str(study.url).rstrip('/')}/#join={code}"


def invited_user(database: Database, code: str) -> User | None:
    sql = "SELECT user FROM invitations WHERE sha256 = ? AND expires > ?"
    return user_by_id(database, database.value(sql, hashed(code), time.time_ns()))


def accept(database: Database, code: str, consent: str, phone: UserSettings) -> str | None:
    """Use the invitation up and record the consent. Returns the user's token, if it was valid."""
    with database.writing() as connection:
        if (user := invited_user(database, code)) is None:
            return None
        connection.execute("DELETE FROM invitations WHERE user = ?", (user.id,))
        sql = "INSERT INTO consents VALUES (?, ?, ?)"
        connection.execute(sql, (user.id, time.time_ns(), consent))
        Intake(connection, user.id).settings(user, phone)
        return store_token(connection, user.id, "full", new_secret())
