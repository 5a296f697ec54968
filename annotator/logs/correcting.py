"""Finding the files of corrections, and laying them over each person's labels."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from annotator.audit import Audit
from annotator.clock import EARLIEST
from annotator.errors import InputError, MissingSettingError, listed
from annotator.files.file import File, single_file
from annotator.labels.corrections import Corrections, has_corrections_header, read_corrections
from annotator.labels.precedence import with_corrections
from annotator.logs.listing import sheets_of
from annotator.logs.own_outputs import CLEANED_MINUTES, SUSPECTS, own_output_kind
from annotator.logs.path_labels import LABELS_FROM_PATH
from annotator.readers.people import Folder, is_in
from annotator.recording.builder import meets
from annotator.recording.day_batches import LongRecording
from annotator.settings import ReadSettings
from annotator.user_ids import matching_user


class Layers:
    """Lays one file of corrections after another over the recordings' labels.

    `users` is from `users_meant`.
    """

    def __init__(
        self, recordings: Sequence[LongRecording], users: Mapping[str, str | None]
    ) -> None:
        self._people = {recording.outline.user: recording for recording in recordings}
        self._users = users

    def add(self, corrections: Corrections, audit: Audit) -> None:
        """`audit` takes what concerns no one person."""
        for user, own in corrections.shared_out(self._users, audit).items():
            self._correct(user, own)

    def add_found(
        self, file: File, homes: Mapping[str, Folder], settings: ReadSettings, audit: Audit
    ) -> None:
        """Rows without a user are those of the person in whose folder their file lies."""
        names = [name for name, home in homes.items() if is_in(file.folder, home)] or list(homes)
        owners = {self._users[name] for name in names}
        if owners == {None}:
            return
        users = {name: user for name, user in self._users.items() if name}
        if len(owners) == 1:
            [users[""]] = owners
        try:
            shares = read_corrections(file, settings, audit).shared_out(users, audit)
        except InputError as fault:
            # One person's own file does not stop a study of several.
            is_personal = len(owners) == 1 and len(self._people) > 1
            if isinstance(fault, MissingSettingError) or not is_personal:
                raise
            audit.skip("corrections", fault)
            return
        for user, own in shares.items():
            self._people[user].outline.audit.read_as("/".join(file.path[1:]), "corrections")
            self._correct(user, own)

    def _correct(self, user: str, own: Corrections) -> None:
        merged = [name for name, to in self._users.items() if to == user and name not in (user, "")]
        moved = own.rows["user"].isin(merged) & (own.rows["start_ns"] < EARLIEST)
        if len(merged) > 1 and moved.any():
            raise InputError(
                f"{own.source} is of {listed(merged)}, whose recordings have no clock and get "
                f"other times as one person's. Clean them with --user {user}, and correct that."
            )
        correct(self._people[user], own)


def correct(recording: LongRecording, own: Corrections) -> None:
    """Changes the recording's labels, and adds to its audit."""
    outline = recording.outline
    edits = own.edits_of(outline.spans)
    start_ns = edits.rows["start_ns"].to_numpy()
    met = np.zeros(len(start_ns), bool)
    for name, stream in recording.streams.items():
        met |= meets(name, stream.chunks, start_ns, edits.rows["end_ns"].to_numpy())
    spans = edits.checked(met, f"at a time when {outline.user} has no reading", outline.audit)
    outline.spans = with_corrections(outline.spans, spans)
    if own.stream == "corrections":  # minutes that serve as labels may still be wrong
        outline.corrections = [*outline.corrections, spans]


def named_corrections(settings: ReadSettings, given: File | None, audit: Audit) -> Corrections:
    """Those of the settings. `given` stands for a DataFrame of them."""
    file = _table_in(given or single_file(str(settings.corrections)), settings)
    corrections = read_corrections(file, settings, audit)
    if corrections.rows.empty:
        audit.warn("corrections", f"{file} corrects nothing, since no `corrected_to` is filled in.")
    audit.read_as(file.disk.name, "corrections")
    return corrections


def minutes_as_labels(
    settings: ReadSettings, given: File | None, audit: Audit
) -> Corrections | None:
    """The settings' labels, if they are a minutes.csv."""
    if settings.labels is None or settings.labels in LABELS_FROM_PATH:
        return None
    file = _table_in(given or single_file(settings.labels), settings)
    kind = own_output_kind(file)
    if kind == SUSPECTS:
        raise InputError(f"{file} lists {kind}, and is no diary. Give it with --corrections.")
    if kind != CLEANED_MINUTES:
        return None
    if has_corrections_header(file, settings.encoding):
        raise InputError(f"{file} has a column of corrections. Give it with --corrections.")
    audit.read_as(file.disk.name, "labels, a minute for each row")
    return replace(read_corrections(file, settings, audit), stream="labels")


def corrections_among(files: Sequence[File], settings: ReadSettings) -> list[File]:
    def holds_corrections(file: File) -> bool:
        try:
            return not file.fault and has_corrections_header(file, settings.encoding)
        except InputError:
            return False  # the search for recordings reports the damage

    return list(filter(holds_corrections, files))


def users_meant(found: Iterable[str], user: str | None) -> dict[str, str | None]:
    """Who each name stands for, once `user` has picked one of those found, or named them all."""
    found = list(found)
    users: dict[str, str | None]
    if user is None:
        users = {name: name for name in found}
        return users | {"": found[0]} if len(found) == 1 else users
    if picked := matching_user(user, found):
        own = picked if len(found) > 1 else user
        return dict.fromkeys(found) | {picked: own, "": own}
    return dict.fromkeys([*found, user, ""], user)


def _table_in(file: File, settings: ReadSettings) -> File:
    """A workbook's sheet of corrections, or else its first."""
    sheets = sheets_of(file)
    filled = corrections_among(sheets, settings)
    if len(filled) > 1:
        names = listed(sheet.sheet for sheet in filled)
        raise InputError(f"{file} has corrections in the sheets {names}. Put them in one.")
    return (filled or sheets)[0]
