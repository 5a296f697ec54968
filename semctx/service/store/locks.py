"""Locks between processes. SQLite's work on every system, and end with their process."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from semctx.service.store.faults import primary_code


class Connection(sqlite3.Connection):
    def __del__(self) -> None:
        self.close()


class FileLock:
    """Its file stays empty, so it also works on a full disk. One thread may use it at a time."""

    def __init__(self, path: Path, patience_s: float) -> None:
        self._path = path
        self._patience_s = patience_s
        self._connection: Connection | None = None

    @contextmanager
    def held(self) -> Iterator[None]:
        """Raises TimeoutError if another holds it for too long."""
        try:
            connection = self._connection = self._connection or self._connect()
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if primary_code(error) == sqlite3.SQLITE_BUSY:
                raise TimeoutError(f"Another process holds {self._path}") from None
            raise
        try:
            yield
        finally:
            connection.rollback()

    def _connect(self) -> Connection:
        connection = Connection(
            self._path, timeout=self._patience_s, isolation_level=None, check_same_thread=False
        )
        connection.execute("PRAGMA journal_mode = MEMORY")
        return connection
