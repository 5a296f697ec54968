"""Tables from SQLite files."""

import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd

from annotator.errors import InputError
from annotator.files.file import File
from annotator.files.spill import piece_rows
from annotator.tables import Pieces, Table

JOURNAL_ENDINGS = ("-wal", "-shm", "-journal")


def is_database(file: File) -> bool:
    return (
        file.suffix in ("", ".db", ".sqlite", ".sqlite3") and file.read(16) == b"SQLite format 3\0"
    )


def database_tables(
    files: Sequence[File], wanted: Callable[[str, list[str]], object]
) -> Iterator[tuple[str, Pieces]]:
    """The `wanted` tables, by name and columns. `files` are the database and its journals.

    SQLite works on a copy: it needs the journal for the latest rows, and would change it.
    """
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            ending = file.name[len(files[0].name) :]
            with file.open() as original, Path(scratch, f"db{ending}").open("wb") as copy:
                shutil.copyfileobj(original, copy)
        try:
            with closing(sqlite3.connect(Path(scratch, "db"))) as database:
                database.execute("PRAGMA trusted_schema = OFF")
                database.text_factory = lambda text: text.decode(errors="replace")
                names = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
                for (name,) in names.fetchall():
                    rows = database.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))
                    columns = _column_names(rows)
                    if wanted(name.lower(), columns):
                        yield name.lower(), Pieces(_fetched(f"{files[0]} ({name})", rows, columns))
        except sqlite3.Error as error:
            raise InputError(
                f"{files[0]} is a damaged database ({error}). Copy it again."
            ) from None


def _column_names(cursor: sqlite3.Cursor) -> list[str]:
    names = [name.lower() for name, *_ in cursor.description]
    if "z_pk" in names:  # iOS's Core Data puts a Z before each name
        return [name.removeprefix("z") for name in names]
    return names


def _fetched(source: str, cursor: sqlite3.Cursor, columns: list[str]) -> Iterator[Table]:
    """At least one piece, so that an empty table has its columns."""
    before = 0
    rows = cursor.fetchmany(piece_rows())
    while True:
        yield Table.of_frame(source, pd.DataFrame(rows, columns=columns), before)
        before += len(rows)
        if not (rows := cursor.fetchmany(piece_rows())):
            return
