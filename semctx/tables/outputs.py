"""Outputs appear whole or not at all, and never in the place of an input."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from annotator.errors import InputError

PathLike = str | os.PathLike[str]


def check_target(path: PathLike, *inputs: object, folder: bool = False) -> None:
    """Refuse before the work starts what could not be written after it."""
    path = Path(path)
    if path.exists() and path.is_dir() != folder:
        kind, wanted = ("file", "folder") if folder else ("folder", "file")
        raise InputError(f"{path} is a {kind}, but the output is a {wanted}. Choose another name.")
    given = [Path(source) for source in inputs if isinstance(source, str | os.PathLike)]
    if not folder and path.exists() and any(s.exists() and path.samefile(s) for s in given):
        raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")
    parent = _existing(path.absolute() if folder else path.absolute().parent)
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(
            f"{path} cannot be written: {parent} is not a folder that you can write to."
        )


@contextmanager
def whole_folder(folder: PathLike) -> Iterator[Path]:
    """A scratch folder whose content moves into `folder` if the block succeeds."""
    folder = Path(folder)
    try:
        # On the same disk as the target, so that moving is renaming.
        scratch = Path(tempfile.mkdtemp(prefix=".semctx-", dir=_existing(folder.absolute())))
        try:
            yield scratch
            folder.mkdir(parents=True, exist_ok=True)
            for made in sorted(scratch.rglob("*")):
                target = folder / made.relative_to(scratch)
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


def _existing(path: Path) -> Path:
    return next(candidate for candidate in (path, *path.parents) if candidate.exists())
