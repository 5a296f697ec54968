"""From a path to each person's Recording: find, read, attribute and label."""

import os
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from annotator.apps import cleaned
from annotator.audit import Audit, EntryKind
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
from annotator.files.uses import account_of, noting_uses
from annotator.logs.correcting import (
    Layers,
    corrections_among,
    minutes_as_labels,
    named_corrections,
    users_meant,
)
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
    given = logs if isinstance(logs, Several) else Several([])
    corrections = corrections_among(files, settings)
    others = [file for file in files if file not in corrections]
    found, unclaimed, faulty = find_recordings(logs, others or files, settings)
    folders = person_folders(
        [log_files for _, log_files in found],
        faulty,
        folders_are_labels=settings.labels == "folder",
    )
    builders, faults = _read_each(found, folders[: len(found)], settings)
    faults += [InputError(file.fault) for file in faulty]
    people, homes = _people(builders, fallback=Path(Path(logs).stem).stem)
    # The labels of someone whose logs are all lost must not go to anyone else.
    read = {folder for _, folder in builders}
    lost = [folder for folder in set(folders) - read if is_apart(folder, read)]
    unclaimed = [file for file in unclaimed if not any(is_in(file.folder, at) for at in lost)]
    corrections = [file for file in corrections if not any(is_in(file.folder, at) for at in lost)]
    general = Audit()  # of what concerns no one person
    _warn_if_cleaned_among_others(found, general)
    if minutes := minutes_as_labels(settings, given.diary, general):
        for builder in people.values():
            builder.labels.forget(f"replaced by {Path(minutes.source).name}", builder.audit)
        unused = _other_than(settings.labels, unclaimed)
    else:
        unused = label_from_diaries(people, homes, unclaimed, settings, given.diary)
    recordings = [
        calibrated(builder.finish(user, settings), settings)
        for user, builder in sorted(chosen_people(people, settings.user).items())
    ]
    if faults and not any(recording.streams for recording in recordings):
        raise faults[0]
    if recordings:
        # Each of these overrides those before it.
        layers = Layers(recordings, users_meant(people, settings.user))
        if minutes:
            layers.add(minutes, general)
        for file in _other_than(settings.corrections, _other_than(settings.labels, corrections)):
            layers.add_found(file, homes, settings, general)
        if settings.corrections:
            layers.add(named_corrections(settings, given.corrections, general), general)
        recordings[0].outline.audit.entries += general.entries
    for fault in faults:
        recordings[0].outline.audit.skip("files", fault)
    if recordings:
        _note_unrecognised(unused, recordings[0].outline.audit, settings)
    audit = Audit([entry for recording in recordings for entry in recording.outline.audit.entries])
    if not any(recording.streams for recording in recordings):
        raise _nothing_usable(logs, audit)
    give_warnings(audit)
    return recordings


def _warn_if_cleaned_among_others(found: Sequence[tuple[Reader, LogFiles]], audit: Audit) -> None:
    tables = [log_files.files[0] for reader, log_files in found if reader is cleaned.READER]
    if 0 < len(tables) < len(found):
        audit.warn(
            "files",
            f"The cleaned readings in {tables[0].disk.parent} are read together with other logs. "
            "If they were made from those, give only one of the two.",
        )


def _other_than(path: str | None, files: Sequence[File]) -> list[File]:
    return [file for file in files if not path or file.disk.resolve() != Path(path).resolve()]


def _read_each(
    found: Sequence[tuple[Reader, LogFiles]], folders: Sequence[Folder], settings: ReadSettings
) -> tuple[list[tuple[RecordingBuilder, Folder]], list[InputError]]:
    """One recording's fault does not stop the others."""
    builders: list[tuple[RecordingBuilder, Folder]] = []
    faults = []
    copies = Copies()
    ownerless = Audit()  # of files that gave nobody any readings
    recordings = track(zip(found, folders, strict=True), "Reading", len(found))
    for (reader, log_files), folder in recordings:
        try:
            with noting_uses() as uses:
                read = list(reader.read(log_files, settings))
        except MissingSettingError:
            raise
        except InputError as fault:
            faults.append(fault)
            continue
        audit = read[0].audit if read else ownerless
        audit.entries += account_of(log_files.files, uses, reader.name).entries
        for builder in read:
            faults += builder.faults
            kept = builder.as_duplicate() if copies.is_second(log_files, builder) else builder
            if not reader.keeps_labels:
                label_from_path(kept, log_files, settings.labels)
            builders.append((kept, folder))
    if builders:
        first, _ = builders[0]
        first.audit.entries += ownerless.entries
    elif faults:
        raise faults[0]
    elif ownerless.entries:
        passed = listed((entry.reason for entry in ownerless.entries), 4)
        raise InputError(f"The logs hold no readings of motion, sound, GPS or WiFi. {passed}.")
    return builders, faults


def _people(
    builders: Sequence[tuple[RecordingBuilder, Folder]], fallback: str
) -> tuple[dict[str, RecordingBuilder], dict[str, Folder]]:
    """All that was found of each person, and each person's folder."""
    people: dict[str, RecordingBuilder] = {}
    homes: dict[str, Folder] = {}
    users = user_names(builders, fallback)
    for (builder, folder), user in zip(_first_choices(builders, users), users, strict=True):
        people.setdefault(user, RecordingBuilder(builder.user or builder.device)).absorb(builder)
        homes[user] = folder
    people = with_spellings_joined(people)
    return people, {user: homes[user] for user in people}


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
        # A file that has other sensors too is kept, since they would be lost with it.
        if builder.second_choice and len(builder.parts) == 1 and any(map(builder.overlaps, rivals)):
            read = builder.audit.of_kind(EntryKind.FILE_READ)
            builder = RecordingBuilder(builder.user, builder.device)
            for entry in read:
                builder.audit.passed_over(
                    entry.files, "a better file has that sensor for the same time"
                )
        yield builder, folder


def _note_unrecognised(files: Sequence[File], audit: Audit, settings: ReadSettings) -> None:
    files = [file for file in files if not is_documentation(file) and "derived" not in file.folder]
    if files:
        names = listed("/".join(file.path[1:]) for file in files)
        audit.warn("files", f"{counted(len(files), 'file')} not recognised: {names}.")
        if advice := columns_advice(files, settings):
            audit.note("files", advice)


def _nothing_usable(logs: object, audit: Audit) -> InputError:
    causes = list(dict.fromkeys(entry.reason for entry in audit.with_outcome("warning")))
    if not causes:
        causes = [f"Dropped: {entry.reason}." for entry in audit.with_outcome("dropped")]
    causes += [f"{entry.reason}." for entry in audit.of_kind(EntryKind.FILE_PASSED_OVER)]
    problem = f"{logs} holds no usable readings of motion, sound, GPS or WiFi."
    return InputError(" ".join([problem, *causes[:4]]))


def give_warnings(audit: Audit) -> None:
    kinds = {entry.reason: entry.kind for entry in audit.with_outcome("warning")}
    for text, kind in kinds.items():
        category = SkippedFileWarning if kind is EntryKind.FILE_SKIPPED else DataWarning
        warnings.warn(text, category, stacklevel=4)
