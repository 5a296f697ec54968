"""A copy of a study's folder that is safe to make while the server runs."""

import shutil

from annotator.errors import InputError
from semctx.api.calls import public_call
from semctx.service.settings import STUDY_FILE
from semctx.service.store.database import FILE_NAME, copy_database, database_file
from semctx.tables.outputs import PathLike, private_folder


@public_call
def backup(data: PathLike, out: PathLike) -> None:
    """Copy the service's database, as it is at one instant, with its study.toml.

    The server may be running.

    Parameters
    ----------
    data : path
        The service's folder.
    out : path
        A new folder.

    Returns
    -------
    None
        The checked copy is written to `out`.

    Examples
    --------
    >>> token = semctx.Accounts("live").add("ann")
    >>> semctx.backup("live", "copy")
    >>> Path("copy/semctx.sqlite").exists()
    True
    """
    _copy(data, out)


@public_call
def restore(backup: PathLike, data: PathLike) -> None:
    """Check a backup, and make a new folder for the service from it.

    Parameters
    ----------
    backup : path
        A folder from `semctx.backup`.
    data : path
        The new folder. Tokens and links are as valid in it as they were at the backup.

    Returns
    -------
    None
        The service can now be started on `data`.

    Examples
    --------
    >>> token = semctx.Accounts("live").add("ann")
    >>> semctx.backup("live", "copy")
    >>> semctx.restore("copy", "again")
    >>> semctx.Accounts("again").names()
    ['ann']
    """
    _copy(backup, data)


def _copy(folder: PathLike, out: PathLike) -> None:
    source = database_file(folder)
    with private_folder(out) as draft:
        if fault := copy_database(source, draft / FILE_NAME):
            raise InputError(f"{source} cannot be copied: {fault}.")
        settings = source.with_name(STUDY_FILE)
        if settings.is_file():
            shutil.copy(settings, draft)
