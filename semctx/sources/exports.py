"""The minutes that the service measured, read from its export.

They serve in place of the raw readings, of which some may have expired or been sound clips.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from annotator.errors import DataWarning, InputError, counted, listed
from annotator.files.file import File
from annotator.labels.normaliser import normal_labels
from annotator.logs.listing import is_documentation
from annotator.readers.people import is_in, name_of
from annotator.recording.alignment import align
from annotator.recording.recording import Recording
from annotator.tables import read_table
from semctx.config import Config, load_config
from semctx.config.idle import changed_settings
from semctx.extraction.sensors import sensor_columns
from semctx.sources.manifest import FEATURES_ONLY, LABELLED, MANIFEST, WHOLE, Manifest, digest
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
_OF_MEASURING = (
    *("window_s", "steps_per_window", "micro.upper", "features.rate_hz"),
    *("logs.labels", "logs.format", "logs.policy", "logs.durations.", "logs.calibration"),
)


def columns_for(config: Config) -> list[str]:
    """The columns that measuring gives, but for those of micro activities."""
    return list(sensor_columns(align(Recording("")), config.features)[0])


@dataclass(frozen=True)
class Export:
    """One user's folder. `files` are all of those in it."""

    user: str
    manifest: Manifest
    manifest_file: File
    files: Sequence[File]

    def obstacle(self, config: Config) -> str | None:
        """Why the stored minutes cannot serve this config, if they cannot."""
        served = self.manifest.config
        changed = set(changed_settings(config, served)) & set(
            changed_settings(config, load_config())
        )
        if differing := sorted(name for name in changed if name.startswith(_OF_MEASURING)):
            return f"the service used another {listed(differing)}"
        if lacking := sorted(set(columns_for(config)) - set(columns_for(served))):
            return f"the service did not measure {listed(lacking, 3)}"
        return self._edits()

    def _edits(self) -> str | None:
        depth = len(self.manifest_file.folder) - 1
        own = {"/".join(f.path[depth:]): f for f in self.files if not is_documentation(f)}
        known = {*self.manifest.reading_files, *self.manifest.label_files}
        for name in own:
            if name not in known and not name.startswith("derived/"):
                return f"{self.user}/{name} has been added"
        for name, written in self.manifest.label_files.items():
            if name not in own or digest(own[name].read()) != written:
                return f"{self.user}/{name} has been changed"
        return None

    def table(self, config: Config, *, trimmed: bool) -> pd.DataFrame:
        """Every minute with its labels. If `trimmed`, a labelled one has the features of only the
        readings that its label covers, as in training."""
        whole = self._read(WHOLE, config)
        columns = [*INDEX_COLUMNS, *REPORT_COLUMNS, *columns_for(config)]
        types = dict.fromkeys(LABEL_COLUMNS, "str") | {LABELLED_AT: whole["time"].dtype}
        table = whole.reindex(columns=columns).assign(**{LABELLED_AT: None}).astype(types)
        if len(labelled := self._read(LABELLED, config)):
            rows = pd.Index(table["time"]).get_indexer(labelled["time"])
            labelled = labelled[rows >= 0].set_axis(rows[rows >= 0])
            taken = columns[len(INDEX_COLUMNS) :] if trimmed else REPORT_COLUMNS
            table.loc[labelled.index, taken] = labelled[taken]
        aliases = config.logs.final_aliases
        tidied = {name: normal_labels(table[name], aliases) for name in LABEL_COLUMNS}
        return table.copy().assign(**tidied)  # the copy joins the columns' blocks again

    def counts(self, config: Config) -> pd.DataFrame:
        """Row for row with `table`: the COUNT_COLUMNS, and whether the minute has only features."""
        source = read_table(self._derived(WHOLE), KNOWN_COLUMNS, encoding=config.logs.encoding)
        counts = pd.DataFrame({name: source.numbers(name) for name in COUNT_COLUMNS})
        lost = (source.numbers(FEATURES_ONLY) > 0) | (not self.manifest.reading_files)
        return counts.assign(**{FEATURES_ONLY: lost})

    def _read(self, name: str, config: Config) -> pd.DataFrame:
        if not (file := self._derived(name)).read(1):
            return pd.DataFrame()
        source = read_table(file, KNOWN_COLUMNS, text=TEXT_COLUMNS, encoding=config.logs.encoding)
        table = feature_table(source, config.logs.model_copy(update={"user": None}))
        return table.assign(user=self.user)

    def _derived(self, name: str) -> File:
        """Listings pass over semctx's own tables, so it is found beside the manifest."""
        file = replace(self.manifest_file, path=(*self.manifest_file.folder, name))
        if not file.members:
            disk = file.disk.with_name(name)
            return replace(file, disk=disk, size=disk.stat().st_size if disk.exists() else 0)
        member = Path(file.members[-1]).with_name(name).as_posix()
        return replace(file, members=(*file.members[:-1], member))


def find_exports(files: Sequence[File]) -> Iterator[Export]:
    """A user is named by their folder, so that renaming it renames them."""
    for file in files:
        if file.path[-2:] == ("derived", MANIFEST):
            try:
                manifest = Manifest.model_validate_json(file.read(_MOST_MANIFEST_BYTES))
            except ValidationError:
                raise InputError(
                    f"{file} is damaged, or is from a newer semctx. Export it again, or upgrade."
                ) from None
            folder = file.folder[:-1]
            own = [other for other in files if is_in(other.folder, folder)]
            yield Export(name_of(folder, file.disk.absolute().parents[1].name), manifest, file, own)


def warn_of_lost_minutes(export: Export, config: Config, obstacle: str) -> None:
    lost = int(export.counts(config)[FEATURES_ONLY].sum()) if export.manifest.minutes else 0
    if not lost:
        return
    remark = (
        f"The export's raw readings are measured again, because {obstacle}. For "
        f"{counted(lost, 'minute')} of {export.user}, the export has only features, so those "
        "minutes are left out or lose their sound."
    )
    warnings.warn(remark, DataWarning, stacklevel=1)
