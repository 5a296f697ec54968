"""Whose recording is whose: folders of recordings are people."""

from collections.abc import Sequence
from itertools import takewhile

from annotator.readers.source import Source
from annotator.readers.times.dates import date_in_name

Folder = tuple[str, ...]


def person_folders(sources: Sequence[Source], *, folders_are_labels: bool) -> list[Folder]:
    """For each recording, the folder that stands for its person."""
    homes = [_home(source, folders_are_labels) for source in sources]
    # Folders that hold everything are only wrapping. People are the first level that branches.
    depth = sum(1 for _ in takewhile(lambda level: len(set(level)) == 1, zip(*homes, strict=False)))
    if all(len(home) == depth for home in homes):
        return homes
    return [home[: depth + 1] for home in homes]


def name_of(folder: Folder, fallback: str) -> str:
    name = folder[-1] if folder else fallback
    return name[:-4] if name.lower().endswith(".zip") else name


def _home(source: Source, folders_are_labels: bool) -> Folder:
    """The folders above a recording that could be a person's: those named by a date are not."""
    exported = source.path[-1].lower().endswith(".zip") or folders_are_labels
    folders = source.path if source.is_folder and not exported else source.path[:-1]
    if folders_are_labels:
        folders = folders[:-1]
    while len(folders) > 1 and date_in_name(folders[-1]) is not None:
        folders = folders[:-1]
    return folders
