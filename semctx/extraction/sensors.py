"""A person's windows become rows of the feature table."""

import warnings

import pandas as pd

from annotator.clock import SECOND
from annotator.errors import DataWarning
from annotator.recording.alignment import Windows
from semctx.config import Config, FeatureSettings
from semctx.extraction.families import families_for, measure_families
from semctx.tables.columns import REPORT_COLUMNS


def extract(windows: Windows, settings: FeatureSettings) -> pd.DataFrame:
    """One row a window. A sensor that is missing leaves its columns empty."""
    config = Config(window_s=windows.length_ns / SECOND, features=settings)
    columns, remarks = measure_families(families_for(config), windows, config)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=1)
    return table_of(windows, columns)


def table_of(windows: Windows, columns: pd.DataFrame) -> pd.DataFrame:
    """Who, when and what was reported, followed by the measured columns."""
    return pd.concat([windows.index(), windows.labels[REPORT_COLUMNS], columns], axis=1)
