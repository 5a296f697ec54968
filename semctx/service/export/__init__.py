"""One user's data, or a whole study's, as files that every command reads."""

import pandas as pd

from annotator.progress import track
from semctx.api.calls import public_call
from semctx.service.export.files import Opener, csv_bytes, in_folder, in_zip, write_file
from semctx.service.export.person import write_user
from semctx.service.live.models import Models
from semctx.service.store.database import Database
from semctx.service.store.facts import served_config
from semctx.service.store.users import all_users
from semctx.tables.outputs import PathLike, check_target, private_file, private_folder


@public_call
def export(data: PathLike, out: PathLike, *, readings: bool = True) -> dict[str, int]:
    """Write a whole study, which every call then takes as its logs. The server may be running.

    Parameters
    ----------
    data : path
        The service's folder.
    out : path
        A new folder, or a .zip file.
    readings : bool
        Whether to include the raw readings, which take most of the time and space.

    Returns
    -------
    dict
        The number of minutes of each user.

    Examples
    --------
    >>> token = semctx.Accounts("live").add("ann")
    >>> semctx.export("live", "study")
    {'ann': 0}
    """
    database = Database.existing(data)
    models = Models(database, served_config(database))
    if str(out).lower().endswith(".zip"):
        check_target(out)
        with private_file(out) as draft, in_zip(draft) as opener:
            return _write_study(models, opener, readings=readings)
    with private_folder(out) as folder:
        return _write_study(models, in_folder(folder), readings=readings)


def _write_study(models: Models, opener: Opener, *, readings: bool) -> dict[str, int]:
    users = all_users(models.database)
    written = {
        user.name: write_user(models, user, opener, readings=readings)
        for user in track(users, "Exporting", len(users))
    }
    if contexts := [own.context for own in written.values() if len(own.context)]:
        table = pd.concat(contexts, ignore_index=True)
        # One user's model gives 0 to the activities that only the others' know.
        table = table.fillna(dict.fromkeys(table.filter(regex=r"^p\."), 0))
        write_file(opener, "context.csv", csv_bytes(table))
    return {name: own.minutes for name, own in written.items()}
