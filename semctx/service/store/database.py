"""One SQLite file holds everything. A transaction is on disk when it ends."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self

from annotator.errors import InputError
from annotator.files.inputs import user_path

# schema/N.sql leads from version N - 1 to version N. A released one is never changed.
SCHEMA_VERSION = 2
FILE_NAME = "semctx.sqlite"
_PATIENCE_S = 120
_BRIEF_MS = 100
_SETTINGS = ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON")


class _Connection(sqlite3.Connection):
    def __del__(self) -> None:
        self.close()


class Database:
    """Each thread has its own connection."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(user_path(folder, "The data folder"))
        self.path = self.folder / FILE_NAME
        self._local, self._writer = threading.local(), threading.Lock()
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(mode=0o600)
            self._prepare()
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{self.path} cannot be opened as a database: {error}.") from None

    @classmethod
    def existing(cls, folder: str | os.PathLike[str]) -> Self:
        """A mistyped folder must not become a new, empty study."""
        return cls(database_file(folder).parent)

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

    def write(self, sql: str, *values: object) -> int:
        """Run one statement as a transaction. Returns how many rows it changed."""
        with self.writing() as connection:
            return connection.execute(sql, values).rowcount

    def secret(self, name: str, make: Callable[[], str]) -> str:
        """A key that is made once, and then kept with the data."""
        sql = "SELECT value FROM facts WHERE name = ?"
        if self.value(sql, name) is None:
            self.write("INSERT OR IGNORE INTO facts VALUES (?, ?)", name, make())
        return self.value(sql, name)

    def empty_log(self) -> bool:
        """The write-ahead log holds deleted pages, and cannot be emptied under a reader.

        Waiting for one stops all writers, so this gives up soon.
        """
        self.rows(f"PRAGMA busy_timeout = {_BRIEF_MS}")
        try:
            return not self.value("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            self.rows(f"PRAGMA busy_timeout = {1000 * _PATIENCE_S}")

    @contextmanager
    def as_only_server(self) -> Iterator[None]:
        """SQLite's lock works on every system, and ends with the process however that ends."""
        with closing(sqlite3.connect(self.folder / ".semctx-lock", timeout=0)) as lock:
            try:
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError:
                raise InputError(
                    f"Another server is running on {self.folder}. Stop that one first."
                ) from None
            yield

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
        if version == SCHEMA_VERSION:
            return
        with self.as_only_server():  # an older one could not work with the new tables
            self.rows("PRAGMA journal_mode = WAL")
            steps = range(self.value("PRAGMA user_version") + 1, SCHEMA_VERSION + 1)
            files = (Path(__file__).with_name("schema") / f"{step}.sql" for step in steps)
            script = "".join(file.read_text(encoding="utf-8") for file in files)
            self._connection().executescript(
                f"BEGIN IMMEDIATE; {script} PRAGMA user_version = {SCHEMA_VERSION}; COMMIT;"
            )


def database_file(folder: str | os.PathLike[str]) -> Path:
    if not (path := Path(user_path(folder, "The data folder")) / FILE_NAME).is_file():
        raise InputError(
            f"{folder} holds no data of the service. Check the folder's name, or add a user first."
        )
    return path
