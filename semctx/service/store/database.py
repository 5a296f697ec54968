"""One SQLite file holds everything. A transaction is on disk when it ends."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

from annotator.errors import InputError
from annotator.files.inputs import user_path
from annotator.labels.normaliser import normal_label
from semctx.service.store.faults import DiskError, naming_disk_faults
from semctx.service.store.locks import Connection, FileLock

# schema/N.sql leads from version N - 1 to version N. A released one is never changed.
SCHEMA_VERSION = 3
FILE_NAME = "semctx.sqlite"
_PATIENCE_S = 120
_BRIEF_MS = 100
_SETTINGS = ("synchronous = FULL", "foreign_keys = ON", "secure_delete = ON")

_Row = TypeVar("_Row")


class Database:
    """Each thread has its own connection. Only this package calls the methods that take SQL."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(user_path(folder, "The data folder"))
        self.path = self.folder / FILE_NAME
        self._local = threading.local()
        self._writer = threading.Lock()
        self._writing_process = FileLock(self.folder / ".semctx-writer", _PATIENCE_S)
        try:
            with naming_disk_faults(self.folder):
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

    @contextmanager
    def writing(self) -> Iterator[None]:
        """A transaction. One that is begun inside another is part of that one."""
        connection = self._connection()
        if connection.in_transaction:
            yield
            return
        with self._alone(), connection:
            connection.execute("BEGIN IMMEDIATE")
            yield

    def cursor(self, sql: str, *values: object) -> sqlite3.Cursor:
        return self._connection().execute(sql, values)

    def rows(self, sql: str, *values: object) -> list[Any]:
        return self.cursor(sql, *values).fetchall()

    def named(self, kind: Callable[..., _Row], sql: str, *values: object) -> list[_Row]:
        """Each row as a `kind`, whose fields are in the order of the query's columns."""
        return [kind(*row) for row in self.rows(sql, *values)]

    def first(self, kind: Callable[..., _Row], sql: str, *values: object) -> _Row | None:
        return next(iter(self.named(kind, sql, *values)), None)

    def column(self, sql: str, *values: object) -> list[Any]:
        return [value for (value,) in self.rows(sql, *values)]

    def value(self, sql: str, *values: object) -> Any:
        """The result of a query for one value, or None if it finds no row."""
        return next(iter(self.column(sql, *values)), None)

    def write(self, sql: str, *values: object) -> int:
        """Returns how many rows the statement changed."""
        with self.writing():
            return self.cursor(sql, *values).rowcount

    def write_each(self, sql: str, user_id: int, rows: Iterable[Sequence[object]]) -> int:
        """`write` for each row. The statement's first value is the user's id."""
        with self.writing():
            return self._connection().executemany(sql, ((user_id, *row) for row in rows)).rowcount

    def empty_log(self) -> bool:
        """Empty the write-ahead log, which holds deleted pages. Says whether that worked.

        It cannot while someone reads. Waiting for them stops all writers, so this gives up soon.
        """
        self.rows(f"PRAGMA busy_timeout = {_BRIEF_MS}")
        try:
            with self._alone():
                [(busy, _, _)] = self.rows("PRAGMA wal_checkpoint(TRUNCATE)")
            return not busy
        finally:
            self.rows(f"PRAGMA busy_timeout = {1000 * _PATIENCE_S}")

    def rewrite(self) -> bool:
        """Build the file anew from its rows. Says whether the disk had room for that."""
        try:
            with self._alone():
                self.rows("VACUUM")
        except DiskError:
            return False
        return True

    def used_bytes(self) -> int:
        pages = self.value("PRAGMA page_count") - self.value("PRAGMA freelist_count")
        return pages * self.value("PRAGMA page_size")

    @contextmanager
    def as_only_server(self) -> Iterator[None]:
        with ExitStack() as stack:
            try:
                with naming_disk_faults(self.folder):
                    stack.enter_context(FileLock(self.folder / ".semctx-lock", 0).held())
            except TimeoutError:
                raise InputError(
                    f"Another server is running on {self.folder}. Stop that one first."
                ) from None
            yield

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """No other connection, of any process, writes or checkpoints meanwhile.

        Up to SQLite 3.51.2, a commit that coincides with another connection's checkpoint can be
        lost (sqlite.org/wal.html#walresetbug). SQLite's own lock does not prevent that: the
        checkpoint that follows a commit runs without it, and so does one that waited in vain.
        """
        with self._writer, naming_disk_faults(self.folder), self._writing_process.held():
            yield

    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            self._local.connection = Connection(
                self.path, timeout=_PATIENCE_S, isolation_level=None, check_same_thread=False
            )
            for setting in _SETTINGS:
                self._local.connection.execute(f"PRAGMA {setting}")
        return self._local.connection

    def _prepare(self) -> None:
        version = self.value("PRAGMA user_version")
        if version > SCHEMA_VERSION:
            raise InputError(
                f"{self.path} has schema {version}, and this semctx reads up to {SCHEMA_VERSION}. "
                "Upgrade semctx."
            )
        # A backup has no log.
        if version == SCHEMA_VERSION and self.value("PRAGMA journal_mode") == "wal":
            return
        # An older server could not work with the new tables.
        with self.as_only_server(), self._alone():
            self.rows("PRAGMA journal_mode = WAL")
            steps = range(self.value("PRAGMA user_version") + 1, SCHEMA_VERSION + 1)
            files = (Path(__file__).with_name("schema") / f"{step}.sql" for step in steps)
            script = "".join(file.read_text(encoding="utf-8") for file in files)
            connection = self._connection()
            connection.create_function("is_no_label", 1, _is_no_label)
            connection.executescript(
                f"BEGIN IMMEDIATE; {script} PRAGMA user_version = {SCHEMA_VERSION}; COMMIT;"
            )


def database_file(folder: str | os.PathLike[str]) -> Path:
    path = Path(user_path(folder, "The data folder")) / FILE_NAME
    if not path.is_file():
        raise InputError(
            f"{folder} holds no data of the service. Check the folder's name, or add a user first."
        )
    return path


def copy_database(source: Path, target: Path) -> str | None:
    """Copy the database as it is at one instant, and check the copy. Returns any fault.

    The copy has no write-ahead log, so it can be read from a read-only disk.
    """
    target.touch(mode=0o600)
    try:
        with closing(sqlite3.connect(_address_to_read(source), uri=True)) as original:
            original.execute("VACUUM INTO ?", (str(target.absolute()),))
        with closing(sqlite3.connect(target)) as copy:
            [verdict] = copy.execute("PRAGMA quick_check(1)").fetchone()
            copy.execute("SELECT 1 FROM users")
    except sqlite3.Error as error:
        return str(error)
    return None if verdict == "ok" else verdict


def _address_to_read(path: Path) -> str:
    """Earlier releases left backups in WAL mode, whose readers must make files beside them.

    Where that cannot be done, a database without a log is whole, and no server has it open.
    """
    is_frozen = not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists()
    return f"{path.absolute().as_uri()}?immutable={int(is_frozen)}"


def _is_no_label(text: str | None) -> bool:
    return text is not None and normal_label(text) is None
