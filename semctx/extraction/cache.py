"""A batch's features are kept on disk, under a hash of all that they depend on."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import annotator
from annotator.errors import InputError
from annotator.files.file import File
from annotator.recording.alignment import Windows
from annotator.tables.arrow_memory import arrow_reader
from semctx.config import Config
from semctx.extraction.families import Family
from semctx.support.cache_files import cache_folder, read_cached, write_cached
from semctx.support.resources import bundled


def entry_for(families: Iterable[Family], windows: Windows, config: Config) -> Path:
    """Users' names, labels and time zones are no part of it: they are added afterwards."""
    digest = hashlib.sha256(_code_digest())
    for family in families:
        digest.update(repr([family.name, family.identity, *family.columns(config)]).encode())
    digest.update(config.model_dump_json(include={"features", "micro"}).encode())
    digest.update(np.append(windows.start_ns, windows.length_ns).data)
    for name, readings in sorted(windows.recording.streams.items()):
        digest.update(f"{name} {len(readings)}".encode())
        for column, values in readings.items():
            digest.update(f"{column} {values.dtype}".encode())
            digest.update(_content(values))
    return cache_folder() / "features" / digest.hexdigest()


def load(entry: Path) -> pd.DataFrame | None:
    """None if it is missing or damaged."""
    data = read_cached(entry)
    return None if data is None else pd.read_parquet(arrow_reader(data))


def store(entry: Path, table: pd.DataFrame) -> None:
    write_cached(entry, table.to_parquet())


def _content(column: pd.Series) -> bytes | memoryview:
    """Numbers as they lie in memory, files by what is in them, and anything else as text."""
    values = column.to_numpy()
    if not values.dtype.hasobject:
        return np.ascontiguousarray(values).view(np.uint8).data
    cells = values.tolist()
    digest_of = cache(_file_digest)  # a long recording has many rows
    return repr([digest_of(cell) if isinstance(cell, File) else cell for cell in cells]).encode()


def _file_digest(file: File) -> bytes:
    with suppress(InputError), file.open() as stream:
        return hashlib.file_digest(stream, "sha256").digest()  # type: ignore[call-overload]
    return b"unreadable"


@cache
def _code_digest() -> bytes:
    """Any change to semctx's code or models starts afresh, so no list of files can go stale."""
    packages = (Path(annotator.__file__).parent, Path(__file__).parents[1])
    files = [path for package in packages for path in sorted(package.rglob("*.py"))]
    files += sorted(bundled("models").glob("*.semctx"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()
