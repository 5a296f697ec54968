"""One user's data, or a whole study's, as files that every command reads."""

import zipfile
from pathlib import Path
from typing import IO

import pandas as pd

from annotator.progress import track
from semctx.api.calls import public_call
from semctx.service.export.readings import write_readings
from semctx.service.export.tables import Opener, write_tables
from semctx.service.live.models import Models, served_config
from semctx.service.store.database import Database
from semctx.service.store.users import User, all_users
from semctx.tables.outputs import (
    PathLike,
    check_new_folder,
    check_target,
    whole_file,
    whole_folder,
)
from semctx.tables.writing import as_text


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
    models, users = Models(database, served_config(database)), all_users(database)
    if str(out).lower().endswith(".zip"):
        check_target(out)
        with whole_file(out) as draft, _archive(draft) as archive:
            return _write_study(models, users, _member_of(archive), readings=readings)
    check_new_folder(out)
    with whole_folder(out) as folder:

        def open_file(name: str) -> IO[bytes]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            return (folder / name).open("wb")

        return _write_study(models, users, open_file, readings=readings)


def write_export(models: Models, user: User, file: IO[bytes]) -> None:
    """One user's folder, as a zip."""
    with _archive(file) as archive:
        _write_user(models, user, _member_of(archive), readings=True)


def _write_study(
    models: Models, users: list[User], opener: Opener, *, readings: bool
) -> dict[str, int]:
    written = {
        user.name: _write_user(models, user, opener, readings=readings)
        for user in track(users, "Exporting", len(users))
    }
    if contexts := [context for _, context in written.values() if len(context)]:
        table = pd.concat(contexts, ignore_index=True)
        with opener("context.csv") as file:
            table = table.fillna(dict.fromkeys(table.filter(regex=r"^p\."), 0))
            as_text(table).to_csv(file, index=False)
    return {name: minutes for name, (minutes, _) in written.items()}


def _write_user(
    models: Models, user: User, opener: Opener, *, readings: bool
) -> tuple[int, pd.DataFrame]:
    names: list[str] = []

    def own(name: str) -> IO[bytes]:
        names.append(name)
        return opener(f"{user.name}/{name}")

    # Readings come first. If some expire meanwhile, the tables then say so, and have their minutes.
    if readings:
        write_readings(models.database, user, own)
    return write_tables(models, user, own, list(names))


def _archive(file: Path | IO[bytes]) -> zipfile.ZipFile:
    return zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1)


def _member_of(archive: zipfile.ZipFile) -> Opener:
    return lambda name: archive.open(name, "w", force_zip64=True)
