"""The people in a folder of logs, each with the service's stored minutes or with raw readings."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from annotator.audit import Audit
from annotator.errors import DataWarning, InputError, listed
from annotator.files.file import File
from annotator.logs.correcting import correct, named_corrections, users_meant
from annotator.logs.finding import find_recordings
from annotator.logs.given import Several
from annotator.logs.listing import is_documentation
from annotator.logs.reading import give_warnings, open_logs
from annotator.recording.day_batches import LongRecording
from annotator.settings import ReadSettings
from semctx.config import Config
from semctx.sources.corrected import usable_corrections
from semctx.sources.exports import ExportedUser, warn_of_lost_minutes
from semctx.tables.contract import chosen_user
from semctx.tables.outputs import PathLike


class People(NamedTuple):
    """Nobody is in both."""

    exports: Sequence[ExportedUser] = ()
    recordings: Sequence[LongRecording] = ()

    @property
    def users(self) -> list[str]:
        exported = [export.user for export in self.exports]
        return exported + [recording.outline.user for recording in self.recordings]


class ListedLogs:
    """The files at a path. They are read when first needed, and then only once."""

    def __init__(
        self, path: PathLike, files: Sequence[File], exports: Sequence[ExportedUser]
    ) -> None:
        self._path = path
        self._files = tuple(files)
        self._exports = exports
        self._read: dict[tuple[File, ...], list[LongRecording]] = {}

    def __str__(self) -> str:
        return str(self._path)

    def recordings(self, settings: ReadSettings) -> list[LongRecording]:
        """All the files, read as logs."""
        if self._files not in self._read:
            self._read[self._files] = open_logs(self._path, settings, self._files)
        return self._read[self._files]

    def people_for(self, config: Config) -> People:
        """An export gives its stored minutes if they suit the config. All else is read as logs."""
        exports = []
        for export in self._exports:
            if obstacle := export.obstacle(config):
                warn_of_lost_minutes(export, config, obstacle)
            else:
                exports.append(export)
        if not exports:
            return People(recordings=self.recordings(config.logs))
        people = People(
            exports=[export for export in exports if export.manifest.minutes],
            recordings=self._recordings_beside(exports, config.logs),
        )
        chosen = self._chosen(people, config.logs.user)
        if config.logs.corrections:
            return self._corrected(chosen, users_meant(people.users, config.logs.user), config)
        return chosen

    def _corrected(self, people: People, users: Mapping[str, str | None], config: Config) -> People:
        general = Audit()  # of what concerns no one person
        given = self._path.corrections if isinstance(self._path, Several) else None
        shares = named_corrections(config.logs, given, general).shared_out(users, general)
        exports: list[ExportedUser] = []
        for export in people.exports:
            audit = Audit() if exports else general
            spans = None
            if own := shares.get(export.user):
                spans = usable_corrections(own, export.table(config, trimmed=False), audit)
            exports.append(replace(export, corrections=spans, audit=audit))
        recordings = []
        remarks = Audit(list(general.entries))
        for recording in people.recordings:
            # The same recordings may serve another config, and are corrected again for that.
            outline = replace(recording.outline, audit=Audit())
            recordings.append(replace(recording, outline=outline))
            if own := shares.get(outline.user):
                correct(recordings[-1], own)
            remarks.entries += outline.audit.entries
            outline.audit.entries += recording.outline.audit.entries
        remarks.entries += [entry for export in exports for entry in export.audit.entries]
        give_warnings(remarks)
        return People(exports, recordings)

    def _recordings_beside(
        self, exports: Sequence[ExportedUser], settings: ReadSettings
    ) -> list[LongRecording]:
        exported = {file for export in exports for file in export.files}
        others = tuple(f for f in self._files if f not in exported and not is_documentation(f))
        if not others:
            return []
        everyone = settings.model_copy(update={"user": None, "corrections": None})
        try:
            find_recordings(self._path, others, everyone)
        except InputError:
            remark = (
                "These files lie beside the service's export, and are not used: "
                f"{listed(file.name for file in others)}. To take labels from a diary, name it "
                "with --labels."
            )
            warnings.warn(remark, DataWarning, stacklevel=1)
            return []
        if others not in self._read:
            self._read[others] = open_logs(self._path, everyone, others)
        return self._read[others]

    def _chosen(self, people: People, user: str | None) -> People:
        """`user` picks one of several people, or names the only one."""
        users = people.users
        if not users:
            raise InputError(f"{self} is an export without any readings.")
        if twice := sorted({name for name in users if users.count(name) > 1}):
            raise InputError(f"{self} holds {listed(twice)} twice. Give one export of each person.")
        if user is None:
            return people
        if len(users) == 1:
            return people._replace(exports=[replace(e, user=user) for e in people.exports])
        meant = chosen_user(user, users, str(self))
        return People(
            exports=[export for export in people.exports if export.user == meant],
            recordings=[own for own in people.recordings if own.outline.user == meant],
        )
