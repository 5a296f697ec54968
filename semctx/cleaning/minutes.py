"""One person's readings as cleaned minutes."""

from typing import NamedTuple

import pandas as pd

from annotator.errors import counted
from annotator.labels.spans import no_spans
from annotator.recording.alignment import Grid
from annotator.recording.day_batches import DayBatches, LongRecording
from semctx.cleaning.looks import LOOKS_FEATURES, looks_of, with_corrected
from semctx.config import Config, FeatureSettings, load_config
from semctx.extraction.batches import warn_of_lost_labels
from semctx.extraction.families import look_back_ns
from semctx.extraction.sensors import extract
from semctx.tables.columns import COUNT_COLUMNS

_MINUTE_S = 60


class CleanedMinutes(NamedTuple):
    """`records` are the rows of minutes.csv. `movement` has the same minutes as `looks_of`
    gives them, with their counts. `corrections` are the spans whose activity has been corrected."""

    records: pd.DataFrame
    movement: pd.DataFrame
    corrections: pd.DataFrame


def cleaning_config() -> Config:
    """Cleaning is by the minute, and shows only features that every export has."""
    features = FeatureSettings(sensors=["acc", "gps"], places=False)
    return load_config().model_copy(update={"features": features})


def cleaned_minutes(person: LongRecording, stored: pd.DataFrame | None = None) -> CleanedMinutes:
    """This completes the person's audit. `stored` are the minutes of an export that have the
    service's features and counts, but have lost readings."""
    audit = person.outline.audit
    has_labels = person.outline.spans["activity"].notna().any()
    settings = LOOKS_FEATURES if has_labels else cleaning_config().features
    record_parts = []
    movement_parts = []
    for windows in DayBatches(person, Grid.of(_MINUTE_S), look_back_ns(), audit):
        audit.entries += windows.recording.audit.entries
        records = windows.records()
        looks = looks_of(extract(windows, settings), with_model=has_labels)
        record_parts.append(records)
        movement_parts.append(looks.join(records[COUNT_COLUMNS]))
    records = pd.concat(record_parts, ignore_index=True)
    movement = pd.concat(movement_parts, ignore_index=True)
    if stored is not None and len(stored):
        count = counted(len(stored), "minute")
        audit.note("files", f"{count} come from the service's features, and not from readings")
        records = _with_stored(records, stored)
        movement = _with_stored(movement, looks_of(stored).join(stored.filter(COUNT_COLUMNS)))
    for remark in warn_of_lost_labels(person.outline, records["activity"], _MINUTE_S):
        audit.warn("labels", remark)
    corrections = pd.concat([no_spans(), *person.outline.corrections]).dropna(subset="activity")
    return CleanedMinutes(records, with_corrected(movement, person.outline), corrections)


def _with_stored(table: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """The service's first release did not count a minute's readings, so a count may be missing."""
    types = table.dtypes.to_dict() | dict.fromkeys(COUNT_COLUMNS, "Int64")
    others = table[~table["time"].isin(stored["time"])].astype(types)
    stored = stored.reindex(columns=table.columns).astype(types)
    return pd.concat([others, stored]).sort_values("time", ignore_index=True)
