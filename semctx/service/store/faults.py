"""Failures of the disk, in words."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from annotator.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FULL = "the disk is full"
# SQLite calls a disk full only if a write fell short. A quota or a size limit is an I/O error.
_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: "the disk is full or failing",
    sqlite3.SQLITE_READONLY: "the database is read-only",
}


class DiskError(InputError):
    """The `cause` names no path, so anyone may be told it."""

    def __init__(self, folder: Path, cause: str) -> None:
        super().__init__(f"Cannot write to {folder}: {cause}.")
        self.cause = cause


def disk_fault(error: Exception) -> str | None:
    """None if the disk is not to blame."""
    if isinstance(error, DiskError):
        return error.cause
    if isinstance(error, OSError):
        return _FULL if error.errno in _NO_ROOM else None
    return _CAUSES.get(primary_code(error))


def primary_code(error: Exception) -> int:
    """SQLite's result code, without the detail in its upper bytes."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


@contextmanager
def naming_disk_faults(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        if cause := disk_fault(error):
            raise DiskError(folder, cause) from error
        raise
