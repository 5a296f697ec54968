"""Whose recording is whose: folders of recordings are people."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import takewhile

from annotator.errors import InputError, listed
from annotator.files.file import File
from annotator.files.workbooks import WORKBOOK_SUFFIXES
from annotator.readers.reader import LogFiles
from annotator.recording.builder import RecordingBuilder
from annotator.times.names import date_in_name
from annotator.user_ids import matching_user, spellings_of_one

Folder = tuple[str, ...]

_CLOSE_SPELLING = 0.8


def person_folders(
    recordings: Sequence[LogFiles], faulty: Sequence[File], *, folders_are_labels: bool
) -> list[Folder]:
    """For each recording, the folder that stands for its person.

    After them come the folders of people who have only faulty files. Without those, the subfolders
    of the only person left would be taken for people.
    """
    homes = [_home(log_files, folders_are_labels) for log_files in recordings]
    others = (_home(LogFiles(file.path, [file]), folders_are_labels) for file in faulty)
    homes += [home for home in others if is_apart(home, homes)]
    # Folders that hold everything are only wrapping. People are the first level that branches.
    depth = sum(1 for _ in takewhile(lambda level: len(set(level)) == 1, zip(*homes, strict=False)))
    if all(len(home) == depth for home in homes):
        return homes
    return [home[: depth + 1] for home in homes]


def is_in(folder: Folder, outer: Folder) -> bool:
    return folder[: len(outer)] == outer


def is_apart(folder: Folder, others: Iterable[Folder]) -> bool:
    return not any(is_in(folder, other) or is_in(other, folder) for other in others)


def name_of(folder: Folder, fallback: str) -> str:
    name = folder[-1] if folder else fallback
    return re.sub(r"\.zip$", "", name, flags=re.IGNORECASE)


def user_names(builders: Sequence[tuple[RecordingBuilder, Folder]], fallback: str) -> list[str]:
    """The name that the files give, else the folder's. A device's id serves where folders do not
    already tell the devices apart."""
    pairs = {(builder.device, folder) for builder, folder in builders if builder.device}
    devices = {device for device, _ in pairs}
    folders = {folder for _, folder in pairs}
    by_folder = len(pairs) == len(devices) == len(folders) > 1
    # Other files in a device's folder, such as its sound clips, are that device's too.
    only_device = {folder: device for device, folder in pairs if len(pairs) == len(folders)}
    names = []
    for builder, folder in builders:
        device = None if by_folder else builder.device or only_device.get(folder)
        names.append(builder.user or device or name_of(folder, fallback))
    return names


def with_spellings_joined(people: dict[str, RecordingBuilder]) -> dict[str, RecordingBuilder]:
    """Ids in the files that differ only in case or spaces are one person's, unless both log the
    same sensor at the same time. Two folders are always two people."""
    people = dict(people)
    for first, *others in spellings_of_one(people):
        for other in others:
            one, two = people[first], people[other]
            if not (one.user or two.user):
                continue
            if one.overlaps(two):
                remark = (
                    f"{first} and {other} have readings at the same time, so they are kept apart "
                    "as two people."
                )
            else:
                remark = f"The ids {first} and {other} are taken to be the same person."
                one.absorb(people.pop(other))
            one.audit.warn("files", remark)
    return people


def chosen_people(
    people: dict[str, RecordingBuilder], user: str | None
) -> dict[str, RecordingBuilder]:
    """`user` picks one of several people, or says whose the logs are."""
    if user is None or not people:
        return people
    if user in people:
        return {user: people[user]}
    if len(people) > 1 and (meant := matching_user(user, people)):
        people[meant].audit.warn("files", f"The user {user} is taken to be {meant}.")
        return {meant: people[meant]}
    if len(people) > 1 and (close := get_close_matches(user, people, n=1, cutoff=_CLOSE_SPELLING)):
        raise InputError(f"The logs have no user {user!r}. Did you mean {close[0]}?")
    if len(people) > 1 and any(builder.user for builder in people.values()):
        raise InputError(f"The logs have no user {user!r}. They have {listed(people)}.")
    merged = RecordingBuilder()
    for builder in people.values():
        merged.absorb(builder)
    if len(people) > 1:
        merged.audit.warn(
            "files", f"The folders {listed(people)} are all taken as one person, {user}."
        )
    return {user: merged}


def _home(log_files: LogFiles, folders_are_labels: bool) -> Folder:
    """The folders above a recording that could be a person's: those named by a date are not."""
    path = log_files.path
    is_zip = path[-1].lower().endswith(".zip")
    may_be_a_persons = log_files.is_folder and not is_zip and not folders_are_labels
    folders = path if may_be_a_persons else path[:-1]
    if folders and folders[-1].lower().endswith(WORKBOOK_SUFFIXES):
        folders = folders[:-1]
    if folders_are_labels:
        folders = folders[:-1]
    while len(folders) > 1 and date_in_name(folders[-1]) is not None:
        folders = folders[:-1]
    return folders
