"""The call behind semctx clean."""

from typing import Unpack

import pandas as pd

from annotator.errors import InputError
from annotator.readers.files import list_files
from annotator.readers.study import read_logs
from semctx.api.measuring import windows_of
from semctx.api.sources import (
    LogOptions,
    configured,
    table_format,
    warn_of_misspellings,
)
from semctx.cleaning import Cleaning, audit_table
from semctx.config import FeatureSettings
from semctx.config_files import ConfigLike
from semctx.features.extract import extract
from semctx.output import PathLike, check_target, whole_folder
from semctx.review import suspect_labels
from semctx.table_files import write_table

_MOVEMENT = FeatureSettings(sensors=["acc", "gps"], places=False)


def clean(
    logs: PathLike,
    out: PathLike | None = None,
    *,
    config: ConfigLike = "default",
    **options: Unpack[LogOptions],
) -> Cleaning:
    """Align labels with readings.

    `out` gets minutes.csv, audit.csv, suspects.csv and report.html.
    """
    settings = configured(config, options)
    if out is not None:
        check_target(out, folder=True)
    if table_format(list_files(logs), settings):
        raise InputError(
            f"{logs} holds features, not sensor readings, so there is nothing to clean. "
            "Give it to train, predict or evaluate."
        )
    people = [windows_of(recording, 60) for recording in read_logs(logs, settings.logs)]
    records = [windows.records() for windows in people]
    minutes = pd.concat(records, ignore_index=True)
    for remark in warn_of_misspellings(minutes["activity"], settings):
        people[0].recording.audit.warn("labels", remark)
    movement = [
        extract(windows, _MOVEMENT).join(counts.filter(regex="^n_"))
        for windows, counts in zip(people, records, strict=True)
    ]
    suspects = pd.concat(map(suspect_labels, movement), ignore_index=True)
    cleaning = Cleaning(minutes, audit_table(people), suspects)
    if out is not None:
        from semctx.report.cleaning import write_cleaning_report  # matplotlib is slow to import

        with whole_folder(out) as folder:
            for name, table in vars(cleaning).items():
                write_table(table, folder / f"{name}.csv")
            write_cleaning_report(folder / "report.html", cleaning, movement)
    return cleaning
