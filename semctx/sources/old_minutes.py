"""Minutes that the service's first release stored, which lack some feature families.

An export has columns for those families all the same, so only the empty cells show the lack.
"""

import warnings
from contextlib import closing

import pandas as pd

from annotator.errors import DataWarning, counted, listed
from annotator.recording.chunks import joined
from semctx.config import Config
from semctx.extraction.batches import extract_batches
from semctx.extraction.families import Family, families_for
from semctx.sources.exports import ExportedUser
from semctx.tables.columns import columns_of


def completed_minutes(
    export: ExportedUser, config: Config, *, trimmed: bool, cache: bool
) -> pd.DataFrame:
    """The stored minutes. What old ones lack is measured, where their readings are there."""
    table = export.table(config, trimmed=trimmed)
    gaps = _gaps(table, export.counts(config), config)
    if not gaps:
        return table
    measured = _measured_again(export, table, config, trimmed=trimmed, cache=cache)
    unmended = pd.Series(False, table.index)
    lost_columns: list[str] = []
    for family, old in gaps:
        columns = family.columns(config)
        has_readings = measured[columns_of([family.sensor], measured)].notna().any(axis=1)
        table.loc[old & has_readings, columns] = measured.loc[old & has_readings, columns]
        if (old & ~has_readings).any():
            unmended |= old & ~has_readings
            lost_columns += columns
    if lost_columns:
        remark = (
            f"An earlier release of the service stored {counted(int(unmended.sum()), 'minute')} "
            f"of {export.user} without {listed(lost_columns, 3)}, and the export has no readings "
            "to measure those features from, so they stay empty. If the service still has the "
            "readings, export the study with them."
        )
        warnings.warn(remark, DataWarning, stacklevel=1)
    return table


def _gaps(
    table: pd.DataFrame, counts: pd.DataFrame, config: Config
) -> list[tuple[Family, pd.Series]]:
    """Each family that none of the old minutes has, with those of them that had its sensor."""
    gaps = []
    for family in families_for(config):
        # The first release did not count readings, so a sensor that had some has no count.
        count = counts.get(f"n_{family.sensor}")
        if count is None or not (old := count.isna()).any():
            continue
        stored = table.loc[old, table.columns.intersection(family.columns(config))]
        if not stored.empty and stored.isna().all(axis=None):
            gaps.append((family, old))
    return gaps


def _measured_again(
    export: ExportedUser, table: pd.DataFrame, config: Config, *, trimmed: bool, cache: bool
) -> pd.DataFrame:
    """Row for row with the table, and empty where the export has no readings."""
    recording = export.recording(config.logs)
    with closing(extract_batches([recording], config, trimmed, cached=cache)) as parts:
        measured = joined(parts)
    return measured.set_index("time").reindex(table["time"]).set_axis(table.index)
