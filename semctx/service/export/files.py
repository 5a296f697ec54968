"""Where an export's files go: into a folder, or into a zip."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import pandas as pd

from semctx.tables.writing import as_text

# Opens the file with this relative path for writing.
Opener = Callable[[str], IO[bytes]]


def in_folder(folder: Path) -> Opener:
    def open_file(name: str) -> IO[bytes]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        return (folder / name).open("wb")

    return open_file


@contextmanager
def in_zip(file: Path | IO[bytes]) -> Iterator[Opener]:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        yield lambda name: archive.open(name, "w", force_zip64=True)


def write_file(opener: Opener, name: str, content: bytes) -> None:
    with opener(name) as file:
        file.write(content)


def csv_bytes(table: pd.DataFrame, *, header: bool = True) -> bytes:
    return as_text(table).to_csv(index=False, header=header).encode()
