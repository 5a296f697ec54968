"""A file, a folder and a zip, seen alike as a list of files. Nothing is unpacked to disk."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import IO

from annotator.errors import InputError
from annotator.readers import limits, workbooks

_UNREADABLE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError)
_SYSTEM_NAMES = {"__macosx", "thumbs.db", "desktop.ini"}
_BLOCK_BYTES = 2**24


@dataclass(frozen=True)
class File:
    """`path` is its place within the logs, where a zip counts as a folder.
    `members` leads from the zip on disk to the file, through any zips between.
    A workbook's `sheet` reads as a CSV file."""

    path: tuple[str, ...]
    disk: Path
    size: int
    members: tuple[str, ...] = ()
    sheet: str = ""

    def __str__(self) -> str:
        return "/".join([str(self.disk), *self.members]) + (
            f" ({self.sheet})" if self.sheet else ""
        )

    @property
    def name(self) -> str:
        return self.path[-1]

    @property
    def folder(self) -> tuple[str, ...]:
        return self.path[:-1]

    @cached_property
    def suffix(self) -> str:
        """In lower case, and seen through `.gz`."""
        return ".csv" if self.sheet else Path(self.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def stem(self) -> str:
        """In lower case, without any ending."""
        return Path(self.name.lower().removesuffix(".gz")).stem.strip()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with _open(self.disk, self.members) as stream:
                yield stream
        except _UNREADABLE as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self} cannot be read: {cause}. Copy or export it again.") from None

    def read(self, most_bytes: int = -1) -> bytes:
        """The content, or its beginning; a `.gz` file is unpacked."""
        with self.open() as stream:
            if self.sheet:
                return workbooks.sheet_as_csv(stream.read(), self.sheet, str(self), most_bytes)
            if not self._is_packed:
                return stream.read(most_bytes)
            if most_bytes < 0:
                return b"".join(self.blocks(_BLOCK_BYTES))
            with gzip.GzipFile(fileobj=stream) as unpacked:
                return unpacked.read(most_bytes)

    def blocks(self, size: int) -> Iterator[bytes]:
        """The content, `size` bytes at a time, or all at once if that is -1."""
        if self.sheet or size < 0:
            yield self.read()
            return
        with self.open() as stream:
            content = gzip.GzipFile(fileobj=stream) if self._is_packed else stream
            while block := content.read(size):
                if self._is_packed:
                    limits.check_unpacked_size(self, content.tell(), self.size)
                yield block

    @property
    def _is_packed(self) -> bool:
        return self.name.lower().endswith(".gz")


def single_file(path: str | os.PathLike[str]) -> File:
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if path.is_dir():
        raise InputError(f"{path} is a folder, but a file is needed here.")
    return File((path.name,), path, path.stat().st_size)


def list_files(logs: str | os.PathLike[str]) -> list[File]:
    """Every file in the logs, sorted. Each path begins with the name of `logs` itself."""
    logs = Path(logs)
    on_disk = _walk(logs, (logs.resolve().name,), set()) if logs.is_dir() else [single_file(logs)]
    files = []
    for file in on_disk:
        unpacked_bytes = 0
        for found in _look_inside(file):
            if found.members and not found.sheet:
                unpacked_bytes += found.size
                limits.check_unpacked_size(file, unpacked_bytes, file.size)
            files.append(found)
            if len(files) > limits.MAX_FILES:
                raise InputError(
                    f"{logs} holds more than {limits.MAX_FILES:,} files, the limit. Split it up."
                )
    return sorted(files, key=lambda file: file.path)


def by_folder(files: Iterable[File]) -> dict[tuple[str, ...], list[File]]:
    folders: dict[tuple[str, ...], list[File]] = {}
    for file in files:
        folders.setdefault(file.folder, []).append(file)
    return folders


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_NAMES


def _check_depth(where: object, path: tuple[str, ...]) -> None:
    if len(path) > limits.MAX_FOLDER_DEPTH:
        raise InputError(f"{where} is nested more than {limits.MAX_FOLDER_DEPTH} deep, the limit.")


def _walk(folder: Path, path: tuple[str, ...], above: set[Path]) -> Iterator[File]:
    _check_depth(folder, path)
    real = folder.resolve()
    if real in above:  # a link back to a folder that holds it
        return
    try:
        entries = [entry for entry in os.scandir(folder) if not _is_clutter(entry.name)]
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None
    for entry in entries:
        if entry.is_dir():
            yield from _walk(Path(entry), (*path, entry.name), above | {real})
        elif entry.is_file():
            yield File((*path, entry.name), Path(entry), entry.stat().st_size)


def sheets_of(file: File) -> list[File]:
    """A workbook of several sheets counts as a folder of them. Any other file is itself."""
    if file.suffix not in workbooks.WORKBOOK_SUFFIXES or not workbooks.is_workbook(file.read(4)):
        return [file]
    names = workbooks.sheet_names(file.read(), str(file))
    if len(names) == 1:
        return [replace(file, sheet=names[0])]
    return [replace(file, path=(*file.path, f"{name}.csv"), sheet=name) for name in names]


def _look_inside(file: File) -> Iterator[File]:
    if not file.name.lower().endswith(".zip"):
        yield from sheets_of(file)
        return
    if len(file.members) >= limits.MAX_ZIP_DEPTH:
        raise InputError(
            f"{file} is a zip nested more than {limits.MAX_ZIP_DEPTH} deep, the limit. Unpack it."
        )
    with file.open():
        entries = _archive(file.disk, file.members).infolist()
    limits.check_unpacked_size(file, sum(entry.file_size for entry in entries), file.size)
    for entry in entries:
        names = [
            name for name in entry.filename.replace("\\", "/").split("/") if name not in ("", ".")
        ]
        if ".." in names or entry.filename.startswith(("/", "\\")):
            raise InputError(f"{file} holds {entry.filename!r}, a path that leads out of the zip.")
        if entry.is_dir() or not names or any(map(_is_clutter, names)):
            continue
        if entry.flag_bits & 1:
            raise InputError(f"{file} needs a password. Unpack it yourself and give the folder.")
        member = File(
            (*file.path, *names), file.disk, entry.file_size, (*file.members, entry.filename)
        )
        _check_depth(member, member.path)
        yield from _look_inside(member)


def _open(disk: Path, members: tuple[str, ...]) -> IO[bytes]:
    return _archive(disk, members[:-1]).open(members[-1]) if members else disk.open("rb")


def _archive(disk: Path, members: tuple[str, ...]) -> zipfile.ZipFile:
    status = disk.stat()
    return _opened_archive(disk.absolute(), members, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=4)  # reading a zip's index again for each of its clips would be quadratic
def _opened_archive(disk: Path, members: tuple[str, ...], version: object) -> zipfile.ZipFile:
    if not members:
        return zipfile.ZipFile(disk)
    with _open(disk, members) as stream:
        return zipfile.ZipFile(io.BytesIO(stream.read()))
