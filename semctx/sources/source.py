"""A source that has been opened: a table, recordings, the service's minutes, or some of each."""

import warnings
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import pandas as pd

from annotator.clock import to_ns
from annotator.errors import DataWarning, InputError, listed
from annotator.files.file import File
from annotator.labels.spans import window_labels
from annotator.logs.finding import find_recordings
from annotator.logs.listing import is_documentation
from annotator.logs.reading import open_logs
from annotator.recording.alignment import Grid
from annotator.recording.chunks import joined
from annotator.recording.day_batches import LongRecording
from semctx.config import Config
from semctx.extraction.batches import extract_batches
from semctx.sources.exports import Export, find_exports, warn_of_lost_minutes
from semctx.tables.columns import REPORT_COLUMNS
from semctx.tables.contract import of_user
from semctx.tables.outputs import PathLike


@dataclass(frozen=True)
class Opened:
    """A `table` stands alone. `exports` are those whose stored minutes suit the config."""

    config: Config
    table: pd.DataFrame | None = None
    recordings: Sequence[LongRecording] = ()
    exports: Sequence[Export] = ()

    def parts(self, *, use_labels: bool, cache: bool) -> Generator[pd.DataFrame, None, None]:
        """Logs are cut into windows and measured, a batch at a time. A table stays as it is."""
        if self.table is not None:
            yield self.table
        for export in self.exports:
            table = export.table(self.config, trimmed=use_labels)
            unlabelled = {name: table[name].iloc[:0] for name in REPORT_COLUMNS}
            yield table if use_labels else table.assign(**unlabelled)
        if self.recordings:
            yield from extract_batches(self.recordings, self.config, use_labels, cached=cache)

    def measured(self, *, use_labels: bool, cache: bool) -> pd.DataFrame:
        with closing(self.parts(use_labels=use_labels, cache=cache)) as parts:
            return joined(parts)

    def with_reports(self, *, cache: bool) -> pd.DataFrame:
        """Whole windows, as a prediction sees them, with what the person reported of each."""
        if self.table is not None:
            return self.table
        parts = [export.table(self.config, trimmed=False) for export in self.exports]
        if self.recordings:
            table = Opened(self.config, recordings=self.recordings).measured(
                use_labels=False, cache=cache
            )
            length_ns = Grid.of(self.config.window_s).length_ns
            spans = {person.outline.user: person.outline.spans for person in self.recordings}
            for user, rows in table.groupby("user"):
                labels = window_labels(to_ns(rows["time"]), length_ns, spans[user])
                table.loc[rows.index, REPORT_COLUMNS] = labels[REPORT_COLUMNS].set_axis(rows.index)
            parts.append(table)
        return joined(parts)


def open_files(logs: PathLike, files: Sequence[File], config: Config) -> Opened:
    """The service's exports give their stored minutes where they can. All else is read as logs."""
    exports = usable_exports(files, config)
    if not exports:
        return Opened(config, recordings=open_logs(logs, config.logs, files))
    own = {file for export in exports for file in export.files}
    others = [file for file in files if file not in own and not is_documentation(file)]
    recordings = _other_logs(logs, others, config) if others else []
    return of_chosen_user(Opened(config, recordings=recordings, exports=exports), logs)


def usable_exports(files: Sequence[File], config: Config) -> list[Export]:
    usable = []
    for export in find_exports(files):
        if obstacle := export.obstacle(config):
            warn_of_lost_minutes(export, config, obstacle)
        else:
            usable.append(export)
    return usable


def of_chosen_user(opened: Opened, logs: object) -> Opened:
    """Only people who have minutes, and of those the one whom the config's `user` names."""
    exports = [export for export in opened.exports if export.manifest.minutes]
    users = [*(e.user for e in exports), *(r.outline.user for r in opened.recordings)]
    if not users:
        raise InputError(f"{logs} is an export without any readings.")
    if twice := sorted({user for user in users if users.count(user) > 1}):
        raise InputError(f"{logs} holds {listed(twice)} twice. Give one export of each person.")
    people = pd.DataFrame({"user": users, "found": [*exports, *opened.recordings]})
    people = of_user(people, opened.config.logs.user, str(logs))
    chosen = list(people.itertuples(index=False))
    return Opened(
        opened.config,
        recordings=[found for _, found in chosen if isinstance(found, LongRecording)],
        exports=[replace(found, user=user) for user, found in chosen if isinstance(found, Export)],
    )


def _other_logs(logs: PathLike, files: Sequence[File], config: Config) -> list[LongRecording]:
    settings = config.logs.model_copy(update={"user": None})
    try:
        find_recordings(logs, files, settings)
    except InputError:
        remark = (
            "These files lie beside the service's export, and are not used: "
            f"{listed(file.name for file in files)}. To take labels from a diary, name it with "
            "--labels."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
        return []
    return open_logs(logs, settings, files)
