"""The call behind semctx clean."""

from collections.abc import Sequence

import pandas as pd

from annotator.errors import counted
from annotator.files.file import File
from annotator.logs.given import Logs
from annotator.logs.reading import open_logs
from annotator.progress import track
from annotator.recording.alignment import Grid
from annotator.recording.day_batches import DayBatches, LongRecording
from annotator.recording.recording import Recording
from semctx.api.calls import public_call
from semctx.cleaning.result import Cleaning, audit_table
from semctx.cleaning.suspects import suspect_labels
from semctx.config import Config, ConfigLike, FeatureSettings, load_config
from semctx.extraction.batches import warn_of_lost_labels
from semctx.extraction.sensors import LOOK_BACK_NS, extract
from semctx.sources.exports import Export
from semctx.sources.manifest import FEATURES_ONLY
from semctx.sources.opening import as_logs, prepared, warn_of_misspellings
from semctx.sources.options import Labels, LogOptions
from semctx.sources.source import open_files
from semctx.tables.columns import COUNT_COLUMNS
from semctx.tables.outputs import PathLike, check_target, whole_folder
from semctx.tables.writing import write_table

_MINUTE_S = 60
_SHOWN = r"^\w+$|std_magnitude|periodicity|speed_mean"
_MOVEMENT = FeatureSettings(sensors=["acc", "gps"], places=False)


@public_call
def clean(
    logs: Logs,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
) -> Cleaning:
    """Align labels with readings minute by minute, and account for every reading.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        Files, folders or zips of phone logs, or tables of plain readings.
    out : path, optional
        A folder for minutes.csv, audit.csv, suspects.csv and report.html.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user, format, labels : optional
        The logs' time zone, whose they are, and their format. `labels` is a diary's path or
        DataFrame, or "folder" or "name" to label each recording by that.

    Returns
    -------
    Cleaning
        The minutes, the audit, and the labels that the sensors contradict.

    Notes
    -----
    The rules are El-Hayek's (2015), except that unlabelled minutes are kept.

    Examples
    --------
    >>> semctx.clean("recordings", labels="folder", user="me")
    <Cleaning of me: 18 minutes, 12 labelled, 0 suspect stretches>
    """
    source, settings = prepared(logs, config, LogOptions(timezone, user, format, labels))
    if out is not None:
        check_target(out, folder=True)
    refusal = (
        "holds features, not sensor readings, so there is nothing to clean. "
        "Give it to train, predict or evaluate."
    )
    people = _people(*as_logs(source, settings, refusal), settings)
    cleaned = [_minutes_of(*person, settings) for person in track(people, "Cleaning", len(people))]
    records, movement = zip(*cleaned, strict=True)
    minutes, outlines = pd.concat(records, ignore_index=True), [p.outline for p, _ in people]
    for remark in warn_of_misspellings(minutes["activity"], settings):
        outlines[0].audit.warn("labels", remark)
    suspects = pd.concat(map(suspect_labels, movement), ignore_index=True)
    cleaning = Cleaning(minutes, audit_table(outlines), suspects)
    if out is not None:
        from semctx.report.cleaning import write_cleaning_report  # matplotlib is slow to import

        with whole_folder(out) as folder:
            for name, table in vars(cleaning).items():
                write_table(table, folder / f"{name}.csv")
            write_cleaning_report(folder / "report.html", cleaning, movement)
    return cleaning


def _people(
    logs: PathLike, files: Sequence[File], config: Config
) -> list[tuple[LongRecording, Export | None]]:
    """Each person's readings and, if they are in the service's export, its stored minutes."""
    # Cleaning is by the minute, and shows only features that every export has.
    config = load_config().model_copy(update={"logs": config.logs, "features": _MOVEMENT})
    opened = open_files(logs, files, config)
    people: list[tuple[LongRecording, Export | None]] = [(p, None) for p in opened.recordings]
    for export in opened.exports:
        person = LongRecording(Recording(export.user), {})
        if export.manifest.reading_files:
            settings = config.logs.model_copy(update={"user": export.user})
            [person] = open_logs(logs, settings, export.files)
        people.append((person, export))
    return people


def _minutes_of(
    person: LongRecording, export: Export | None, config: Config
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The records, and the same minutes with how the phone moved. It completes the audit."""
    audit, records, movement = person.outline.audit, [], []
    for windows in DayBatches(person, Grid.of(_MINUTE_S), LOOK_BACK_NS, audit):
        audit.entries += windows.recording.audit.entries
        records.append(windows.records())
        moved = extract(windows, _MOVEMENT).filter(regex=_SHOWN)
        movement.append(moved.join(records[-1].filter(regex="^n_")))
    minutes, moved = (pd.concat(parts, ignore_index=True) for parts in (records, movement))
    if export:
        config = config.model_copy(update={"features": _MOVEMENT})
        stored = export.table(config, trimmed=True).join(export.counts(config))
        if len(stored := stored[stored[FEATURES_ONLY]]):
            count = counted(len(stored), "minute")
            audit.note("files", f"{count} come from the service's features, and not from readings")
            minutes, moved = (_with_stored(table, stored) for table in (minutes, moved))
    for remark in warn_of_lost_labels(person.outline, minutes["activity"], _MINUTE_S):
        audit.warn("labels", remark)
    return minutes, moved


def _with_stored(table: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """An earlier release did not count a minute's readings, so a count may be missing."""
    types = table.dtypes.to_dict() | dict.fromkeys(COUNT_COLUMNS, "Int64")
    parts = (table[~table["time"].isin(stored["time"])], stored.reindex(columns=table.columns))
    both = pd.concat(part.astype(types) for part in parts)
    return both.sort_values("time", ignore_index=True)
