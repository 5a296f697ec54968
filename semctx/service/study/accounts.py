"""Managing a study's users and tokens."""

import os
import re
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, get_args

from annotator.errors import DataWarning, InputError, listed
from semctx.config import seconds_in
from semctx.config.files import validated
from semctx.service.settings import UserSettings, study_in
from semctx.service.store.database import Database
from semctx.service.store.deletion import remove_user
from semctx.service.store.facts import served_config
from semctx.service.store.invitations import delete_invitation
from semctx.service.store.models import delete_given_model, save_given_model
from semctx.service.store.tokens import (
    Scope,
    StudyScope,
    add_study_token,
    all_study_tokens,
    audience_of,
    delete_study_token,
    new_secret,
    revoke_tokens,
    tokens_of,
)
from semctx.service.store.users import User, add_user, all_users, user_named
from semctx.service.study import invitations
from semctx.service.study.tokens import new_token_for

if TYPE_CHECKING:
    from semctx import Model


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
        study = study_in(self._database.folder)
        valid_s = seconds_in(expires)
        invitations.check_possible(study, self._database.folder, valid_s)
        if name not in self.names():
            self._add(name, UserSettings())
        return invitations.new_link(self._database, study, self._user(name), valid_s)

    def new_token(self, name: str, scope: str = "full") -> str:
        """A `push` token can only send readings, and a `context` token only read the context."""
        _check_scope(scope, get_args(Scope))
        return new_token_for(self._database, self._user(name), scope)

    def tokens(self, name: str) -> list[dict[str, Any]]:
        """The `id` and `scope` of each of the user's tokens."""
        tokens = tokens_of(self._database, self._user(name).id)
        return [{"id": token.id, "scope": token.scope} for token in tokens]

    def revoke(self, name: str, token_id: int | None = None) -> int:
        """Revoke one token, or all of the user's and their invitation. Returns how many."""
        user = self._user(name)
        with self._database.writing():
            if token_id is None:
                delete_invitation(self._database, user.id)
            return revoke_tokens(self._database, user.id, token_id)

    def new_study_token(self, scope: str, users: Sequence[str] = ()) -> str:
        """A `researcher` token opens the study's overview. A `recommender` token reads the
        context of the named `users`. Neither can do anything else."""
        _check_scope(scope, get_args(StudyScope))
        if bool(users) != (scope == "recommender"):
            raise InputError(
                "A recommender's token needs the names of its users, and a researcher's takes none."
            )
        names = [users] if isinstance(users, str) else users
        token = new_secret()
        add_study_token(self._database, scope, token, {self._user(name).id for name in names})
        return token

    def study_tokens(self) -> list[dict[str, Any]]:
        """The `id`, `scope` and `users` of each researcher's and recommender's token."""
        return [
            {
                "id": held.id,
                "scope": held.scope,
                "users": list(audience_of(self._database, held.id)),
            }
            for held in all_study_tokens(self._database)
        ]

    def revoke_study_token(self, token_id: int) -> None:
        """Revoke a researcher's or a recommender's token."""
        if token_id not in [token["id"] for token in self.study_tokens()]:
            raise InputError(f"There is no token {token_id}. `semctx token list` shows their ids.")
        delete_study_token(self._database, token_id)

    def give_model(self, name: str, model: "Model | str | os.PathLike[str] | None") -> None:
        """Serve the user with a model that was trained offline, from their next minute on.

        The service trains none for them meanwhile. `None` takes the model away again.
        """
        # These are slow to import, and managing users does not need them.
        from semctx.api.prediction import model_for_reading
        from semctx.model.file import model_bytes
        from semctx.service.live.given import check_servable

        user = self._user(name)
        if model is None:
            delete_given_model(self._database, user.id)
            return
        fitted = model_for_reading(model, None)
        check_servable(fitted, name, served_config(self._database))
        save_given_model(self._database, user.id, model_bytes(fitted))

    def remove(self, name: str) -> None:
        """Delete the user and all their data."""
        if not remove_user(self._database, self._user(name).id):
            remark = (
                f"The data of {name} is deleted, but fragments may remain in unused parts of the "
                "database's file. A new backup has none: stop the server, make one, restore it, "
                "and delete the old folder."
            )
            warnings.warn(remark, DataWarning, stacklevel=2)

    def names(self) -> list[str]:
        """The names of all users."""
        return [user.name for user in all_users(self._database)]

    def _add(self, name: str, settings: UserSettings) -> None:
        if not re.fullmatch(r"\w[\w.@-]{0,63}", name):
            raise InputError(
                f"{name!r} is not a valid user name. Use up to 64 letters, digits and . _ @ -"
            )
        if not add_user(self._database, name, settings):
            raise InputError(
                f"The user {name} already exists. `semctx user token` gives a new token."
            )

    def _user(self, name: str) -> User:
        user = user_named(self._database, name)
        if user is None:
            raise InputError(f"There is no user {name!r}. There are: {listed(self.names())}.")
        return user


def _check_scope(scope: str, known: Sequence[str]) -> None:
    if scope not in known:
        raise InputError(f"Unknown scope {scope!r}. Choose from {listed(known)}.")
