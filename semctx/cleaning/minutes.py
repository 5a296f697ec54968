"""One person's readings as cleaned minutes."""

from typing import NamedTuple

import pandas as pd

from annotator.errors import counted
from annotator.recording.alignment import Grid
from annotator.recording.day_batches import DayBatches, LongRecording
from semctx.config import Config, FeatureSettings, load_config
from semctx.extraction.batches import warn_of_lost_labels
from semctx.extraction.families import look_back_ns
from semctx.extraction.sensors import extract
from semctx.tables.columns import COUNT_COLUMNS, INDEX_COLUMNS, REPORT_COLUMNS

_MINUTE_S = 60
# What the search for suspect labels reads, and the report draws.
_MOVEMENT_FEATURES = ["acc.std_magnitude", "acc.periodicity", "gps.speed_mean"]


class CleanedMinutes(NamedTuple):
    """`records` are the rows of minutes.csv. `movement` has the same minutes with the features
    that show how the phone moved."""

    records: pd.DataFrame
    movement: pd.DataFrame


def cleaning_config() -> Config:
    """Cleaning is by the minute, and shows only features that every export has."""
    features = FeatureSettings(sensors=["acc", "gps"], places=False)
    return load_config().model_copy(update={"features": features})


def cleaned_minutes(person: LongRecording, stored: pd.DataFrame | None = None) -> CleanedMinutes:
    """This completes the person's audit. `stored` are the minutes of an export that have the
    service's features and counts, but have lost readings."""
    audit = person.outline.audit
    settings = cleaning_config().features
    record_parts = []
    movement_parts = []
    for windows in DayBatches(person, Grid.of(_MINUTE_S), look_back_ns(), audit):
        audit.entries += windows.recording.audit.entries
        records = windows.records()
        features = extract(windows, settings)[INDEX_COLUMNS + REPORT_COLUMNS + _MOVEMENT_FEATURES]
        record_parts.append(records)
        movement_parts.append(features.join(records[COUNT_COLUMNS]))
    records = pd.concat(record_parts, ignore_index=True)
    movement = pd.concat(movement_parts, ignore_index=True)
    if stored is not None and len(stored):
        count = counted(len(stored), "minute")
        audit.note("files", f"{count} come from the service's features, and not from readings")
        records = _with_stored(records, stored)
        movement = _with_stored(movement, stored)
    for remark in warn_of_lost_labels(person.outline, records["activity"], _MINUTE_S):
        audit.warn("labels", remark)
    return CleanedMinutes(records, movement)


def _with_stored(table: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """The service's first release did not count a minute's readings, so a count may be missing."""
    types = table.dtypes.to_dict() | dict.fromkeys(COUNT_COLUMNS, "Int64")
    others = table[~table["time"].isin(stored["time"])].astype(types)
    stored = stored.reindex(columns=table.columns).astype(types)
    return pd.concat([others, stored]).sort_values("time", ignore_index=True)
