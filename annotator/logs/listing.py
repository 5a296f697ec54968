"""A file, a folder and a zip, seen alike as a list of files."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from zipfile import ZipInfo

from annotator.errors import InputError, listed
from annotator.files import limits, workbooks
from annotator.files.file import File, single_file
from annotator.files.inputs import note_input
from annotator.labels.corrections import is_filled_in
from annotator.logs.given import Several
from annotator.logs.own_outputs import CLEANED_MINUTES, FEATURE_TABLE, SUSPECTS, own_output_kind

_SYSTEM_NAMES = {"__macosx", "thumbs.db", "desktop.ini"}


def list_files(logs: str | os.PathLike[str]) -> list[File]:
    """Every file in the logs but semctx's own outputs, sorted.

    Each path begins with the name of `logs` itself.
    """
    root = Path(logs)
    given = logs.paths if isinstance(logs, Several) else [root]
    on_disk = (file for path in given for file in _on_disk(path, root))
    files: list[File] = []
    for file in on_disk:
        try:
            files += list(islice(_within_limits(file), limits.MAX_FILES + 1 - len(files)))
        except InputError as fault:
            files.append(replace(file, fault=str(fault)))
        if len(files) > limits.MAX_FILES:
            raise InputError(
                f"{logs} holds more than {limits.MAX_FILES:,} files, the limit. Split it up."
            )
    folder = (root.resolve().name,) if given and root.is_dir() else ()
    tables = logs.tables if isinstance(logs, Several) else ()
    files += [replace(table, path=(*folder, table.name)) for table in tables]
    files = _without_own_outputs(root, files)
    for disk in dict.fromkeys(file.disk for file in files):
        note_input(disk)
    return sorted(files, key=lambda file: file.path)


def _on_disk(path: Path, root: Path) -> Iterator[File]:
    inner = () if path == root else Path(os.path.abspath(path)).relative_to(root).parts  # noqa: PTH100
    place = (root.resolve().name if root.is_dir() else root.name, *inner)
    if path.is_dir():
        yield from _walk(path, place, set())
    else:
        yield replace(single_file(path), path=place)


def is_documentation(file: File) -> bool:
    return bool(re.search("licen[cs]e|readme|credits|_key", file.stem))


def _without_own_outputs(logs: Path, files: list[File]) -> list[File]:
    """A table of features stays if there are no logs, since commands take that in their place."""
    kinds = {file: _unread_kind(file) for file in files}
    others = [file for file in files if kinds[file] is None]
    if not all(map(is_documentation, others)) or len(others) == len(files):
        return others
    if tables := [file for file in files if kinds[file] == FEATURE_TABLE]:
        return others + tables
    held = listed(dict.fromkeys(filter(None, kinds.values())))
    raise InputError(
        f"{logs} holds only what semctx wrote ({held}). Give the phone's logs or a table of "
        "features."
    )


def _unread_kind(file: File) -> str | None:
    """What semctx wrote, unless somebody has since filled in corrections."""
    kind = own_output_kind(file)
    if kind in (SUSPECTS, CLEANED_MINUTES):
        return None if is_filled_in(file) else kind
    return None if file.sheet else kind


def _within_limits(file: File) -> Iterator[File]:
    unpacked_bytes = 0
    for found in _look_inside(file):
        if found.members and not found.sheet:
            unpacked_bytes += found.size
            limits.check_unpacked_size(file, unpacked_bytes, file.size)
        yield found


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
        yield File(path, folder, 0, fault=f"{folder} cannot be read: {error.strerror}.")
        return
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
    """Damage costs only the zip or workbook that has it. Passing a limit is an error."""
    is_zip = file.name.lower().endswith(".zip") and not own_output_kind(file)
    if is_zip and len(file.members) >= limits.MAX_ZIP_DEPTH:
        raise InputError(
            f"{file} is a zip nested more than {limits.MAX_ZIP_DEPTH} deep, the limit. Unpack it."
        )
    try:
        if not is_zip:
            yield from sheets_of(file)
            return
        entries = _entries(file)
    except InputError as fault:
        yield replace(file, fault=str(fault))
        return
    limits.check_unpacked_size(file, sum(entry.file_size for entry in entries), file.size)
    for entry in entries:
        names = [
            name for name in entry.filename.replace("\\", "/").split("/") if name not in ("", ".")
        ]
        if ".." in names or entry.filename.startswith(("/", "\\")):
            raise InputError(f"{file} holds {entry.filename!r}, a path that leads out of the zip.")
        if entry.is_dir() or not names or any(map(_is_clutter, names)):
            continue
        member = File(
            (*file.path, *names), file.disk, entry.file_size, (*file.members, entry.filename)
        )
        _check_depth(member, member.path)
        yield from _look_inside(member)


def _entries(file: File) -> list[ZipInfo]:
    entries = file.zip_entries()
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError(f"{file} needs a password. Unpack it yourself and give the folder.")
    return entries
