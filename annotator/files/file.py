"""A file on disk, in a zip or in a workbook, read alike. Nothing is unpacked to disk."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from annotator.errors import InputError
from annotator.files import limits, workbooks
from annotator.files.inputs import note_input, user_path

_UNREADABLE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError)
_PACKED = r"\.(gz|zst)$"
_BLOCK_BYTES = 2**24


@dataclass(frozen=True)
class File:
    """`path` is its place within the logs, where a zip counts as a folder.
    `members` leads from the zip on disk to the file, through any zips between.
    A workbook's `sheet` reads as a CSV file.
    `fault` says why a zip, a workbook or a folder could not be looked into.
    A DataFrame is a file whose `content` is in memory, and whose `disk` only names it."""

    path: tuple[str, ...]
    disk: Path
    size: int
    members: tuple[str, ...] = ()
    sheet: str = ""
    fault: str = ""
    content: bytes | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        place = "/".join([str(self.disk), *self.members])
        return f"{place} ({self.sheet})" if self.sheet else place

    @property
    def is_on_disk(self) -> bool:
        """Whether `disk` is the file itself, so that a library can open it by that path."""
        return not self.members and not self.content

    @property
    def name(self) -> str:
        return self.path[-1]

    @property
    def folder(self) -> tuple[str, ...]:
        return self.path[:-1]

    @cached_property
    def suffix(self) -> str:
        """In lower case, and seen through `.gz` and `.zst`."""
        return ".csv" if self.sheet else Path(re.sub(_PACKED, "", self.name.lower())).suffix

    @cached_property
    def stem(self) -> str:
        """In lower case, without any ending."""
        return Path(re.sub(_PACKED, "", self.name.lower())).stem.strip()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            stream = io.BytesIO(self.content) if self.content else _open(self.disk, self.members)
            with stream:
                yield stream
        except _UNREADABLE as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self} cannot be read: {cause}. Copy or export it again.") from None

    def read(self, most_bytes: int = -1) -> bytes:
        """The content, or its beginning; a `.gz` or `.zst` file is unpacked."""
        with self.open() as stream:
            if self.sheet:
                return workbooks.sheet_as_csv(stream.read(), self.sheet, str(self), most_bytes)
            if not self._is_packed:
                return stream.read(most_bytes)
            if most_bytes < 0:
                return b"".join(self.blocks(_BLOCK_BYTES))
            with self._unpacking(stream) as unpacked:
                return unpacked.read(most_bytes)

    def blocks(self, size: int) -> Iterator[bytes]:
        """The content, `size` bytes at a time, or all at once if that is -1."""
        if self.sheet or size < 0:
            yield self.read()
            return
        with self.open() as stream:
            content = self._unpacking(stream) if self._is_packed else stream
            unpacked_bytes = 0
            while block := content.read(size):
                if self._is_packed:
                    unpacked_bytes += len(block)
                    limits.check_unpacked_size(self, unpacked_bytes, self.size)
                yield block

    def zip_entries(self) -> list[zipfile.ZipInfo]:
        with self.open():
            return _archive(self.disk, self.members).infolist()

    @property
    def _is_packed(self) -> bool:
        return bool(re.search(_PACKED, self.name.lower()))

    def _unpacking(self, stream: IO[bytes]) -> Any:
        if self.name.lower().endswith(".gz"):
            return gzip.GzipFile(fileobj=stream)
        return pa.CompressedInputStream(stream, "zstd")


def single_file(path: str | os.PathLike[str]) -> File:
    path = Path(user_path(path))
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if path.is_dir():
        raise InputError(f"{path} is a folder, but a file is needed here.")
    note_input(path)
    return File((path.name,), path, path.stat().st_size)


def by_folder(files: Iterable[File]) -> dict[tuple[str, ...], list[File]]:
    folders: dict[tuple[str, ...], list[File]] = {}
    for file in files:
        folders.setdefault(file.folder, []).append(file)
    return folders


def _open(disk: Path, members: tuple[str, ...]) -> IO[bytes]:
    return _archive(disk, members[:-1]).open(members[-1]) if members else disk.open("rb")


def _archive(disk: Path, members: tuple[str, ...]) -> zipfile.ZipFile:
    status = disk.stat()
    return _opened_archive(disk.absolute(), members, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4)  # reading a zip's index again for each of its clips would be quadratic
def _opened_archive(disk: Path, members: tuple[str, ...], version: object) -> zipfile.ZipFile:
    """`version` only tells the cache when the zip has changed."""
    if not members:
        return zipfile.ZipFile(disk)
    with _open(disk, members) as stream:
        return zipfile.ZipFile(io.BytesIO(stream.read()))
