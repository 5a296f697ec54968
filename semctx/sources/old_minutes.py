"""Stored minutes that lack a feature family, because an earlier release or config measured them.

An export has columns for such a family all the same, with empty cells.
"""

import warnings
from contextlib import closing
from typing import NamedTuple

import pandas as pd

from annotator.errors import DataWarning, counted, listed
from annotator.recording.chunks import joined
from semctx.config import Config
from semctx.extraction.batches import extract_batches
from semctx.extraction.families import Family, Role, families_for
from semctx.sources.exports import ExportedUser
from semctx.sources.manifest import FEATURES_ONLY
from semctx.tables.columns import columns_of


class _Gap(NamedTuple):
    """A family's columns, and which minutes had readings of its sensor and yet lack them."""

    sensor: str
    columns: list[str]
    minutes: pd.Series


def completed_minutes(
    export: ExportedUser, config: Config, *, trimmed: bool, cache: bool
) -> pd.DataFrame:
    """The stored minutes. What they lack is measured from the readings, or named in a warning."""
    table = export.table(config, trimmed=trimmed)
    if export.manifest.outdated_minutes is not None:
        # A service that says this has already measured all that its readings allowed.
        gaps = _declared_gaps(export, table, config)
    elif gaps := _gaps_of_first_release(export, table, config):
        measured = _measured_again(export, table, config, trimmed=trimmed, cache=cache)
        gaps = [_fill(table, gap, measured) for gap in gaps]
    _warn_of(gaps, export)
    return table


def _stored_families(table: pd.DataFrame, config: Config) -> list[Family]:
    """An empty place column is no sign of a lack, since a fix need not state its accuracy."""
    families = [family for family in families_for(config) if family.role is Role.FEATURES]
    return [family for family in families if family.columns(config)[0] in table]


def _declared_gaps(export: ExportedUser, table: pd.DataFrame, config: Config) -> list[_Gap]:
    gaps = []
    for family in _stored_families(table, config):
        columns = list(family.columns(config))
        if set(columns) & set(export.manifest.lacking_columns):
            expired = export.counts(config)[FEATURES_ONLY]
            lacking = expired & _has_sensor(table, family.sensor) & ~_has_any(table, columns)
            gaps.append(_Gap(family.sensor, columns, lacking))
    return gaps


def _gaps_of_first_release(export: ExportedUser, table: pd.DataFrame, config: Config) -> list[_Gap]:
    """Each family that none of the minutes from the service's first release has.

    That release did not count readings, so in its minutes a sensor that had some has no count.
    """
    uncounted = export.counts(config).isna()
    gaps = []
    for family in _stored_families(table, config):
        old = uncounted.get(f"n_{family.sensor}")
        if old is None or not old.any():
            continue
        columns = list(family.columns(config))
        if not _has_any(table[old], columns).any():
            gaps.append(_Gap(family.sensor, columns, old))
    return gaps


def _measured_again(
    export: ExportedUser, table: pd.DataFrame, config: Config, *, trimmed: bool, cache: bool
) -> pd.DataFrame:
    """Row for row with the table, and empty where the export has no readings."""
    recording = export.recording(config.logs)
    with closing(extract_batches([recording], config, trimmed, cached=cache)) as parts:
        measured = joined(parts)
    return measured.set_index("time").reindex(table["time"]).set_axis(table.index)


def _fill(table: pd.DataFrame, gap: _Gap, measured: pd.DataFrame) -> _Gap:
    """Fills the table in place. Returns what is left of the gap."""
    filled = gap.minutes & _has_sensor(measured, gap.sensor)
    table.loc[filled, gap.columns] = measured.loc[filled, gap.columns]
    return gap._replace(minutes=gap.minutes & ~filled)


def _warn_of(gaps: list[_Gap], export: ExportedUser) -> None:
    gaps = [gap for gap in gaps if gap.minutes.any()]
    if not gaps:
        return
    count = int(pd.concat([gap.minutes for gap in gaps], axis=1).any(axis=1).sum())
    columns = [name for gap in gaps for name in gap.columns]
    remark = (
        f"An earlier release or config of the service stored {counted(count, 'minute')} of "
        f"{export.user} without {listed(columns, 3)}. The export has no readings to measure "
        "those features from, so they stay empty. If the service still has the readings, export "
        "the study again."
    )
    warnings.warn(remark, DataWarning, stacklevel=1)


def _has_sensor(table: pd.DataFrame, sensor: str) -> pd.Series:
    return _has_any(table, columns_of([sensor], table))


def _has_any(table: pd.DataFrame, columns: list[str]) -> pd.Series:
    return table[columns].notna().any(axis=1)
