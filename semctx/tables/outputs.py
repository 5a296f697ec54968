"""Outputs appear whole or not at all, and never in the place of an input."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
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
        raise InputError(f"{path} is not empty. Choose a new folder.")


@contextmanager
def whole_folder(folder: PathLike) -> Iterator[Path]:
    """A scratch folder whose content moves into `folder` if the block succeeds."""
    folder = Path(folder)
    try:
        # On the same disk as the target, so that moving is renaming.
        scratch = Path(
            tempfile.mkdtemp(prefix=".semctx-", dir=_nearest_existing(folder.absolute()))
        )
        try:
            yield scratch
            moves = {
                made: folder / made.relative_to(scratch) for made in sorted(scratch.rglob("*"))
            }
            _about_to_write(moves.values())
            folder.mkdir(parents=True, exist_ok=True)
            for made, target in moves.items():
                if made.is_dir():
                    target.mkdir(exist_ok=True)
                else:
                    made.replace(target)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.") from None


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    with whole_folder(Path(path).parent) as scratch:
        yield scratch / Path(path).name


def _nearest_existing(path: Path) -> Path:
    return next(candidate for candidate in (path, *path.parents) if candidate.exists())
