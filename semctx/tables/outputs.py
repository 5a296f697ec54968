"""Outputs appear whole or not at all, and never in the place of an input."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from annotator.errors import InputError
from annotator.files.inputs import watching_inputs

PathLike = str | os.PathLike[str]
P = ParamSpec("P")
R = TypeVar("R")

# A power cut can leave a scratch folder. One with personal data must not be hidden.
_UNFINISHED = "semctx-unfinished-"
# Its input ends when the process that started it does, however that happens.
_SWEEPER = """
import shutil, signal, sys
signal.signal(signal.SIGTERM, signal.SIG_IGN)
sys.stdin.read()
shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


@dataclass
class _Files:
    """What one command has read, and the existing files that it is going to replace."""

    inputs: list[Path] = field(default_factory=list)
    targets: list[Path] = field(default_factory=list)

    def reading(self, path: Path) -> None:
        self.inputs.append(path)
        _refuse_overlap(self.targets, [path])

    def writing(self, paths: Iterable[Path]) -> None:
        self.targets += [path for path in paths if path.is_file()]
        _refuse_overlap(self.targets, self.inputs)


_files: ContextVar[_Files | None] = ContextVar("files", default=None)


def protecting_inputs(command: Callable[P, R]) -> Callable[P, R]:
    """The command fails if one of its outputs is a file that it reads, by whatever name."""

    @wraps(command)
    def protected(*args: P.args, **kwargs: P.kwargs) -> R:
        files = _Files()
        token = _files.set(files)
        try:
            with watching_inputs(files.reading):
                return command(*args, **kwargs)
        finally:
            _files.reset(token)

    return protected


def _refuse_overlap(targets: list[Path], inputs: list[Path]) -> None:
    for target in targets:
        if any(path.exists() and target.samefile(path) for path in inputs):
            raise InputError(
                f"{target} is an input, and would be overwritten. Choose another name."
            )


def _about_to_write(paths: Iterable[Path]) -> None:
    if files := _files.get():
        files.writing(paths)


def check_target(path: PathLike, *, folder: bool = False) -> None:
    """Refuse before the work starts what could not be written after it."""
    path = Path(path)
    if path.exists() and path.is_dir() != folder:
        kind = "folder" if path.is_dir() else "file"
        wanted = "folder" if folder else "file"
        raise InputError(f"{path} is a {kind}, but the output is a {wanted}. Choose another name.")
    _about_to_write([path])
    parent = _nearest_existing(path.absolute() if folder else path.absolute().parent)
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(
            f"{path} cannot be written: {parent} is not a folder that you can write to."
        )


def check_new_folder(path: PathLike) -> None:
    """For an output that must not mix with what an earlier one left."""
    check_target(path, folder=True)
    if Path(path).is_dir() and any(Path(path).iterdir()):
        raise _not_empty(path)


@contextmanager
def whole_folder(folder: PathLike) -> Iterator[Path]:
    """A scratch folder whose content moves into `folder` if the block succeeds."""
    folder = Path(folder)
    with _scratch_for(folder, ".semctx-") as scratch:
        yield scratch
        _move_content(scratch, folder)


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    with whole_folder(Path(path).parent) as scratch:
        yield scratch / Path(path).name


@contextmanager
def private_folder(folder: PathLike) -> Iterator[Path]:
    """Like `whole_folder`, for a new folder that only its owner can read.

    Of two commands that write the same one, at most one succeeds.
    """
    check_new_folder(folder)
    folder = Path(folder)
    with _scratch_for(folder, _UNFINISHED) as scratch:
        # An existing folder may be a disk of its own, so it is filled and not replaced.
        is_inside = scratch.parent == folder.absolute()
        if is_inside and list(scratch.parent.iterdir()) != [scratch]:
            raise _not_empty(folder)
        yield scratch
        _make_private(scratch)
        if is_inside:
            with suppress(PermissionError):
                folder.chmod(0o700)
            _move_content(scratch, folder)
        else:
            _rename_to_new(scratch, folder)


@contextmanager
def private_file(path: PathLike) -> Iterator[Path]:
    """Like `whole_file`, for one that only its owner can read."""
    path = Path(path)
    with _scratch_for(path.parent, _UNFINISHED) as scratch:
        yield scratch / path.name
        _make_private(scratch)
        _move_content(scratch, path.parent)


@contextmanager
def _scratch_for(folder: Path, prefix: str) -> Iterator[Path]:
    """It is on the same disk as the folder, so that moving is renaming."""
    try:
        scratch = Path(tempfile.mkdtemp(prefix=prefix, dir=_nearest_existing(folder.absolute())))
        try:
            with _removed_if_killed(scratch):
                yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.") from None


@contextmanager
def _removed_if_killed(scratch: Path) -> Iterator[None]:
    command = [sys.executable, "-I", "-S", "-c", _SWEEPER, str(scratch)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as sweeper:
        try:
            yield
        finally:
            sweeper.kill()


def _move_content(scratch: Path, folder: Path) -> None:
    moves = {made: folder / made.relative_to(scratch) for made in sorted(scratch.rglob("*"))}
    _about_to_write(moves.values())
    folder.mkdir(parents=True, exist_ok=True)
    for made, target in moves.items():
        if made.is_dir():
            target.mkdir(exist_ok=True)
        else:
            made.replace(target)


def _rename_to_new(scratch: Path, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    try:
        scratch.rename(folder)
    except OSError:
        check_new_folder(folder)
        raise


def _make_private(scratch: Path) -> None:
    """Its files are also flushed to the disk, since they may become the only copy."""
    for path in scratch.rglob("*"):
        path.chmod(0o700 if path.is_dir() else 0o600)
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file.fileno())


def _not_empty(folder: PathLike) -> InputError:
    return InputError(f"{folder} is not empty. Choose a new folder.")


def _nearest_existing(path: Path) -> Path:
    return next(candidate for candidate in (path, *path.parents) if candidate.exists())
