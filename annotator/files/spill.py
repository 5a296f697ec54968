"""Readings wait in a temporary file, so that a study of any size is read in the same memory."""

import math
import os
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, partial
from typing import IO, Any, TypeVar

from annotator.errors import MissingSettingError

T = TypeVar("T")

PIECE_BYTES = 2**23
HELD_BYTES = 2**24
_ROW_BYTES = 64


class SpillFile:
    """Holds its first items in memory. Outside `spilling` it holds them all, unless `limited`."""

    def __init__(self, *, limited: bool = False) -> None:
        self._room = HELD_BYTES if limited or is_spilling() else math.inf

    def put(self, item: T, size_bytes: int) -> Callable[[], T]:
        """Call the result to get the item back, as often as needed."""
        if size_bytes <= self._room:
            self._room -= size_bytes
            return lambda: item
        try:
            position = self._file.seek(0, os.SEEK_END)
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise MissingSettingError(
                f"Temporary files cannot be written to {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to a folder with room for twice the unpacked logs."
            ) from None
        return partial(self._take, position)

    def _take(self, position: int) -> Any:
        self._file.seek(position)
        return pickle.load(self._file)

    @cached_property
    def _file(self) -> IO[bytes]:
        """It has no name, so nobody else can write to it, and it goes even if we are killed."""
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, _discard, file)
        return file


def _discard(file: Any) -> None:
    getattr(file, "raw", file).close()  # a full disk would fail the buffer's flush again


_spill_file: ContextVar[SpillFile | None] = ContextVar("spill_file", default=None)


@contextmanager
def spilling() -> Iterator[None]:
    """Within the block, files are read in pieces, and their readings go to one spill file."""
    token = _spill_file.set(SpillFile(limited=True))
    try:
        yield
    finally:
        _spill_file.reset(token)


def is_spilling() -> bool:
    return _spill_file.get() is not None


def spilled(item: T, size_bytes: int) -> Callable[[], T]:
    return (_spill_file.get() or SpillFile()).put(item, size_bytes)


def piece_bytes() -> int:
    """How much of a file to read at once; -1 for all of it."""
    return PIECE_BYTES if is_spilling() else -1


def piece_rows() -> int:
    return PIECE_BYTES // _ROW_BYTES if is_spilling() else 2**31 - 1
