"""The call behind semctx clean."""

from typing import Unpack

import pandas as pd

from annotator.alignment import Grid
from annotator.day_batches import DayBatches, LongRecording
from annotator.errors import InputError
from annotator.progress import track
from annotator.readers.listing import list_files
from annotator.readers.logs import open_logs
from semctx.api.sources import (
    LogOptions,
    Logs,
    as_path,
    configured,
    table_format,
    warn_of_misspellings,
)
from semctx.cleaning.result import Cleaning, audit_table
from semctx.cleaning.suspects import suspect_labels
from semctx.config import ConfigLike, FeatureSettings
from semctx.extraction.batches import warn_of_lost_labels
from semctx.extraction.sensors import LOOK_BACK_NS, extract
from semctx.tables.outputs import PathLike, check_target, protecting_inputs, whole_folder
from semctx.tables.writing import write_table

_MINUTE_S = 60
_SHOWN = r"^\w+$|std_magnitude|periodicity|speed_mean"
_MOVEMENT = FeatureSettings(sensors=["acc", "gps"], places=False)


@protecting_inputs
def clean(
    logs: Logs,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "default",
    **options: Unpack[LogOptions],
) -> Cleaning:
    """Align labels with readings.

    `out` gets minutes.csv, audit.csv, suspects.csv and report.html.
    """
    settings, logs = configured(config, options), as_path(logs)
    if out is not None:
        check_target(out, folder=True)
    if table_format(files := list_files(logs), settings):
        raise InputError(
            f"{logs} holds features, not sensor readings, so there is nothing to clean. "
            "Give it to train, predict or evaluate."
        )
    people = open_logs(logs, settings.logs, files)
    records, movement = zip(*map(_minutes_of, track(people, "Cleaning", len(people))), strict=True)
    minutes = pd.concat(records, ignore_index=True)
    for remark in warn_of_misspellings(minutes["activity"], settings):
        people[0].outline.audit.warn("labels", remark)
    suspects = pd.concat(map(suspect_labels, movement), ignore_index=True)
    cleaning = Cleaning(minutes, audit_table([person.outline for person in people]), suspects)
    if out is not None:
        from semctx.report.cleaning import write_cleaning_report  # matplotlib is slow to import

        with whole_folder(out) as folder:
            for name, table in vars(cleaning).items():
                write_table(table, folder / f"{name}.csv")
            write_cleaning_report(folder / "report.html", cleaning, movement)
    return cleaning


def _minutes_of(person: LongRecording) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The records, and the same minutes with how the phone moved. It completes the audit."""
    audit, records, movement = person.outline.audit, [], []
    for windows in DayBatches(person, Grid.of(_MINUTE_S), LOOK_BACK_NS, audit):
        audit.entries += windows.recording.audit.entries
        records.append(windows.records())
        moved = extract(windows, _MOVEMENT).filter(regex=_SHOWN)
        movement.append(moved.join(records[-1].filter(regex="^n_")))
    minutes = pd.concat(records, ignore_index=True)
    for remark in warn_of_lost_labels(person.outline, minutes["activity"], _MINUTE_S):
        audit.warn("labels", remark)
    return minutes, pd.concat(movement, ignore_index=True)
