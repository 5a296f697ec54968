"""One SQLite file holds everything. A transaction is on disk when it ends."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from annotator.errors import InputError

SCHEMA_VERSION = 1
# Every table that holds a user's data, as against their account.
DATA_TABLES = (
    *("readings", "clips", "answers", "spans", "corrections"),
    *("pending", "minutes", "contexts", "models"),
)
FILE_NAME = "semctx.sqlite"
_PATIENCE_S = 120
_BRIEF_MS = 100
_TRIES_TO_EMPTY = 10
_SETTINGS = ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON")


class _Connection(sqlite3.Connection):
    def __del__(self) -> None:
        self.close()


class Database:
    """Each thread has its own connection."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self.path = self.folder / FILE_NAME
        self._local, self._writer = threading.local(), threading.Lock()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(mode=0o600)
            self._prepare()
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{self.path} cannot be opened as a database: {error}.") from None

    def rows(self, sql: str, *values: object) -> list[Any]:
        return self.cursor(sql, *values).fetchall()

    def value(self, sql: str, *values: object) -> Any:
        """The first value of the first row, or None."""
        return next((row[0] for row in self.rows(sql, *values)), None)

    def cursor(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self._connection().execute(sql, values)

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        # SQLite makes a waiting writer sleep and retry, which is slower than a lock.
        with self._writer, self._connection() as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def forget(self, user: int) -> bool:
        """Delete a user's data. Says whether it is overwritten on disk yet."""
        with self.writing() as connection:
            for table in DATA_TABLES:
                connection.execute(f"DELETE FROM {table} WHERE user = ?", (user,))
            connection.execute(
                "UPDATE users SET readings = 0, generation = generation + 1, problem = NULL, "
                "trained_version = labels_version WHERE id = ?",
                (user,),
            )
        return any(self.empty_log() for _ in range(_TRIES_TO_EMPTY))

    def empty_log(self) -> bool:
        """The write-ahead log holds deleted pages, and cannot be emptied under a reader.

        Waiting for one stops all writers, so this gives up soon.
        """
        self.rows(f"PRAGMA busy_timeout = {_BRIEF_MS}")
        try:
            return not self.value("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            self.rows(f"PRAGMA busy_timeout = {1000 * _PATIENCE_S}")

    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            self._local.connection = _Connection(
                self.path, timeout=_PATIENCE_S, isolation_level=None, check_same_thread=False
            )
            for setting in _SETTINGS:
                self._local.connection.execute(f"PRAGMA {setting}")
        return self._local.connection

    def _prepare(self) -> None:
        if (version := self.value("PRAGMA user_version")) > SCHEMA_VERSION:
            raise InputError(
                f"{self.path} has schema {version}, and this semctx reads up to {SCHEMA_VERSION}. "
                "Upgrade semctx."
            )
        if not version:
            self.rows("PRAGMA journal_mode = WAL")
            schema = Path(__file__).with_name("schema.sql").read_text(encoding="utf-8")
            self._connection().executescript(
                f"BEGIN IMMEDIATE; {schema} PRAGMA user_version = {SCHEMA_VERSION}; COMMIT;"
            )
