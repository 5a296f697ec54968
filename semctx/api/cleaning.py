"""The call behind semctx clean."""

import warnings
from collections.abc import Sequence

import pandas as pd

from annotator.errors import DataWarning, counted
from annotator.logs.given import Logs, inputs_of
from annotator.progress import track
from semctx.api.calls import public_call
from semctx.cleaning.minutes import cleaned_minutes, cleaning_config
from semctx.cleaning.readings import write_readings
from semctx.cleaning.result import Cleaning, audit_table
from semctx.cleaning.shift import warn_of_shift
from semctx.cleaning.suspects import review_labels
from semctx.config import ConfigLike
from semctx.report.folders import check_cleaning_target, check_readings_target, write_cleaning
from semctx.sources.labelled import warn_of_misspellings
from semctx.sources.opening import open_source
from semctx.sources.options import Labels, LogOptions
from semctx.tables.outputs import PathLike, whole_folder

_TABLE_REFUSAL = (
    "holds features, not sensor readings, so there is nothing to clean. "
    "Give it to train, predict or evaluate."
)


@public_call
def clean(
    logs: Logs,
    out: PathLike | None = None,
    *,
    readings: bool = False,
    config: ConfigLike = "default",
    timezone: str | None = None,
    user: str | None = None,
    format: str | None = None,
    labels: Labels = None,
    corrections: Labels = None,
) -> Cleaning:
    """Align labels with readings minute by minute, and account for every reading.

    Parameters
    ----------
    logs : path, DataFrame or list of those
        Files, folders or zips of phone logs, or tables of plain readings.
    out : path, optional
        A folder for minutes.csv, audit.csv, suspects.csv and report.html.
    readings : bool
        Whether to write the readings with their labels too, as readings.parquet. Every call then
        takes the folder as its logs.
    config : str, path or dict
        A preset's name, a TOML file, or a dictionary of settings.
    timezone, user, format, labels, corrections : optional
        The logs' time zone, whose they are, and their format. `labels` is a diary's path or
        DataFrame, or "folder" or "name" to label each recording by that. `corrections` is a
        path or DataFrame whose labels override all others.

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
    logs = inputs_of(logs)  # an iterator could be gone through only once
    if out is not None:
        check_cleaning_target(out)
    if readings:
        check_readings_target(out, logs)
    options = LogOptions(timezone, user, format, labels, corrections)
    source = open_source(logs, config, options, table_refusal=_TABLE_REFUSAL)
    by_minute = source.with_config(cleaning_config())
    people = [(recording, None) for recording in by_minute.people.recordings] + [
        (export.recording(source.config.logs), export.minutes_without_readings(by_minute.config))
        for export in by_minute.people.exports
    ]
    cleaned = [
        cleaned_minutes(recording, stored)
        for recording, stored in track(people, "Cleaning", len(people))
    ]
    minutes = pd.concat([person.records for person in cleaned], ignore_index=True)
    movement = [person.movement for person in cleaned]
    outlines = [recording.outline for recording, _ in people]
    for remark in warn_of_misspellings(minutes["activity"], source.config):
        outlines[0].audit.warn("labels", remark)
    taxonomy = source.config.classifier.taxonomy
    for outline, looks in zip(outlines, movement, strict=True):
        warn_of_shift(outline, looks, taxonomy)
    review = review_labels(pd.concat(movement, ignore_index=True), taxonomy)
    cleaning = Cleaning(minutes, audit_table(outlines), review.suspects, review.unchecked)
    if out is None:
        return cleaning
    with whole_folder(out) as folder:
        write_cleaning(cleaning, cleaned, folder)
        if readings:
            _warn_of_minutes_without_readings([stored for _, stored in people])
            recordings = [recording for recording, _ in people]
            write_readings(recordings, source.config.logs.calibration, folder)
    return cleaning


def _warn_of_minutes_without_readings(stored: Sequence[pd.DataFrame | None]) -> None:
    if count := sum(len(minutes) for minutes in stored if minutes is not None):
        remark = (
            f"For {counted(count, 'minute')}, the export has only features, which readings.parquet "
            "cannot hold. To train on those too, give the export itself."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
