"""A link by which one person can join, once and for a limited time."""

import time
from pathlib import Path

from annotator.clock import SECOND
from annotator.errors import InputError
from semctx.service.ingest.intake import adding
from semctx.service.settings import STUDY_FILE, Study, UserSettings
from semctx.service.store.database import Database
from semctx.service.store.invitations import (
    Consent,
    add_consent,
    delete_invitation,
    invited_user,
    save_invitation,
)
from semctx.service.store.tokens import new_secret
from semctx.service.store.users import User
from semctx.service.study.tokens import new_token_for

_LONGEST_S = 90 * 86_400


def check_possible(study: Study, folder: Path, valid_s: float) -> None:
    if not (study.url and study.consent.strip()):
        raise InputError(
            f"An invitation needs two settings in {folder / STUDY_FILE}: `url`, where phones reach "
            "the server, and `consent`, the text that participants agree to. See docs/service.md."
        )
    if not 60 <= valid_s <= _LONGEST_S:
        raise InputError("An invitation can last from 1min to 90d.")


def new_link(database: Database, study: Study, user: User, valid_s: float) -> str:
    code = new_secret()
    save_invitation(database, user.id, code, time.time_ns() + round(valid_s * SECOND))
    # What follows # is sent to no server, so neither a log nor a link's preview gets the code.
    return f"{str(study.url).rstrip('/')}/#join={code}"


def accept(database: Database, code: str, consent: str, phone: UserSettings) -> str | None:
    """Use the invitation up and record the consent. Returns the user's token, if it was valid."""
    with database.writing():
        now_ns = time.time_ns()
        user = invited_user(database, code, now_ns)
        if user is None:
            return None
        delete_invitation(database, user.id)
        add_consent(database, user.id, Consent(now_ns, consent))
        with adding(database, user) as intake:
            intake.settings(phone)
        return new_token_for(database, user, "full")
