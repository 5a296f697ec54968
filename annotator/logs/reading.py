"""From a path to each person's Recording: find, read, attribute and label."""

import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from annotator.audit import Audit
from annotator.errors import (
    DataWarning,
    InputError,
    MissingSettingError,
    SkippedFileWarning,
    counted,
    listed,
)
from annotator.files.file import File
from annotator.files.inputs import kind_of
from annotator.files.spill import spilling
from annotator.files.uses import account_of, files_read, noting_uses
from annotator.logs.diary_owners import label_from_diaries
from annotator.logs.finding import columns_advice, find_recordings
from annotator.logs.given import Logs, Several, one_input
from annotator.logs.listing import is_documentation, list_files
from annotator.logs.path_labels import label_from_path
from annotator.progress import track
from annotator.readers.copies import Copies
from annotator.readers.people import (
    Folder,
    chosen_people,
    is_apart,
    is_in,
    person_folders,
    user_names,
    with_spellings_joined,
)
from annotator.readers.reader import LogFiles, Reader
from annotator.recording.builder import RecordingBuilder
from annotator.recording.day_batches import LongRecording
from annotator.recording.recording import Recording
from annotator.recording.six_positions import calibrated
from annotator.settings import ReadSettings


def read_logs(logs: Logs, settings: ReadSettings | None = None) -> list[Recording]:
    """Read each person's readings and labels.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        A file, a folder or a zip in any known format, or a table of plain readings.
    settings : ReadSettings, optional
        What the files do not say themselves, such as their time zone.

    Returns
    -------
    list of Recording
        One for each person, sorted by name.

    Examples
    --------
    >>> [recording] = annotator.read_logs("today.zip")
    >>> list(recording.streams)
    ['acc']
    """
    if not isinstance(settings, ReadSettings | None):
        raise InputError(f"The settings must be a ReadSettings, and not {kind_of(settings)}.")
    logs = one_input(logs)
    return [person.whole() for person in _read(logs, settings or ReadSettings(), list_files(logs))]


def open_logs(
    logs: str | os.PathLike[str], settings: ReadSettings, files: Sequence[File] = ()
) -> list[LongRecording]:
    """The same recordings, but their readings wait in a temporary file.

    `files` are those of the logs, if they are listed already.
    """
    with spilling():
        return _read(logs, settings, files or list_files(logs))


def _read(
    logs: str | os.PathLike[str], settings: ReadSettings, files: Sequence[File]
) -> list[LongRecording]:
    found, unclaimed, faulty = find_recordings(logs, files, settings)
    sources, by_label = [source for _, source in found], settings.labels == "folder"
    folders = person_folders(sources, faulty, folders_are_labels=by_label)
    builders, faults = _read_each(found, folders[: len(found)], settings)
    faults += [InputError(file.fault) for file in faulty]
    people: dict[str, RecordingBuilder] = {}
    homes: dict[str, Folder] = {}
    users = user_names(builders, Path(Path(logs).stem).stem)
    for (builder, folder), user in zip(_first_choices(builders, users), users, strict=True):
        people.setdefault(user, RecordingBuilder(builder.user or builder.device)).absorb(builder)
        homes[user] = folder
    people = with_spellings_joined(people)
    homes = {user: homes[user] for user in people}
    # The labels of someone whose logs are all lost must not go to anyone else.
    read = {folder for _, folder in builders}
    lost = [folder for folder in set(folders) - read if is_apart(folder, read)]
    unclaimed = [file for file in unclaimed if not any(is_in(file.folder, at) for at in lost)]
    diary = logs.diary if isinstance(logs, Several) else None
    unused = label_from_diaries(people, homes, unclaimed, settings, diary)
    recordings = [
        calibrated(builder.finish(user, settings), settings)
        for user, builder in sorted(chosen_people(people, settings.user).items())
    ]
    if faults and not any(recording.streams for recording in recordings):
        raise faults[0]
    for fault in faults:
        recordings[0].outline.audit.skip("files", fault)
    return _with_readings(logs, recordings, unused, settings)


def _read_each(
    found: Sequence[tuple[Reader, LogFiles]], folders: Sequence[Folder], settings: ReadSettings
) -> tuple[list[tuple[RecordingBuilder, Folder]], list[InputError]]:
    """One recording's fault does not stop the others."""
    builders, faults, copies, others = [], [], Copies(), Audit()
    for (reader, source), folder in track(zip(found, folders, strict=True), "Reading", len(found)):
        try:
            with noting_uses() as uses:
                read = list(reader.read(source, settings))
        except MissingSettingError:
            raise
        except InputError as fault:
            faults.append(fault)
            continue
        for line in account_of(source.files, uses, reader.name):
            (read[0].audit if read else others).note("files", line)
        for builder in read:
            faults += builder.faults
            kept = builder.as_duplicate() if copies.is_second(source, builder) else builder
            label_from_path(kept, source, settings.labels)
            builders.append((kept, folder))
    if faults and not builders:
        raise faults[0]
    if others.entries and not builders:
        passed = listed((entry.reason for entry in others.entries), 4)
        raise InputError(f"The logs hold no readings of motion, sound, GPS or WiFi. {passed}.")
    for builder, _ in builders[:1]:
        builder.audit.entries += others.entries
    return builders, faults


def _first_choices(
    builders: Sequence[tuple[RecordingBuilder, Folder]], users: Sequence[str]
) -> Iterator[tuple[RecordingBuilder, Folder]]:
    """A gyroscope's or a linear accelerometer's file must not join the acceleration beside it."""
    for (builder, folder), user in zip(builders, users, strict=True):
        rivals = (
            other
            for (other, at), whose in zip(builders, users, strict=True)
            if (whose, at) == (user, folder) and not other.second_choice
        )
        # Beside other sensors in one file, it would take those with it.
        if builder.second_choice and len(builder.parts) == 1 and any(map(builder.overlaps, rivals)):
            names = files_read(builder.audit)
            builder = RecordingBuilder(builder.user, builder.device)
            for name in names:
                builder.audit.note(
                    "files",
                    f"{name}: passed over, as a better file has that sensor for the same time",
                )
        yield builder, folder


def _with_readings(
    logs: object, recordings: list[LongRecording], unused: Sequence[File], settings: ReadSettings
) -> list[LongRecording]:
    unused = [f for f in unused if not is_documentation(f) and "derived" not in f.folder]
    if unused and recordings:
        names = listed("/".join(file.path[1:]) for file in unused)
        recordings[0].outline.audit.warn(
            "files", f"{counted(len(unused), 'file')} not recognised: {names}."
        )
        if "map them" in (advice := columns_advice(unused, settings)):
            recordings[0].outline.audit.note("files", advice)
    entries = [entry for recording in recordings for entry in recording.outline.audit.entries]
    remarks = {entry.reason: entry.skips_file for entry in entries if entry.outcome == "warning"}
    if not any(recording.streams for recording in recordings):
        causes = [*remarks] or [f"Dropped: {e.reason}." for e in entries if e.outcome == "dropped"]
        causes += [f"{e.reason}." for e in entries if ": passed over" in e.reason]
        raise InputError(
            " ".join(
                [f"{logs} holds no usable readings of motion, sound, GPS or WiFi.", *causes[:4]]
            )
        )
    for remark, skips_file in remarks.items():
        warnings.warn(remark, SkippedFileWarning if skips_file else DataWarning, stacklevel=4)
    return recordings
