"""Whatever a user points at becomes a config and a feature table."""

import re
import warnings
from pathlib import Path
from typing import TypeAlias, TypedDict

import pandas as pd

from annotator.alignment import align
from annotator.errors import DataWarning, InputError
from annotator.progress import track
from annotator.readers import read_logs
from annotator.readers.files import File, list_files, single_file
from annotator.readers.tables import Table, header_of, read_table
from semctx.config import Config
from semctx.config_files import ConfigLike, load_config, seconds_in, with_options
from semctx.datasets.extrasensory import is_extrasensory, read_extrasensory
from semctx.features.extract import extract
from semctx.output import PathLike
from semctx.review import likely_misspellings
from semctx.table import FEATURE_PREFIXES, feature_table

Source: TypeAlias = PathLike | pd.DataFrame

_FEATURE = f"({'|'.join(map(re.escape, FEATURE_PREFIXES))}).*"
_TEXT = "user|activity|location|companions|place.access_points"


class LogOptions(TypedDict, total=False):
    """Settings of a config's [logs] section that can be given with a call."""

    timezone: str | None
    user: str | None
    format: str | None
    labels: PathLike | None


def configured(
    config: ConfigLike, options: LogOptions, window: str | float | None = None
) -> Config:
    if unknown := options.keys() - LogOptions.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    logs = {name: str(value) for name, value in options.items() if value is not None}
    window_s = {} if window is None else {"window_s": seconds_in(window)}
    return with_options(load_config(config), {"logs": logs, **window_s})


def load_table(source: Source, config: Config, *, use_labels: bool = True) -> pd.DataFrame:
    """Logs are cut into windows and measured. A table keeps its rows as they are."""
    table = _ready_table(source, config)
    if table is None:
        return _table_of_logs(source, config, use_labels)
    if config.logs.labels:
        raise InputError("--labels is for logs. A table has its labels in an `activity` column.")
    return table


def warn_of_misspellings(activity: pd.Series, config: Config) -> list[str]:
    known = [name for members in config.classifier.taxonomy.groups.values() for name in members]
    known += [*config.classifier.taxonomy.alone, *config.logs.aliases.values()]
    remarks = likely_misspellings(activity.value_counts().index, known)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)
    return remarks


def _ready_table(source: Source, config: Config) -> pd.DataFrame | None:
    settings = config.logs
    if isinstance(source, pd.DataFrame):
        return feature_table(Table.of_frame("The table", source), settings)
    files = list_files(source)
    if settings.format == "extrasensory" or (not settings.format and is_extrasensory(files)):
        return read_extrasensory(files, config)
    if settings.format == "table" or (not settings.format and _is_table(source, files, config)):
        known = f"time|end|{_TEXT}|{_FEATURE}"
        return feature_table(
            read_table(single_file(source), known, text=_TEXT, encoding=settings.encoding), settings
        )
    return None


def _is_table(source: PathLike, files: list[File], config: Config) -> bool:
    if len(files) != 1 or files[0].members or Path(source).is_dir():
        return False
    keys = header_of(files[0], f"time|{_TEXT}|{_FEATURE}", config.logs.encoding)
    return any(key.startswith(FEATURE_PREFIXES) for key in keys)


def _table_of_logs(logs: PathLike, config: Config, use_labels: bool) -> pd.DataFrame:
    recordings = read_logs(logs, config.logs)
    features = config.features
    tables = [
        extract(
            align(recording, window_s=config.window_s, use_labels=use_labels),
            features.sensors,
            places=features.places,
        )
        for recording in track(recordings, "Measuring", len(recordings))
    ]
    return pd.concat(tables, ignore_index=True)
