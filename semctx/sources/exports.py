"""The minutes that the service measured, read from its export.

They serve in place of the raw readings, of which some may have expired or been sound clips.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from annotator.audit import Audit
from annotator.errors import DataWarning, InputError, counted, listed
from annotator.files.digest import digest
from annotator.files.file import File
from annotator.labels.corrections import read_corrections
from annotator.labels.precedence import with_corrections
from annotator.logs.correcting import corrections_among
from annotator.logs.listing import is_documentation
from annotator.logs.reading import open_logs
from annotator.readers.people import is_in, name_of
from annotator.recording.day_batches import LongRecording
from annotator.recording.recording import Recording
from annotator.settings import ReadSettings
from annotator.tables import read_table
from semctx.config import Config, load_config
from semctx.config.idle import changed_settings
from semctx.extraction.families import columns_for
from semctx.features.audio import events
from semctx.sources.corrected import corrected_windows
from semctx.sources.manifest import FEATURES_ONLY, LABELLED, MANIFEST, WHOLE, Manifest
from semctx.tables.columns import (
    COUNT_COLUMNS,
    INDEX_COLUMNS,
    LABEL_COLUMNS,
    LABELLED_AT,
    REPORT_COLUMNS,
)
from semctx.tables.contract import KNOWN_COLUMNS, TEXT_COLUMNS, feature_table

_MOST_MANIFEST_BYTES = 2**20
# Settings that stored features or labels cannot follow.
_MEASURING_SETTINGS = (
    "window_s",
    "steps_per_window",
    "micro.upper",
    "features.rate_hz",
    "logs.labels",
    "logs.format",
    "logs.policy",
    "logs.durations.",
    "logs.calibration",
)


@dataclass(frozen=True)
class ExportedUser:
    """One user's folder in an export. `files` are all of those in it.

    `corrections` are the spans that a call lays over its labels, and `audit` is their account.
    """

    user: str
    manifest: Manifest
    manifest_file: File
    files: Sequence[File]
    corrections: pd.DataFrame | None = None
    audit: Audit = field(default_factory=Audit)

    def obstacle(self, config: Config) -> str | None:
        """Why the stored minutes cannot serve this config, if they cannot."""
        served = self.manifest.config
        chosen = set(changed_settings(config, load_config()))
        differing = chosen.intersection(changed_settings(config, served))
        if conflicts := sorted(name for name in differing if name.startswith(_MEASURING_SETTINGS)):
            return f"the service used another {listed(conflicts)}"
        # An export has no sound, so measuring its readings again would give no sound events.
        if lacking := sorted(set(columns_for(config)) - {*columns_for(served), *events.NAMES}):
            return f"the service did not measure {listed(lacking, 3)}"
        return self._edit()

    def table(self, config: Config, *, trimmed: bool) -> pd.DataFrame:
        """Every minute with its labels. If `trimmed`, a labelled one has the features of only the
        readings that its label covers, as in training."""
        whole = self._read(WHOLE, config)
        # An earlier release did not have every place column of today.
        features = [name for name in columns_for(config) if name in whole or name in events.NAMES]
        table = whole.reindex(columns=[*INDEX_COLUMNS, *REPORT_COLUMNS, *features])
        types = dict.fromkeys(LABEL_COLUMNS, "str") | {LABELLED_AT: whole["time"].dtype}
        table = table.assign(**{LABELLED_AT: None}).astype(types)
        labelled = self._read(LABELLED, config)
        if len(labelled):
            rows = pd.Index(table["time"]).get_indexer(labelled["time"])
            labelled = labelled[rows >= 0].set_axis(rows[rows >= 0])
            taken = [*REPORT_COLUMNS, *features] if trimmed else REPORT_COLUMNS
            table.loc[labelled.index, taken] = labelled.reindex(columns=taken)
        if self.corrections is not None:
            table = corrected_windows(table, self.corrections)
        return table.copy()  # the copy joins the columns' blocks again

    def counts(self, config: Config) -> pd.DataFrame:
        """Row for row with `table`: the COUNT_COLUMNS, and whether the minute has only features."""
        whole = read_table(self._derived(WHOLE), KNOWN_COLUMNS, encoding=config.logs.encoding)
        counts = pd.DataFrame({name: whole.numbers(name) for name in COUNT_COLUMNS})
        counts[FEATURES_ONLY] = True
        if self.manifest.reading_files:
            counts[FEATURES_ONLY] = whole.numbers(FEATURES_ONLY) > 0
        return counts

    def minutes_without_readings(self, config: Config) -> pd.DataFrame:
        """The trimmed minutes that cannot be measured again, with their counts."""
        minutes = self.table(config, trimmed=True).join(self.counts(config))
        return minutes[minutes[FEATURES_ONLY]]

    def recording(self, settings: ReadSettings) -> LongRecording:
        """The raw readings that the export has, which may be none."""
        recording = LongRecording(Recording(self.user), {})
        if self.manifest.reading_files:
            own = settings.model_copy(update={"user": self.user, "corrections": None})
            served = corrections_among(self.files, own)
            [recording] = open_logs(self.user, own, [f for f in self.files if f not in served])
            for file in served:
                _add_service_corrections(recording.outline, file, own)
        if self.corrections is not None:
            recording.outline.spans = with_corrections(recording.outline.spans, self.corrections)
            recording.outline.corrections.append(self.corrections)
        recording.outline.audit.entries += self.audit.entries
        return recording

    def _edit(self) -> str | None:
        """The first file that somebody has added or changed since the service wrote the folder."""
        depth = len(self.manifest_file.folder) - 1
        present = {"/".join(f.path[depth:]): f for f in self.files if not is_documentation(f)}
        written = {*self.manifest.reading_files, *self.manifest.label_files}
        for name in present:
            if name not in written and not name.startswith("derived/"):
                return f"{self.user}/{name} has been added"
        for name, first_digest in self.manifest.label_files.items():
            if name not in present or digest(present[name].read()) != first_digest:
                return f"{self.user}/{name} has been changed"
        return None

    def _read(self, name: str, config: Config) -> pd.DataFrame:
        file = self._derived(name)
        if not file.read(1):
            return pd.DataFrame()
        cells = read_table(file, KNOWN_COLUMNS, text=TEXT_COLUMNS, encoding=config.logs.encoding)
        table = feature_table(cells, config.logs.model_copy(update={"user": None}))
        return table.assign(user=self.user)

    def _derived(self, name: str) -> File:
        """A listing leaves out semctx's own tables, so they are found beside the manifest."""
        file = replace(self.manifest_file, path=(*self.manifest_file.folder, name))
        if not file.members:
            disk = file.disk.with_name(name)
            return replace(file, disk=disk, size=disk.stat().st_size if disk.exists() else 0)
        member = Path(file.members[-1]).with_name(name).as_posix()
        return replace(file, members=(*file.members[:-1], member))


def _add_service_corrections(outline: Recording, file: File, settings: ReadSettings) -> None:
    """None is lost for want of readings, since the stored minutes have them all."""
    corrections = read_corrections(file, settings, outline.audit)
    spans = corrections.checked(np.ones(len(corrections.rows), bool), "", outline.audit)
    outline.spans = with_corrections(outline.spans, spans)
    outline.corrections.append(spans)
    outline.audit.read_as(file.name, "corrections")


def find_exports(files: Sequence[File]) -> Iterator[ExportedUser]:
    """A user is named by their folder, so that renaming it renames them."""
    for file in files:
        if file.path[-2:] == ("derived", MANIFEST):
            folder = file.folder[:-1]
            user = name_of(folder, file.disk.absolute().parents[1].name)
            own_files = [other for other in files if is_in(other.folder, folder)]
            yield ExportedUser(user, _read_manifest(file), file, own_files)


def _read_manifest(file: File) -> Manifest:
    try:
        return Manifest.model_validate_json(file.read(_MOST_MANIFEST_BYTES))
    except ValidationError:
        raise InputError(
            f"{file} is damaged, or is from a newer semctx. Export it again, or upgrade."
        ) from None


def warn_of_lost_minutes(export: ExportedUser, config: Config, obstacle: str) -> None:
    lost = int(export.counts(config)[FEATURES_ONLY].sum()) if export.manifest.minutes else 0
    if not lost:
        return
    remark = (
        f"The export's raw readings are measured again, because {obstacle}. For "
        f"{counted(lost, 'minute')} of {export.user}, the export has only features, so those "
        "minutes are left out or lose their sound."
    )
    warnings.warn(remark, DataWarning, stacklevel=1)
