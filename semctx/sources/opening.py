"""Whatever a user points at becomes a config and a feature table."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from annotator.errors import DataWarning, InputError
from annotator.files.file import File, single_file
from annotator.logs.given import Logs, Several, inputs_of, one_input, with_index_as_columns
from annotator.logs.listing import list_files
from annotator.tables import Table, header_of, key_of, read_table
from semctx.cleaning.spelling import likely_misspellings
from semctx.config import Config, ConfigLike, Length, with_options
from semctx.datasets.arff import read_arff
from semctx.datasets.extrasensory import is_extrasensory, read_extrasensory
from semctx.extraction.audio import expect_sound
from semctx.sources.options import LogOptions
from semctx.sources.source import Opened, open_files
from semctx.tables.columns import FEATURE_PREFIXES
from semctx.tables.contract import KNOWN_COLUMNS, TEXT_COLUMNS, feature_table
from semctx.tables.outputs import PathLike

Source: TypeAlias = PathLike | pd.DataFrame


def prepared(
    source: Logs, config: ConfigLike, options: LogOptions, window: Length | None = None
) -> tuple[Source, Config]:
    """The source as one input, and the config with the call's options."""
    settings = options.applied_to(config, window)
    if isinstance(source, Several):
        return source, settings
    given = inputs_of(source)
    if not all(_holds_features(each, settings) for each in given):
        return one_input(given, options.diary), settings
    if len(given) == 1:
        return given[0], settings
    everyone = with_options(settings, {"logs": {"user": None}})
    table = pd.concat((load_table(each, everyone) for each in given), ignore_index=True)
    if (twice := table.duplicated(["user", "time"])).any():
        user, time = table.loc[twice.idxmax(), ["user", "time"]]
        raise InputError(f"The tables have {user}'s window at {time} twice. Give each row once.")
    return table, settings


def _holds_features(given: Path | pd.DataFrame, config: Config) -> bool:
    if isinstance(given, pd.DataFrame):
        return any(key_of(str(name)).startswith(FEATURE_PREFIXES) for name in given)
    is_file = given.is_file() and not config.logs.format
    return is_file and given.suffix.lower() != ".zip" and _has_features(single_file(given), config)


def _has_features(file: File, config: Config) -> bool:
    keys = header_of(file, KNOWN_COLUMNS, config.logs.encoding)
    return any(key.startswith(FEATURE_PREFIXES) for key in keys)


def as_logs(source: Source, config: Config, refusal: str) -> tuple[PathLike, list[File]]:
    """For a call that needs raw readings: the logs and their files."""
    if isinstance(source, pd.DataFrame):
        raise InputError(f"The table {refusal}")
    if table_format(files := list_files(source), config):
        raise InputError(f"{source} {refusal}")
    return source, files


def load_table(
    source: Source, config: Config, *, use_labels: bool = True, cache: bool = False
) -> pd.DataFrame:
    return open_source(source, config).measured(use_labels=use_labels, cache=cache)


def open_source(source: Source, config: Config) -> Opened:
    if isinstance(source, pd.DataFrame):
        table = feature_table(
            Table.of_frame("The table", with_index_as_columns(source)), config.logs
        )
    elif name := table_format(files := list_files(source), config):
        for file in files:
            if file.fault:
                raise InputError(file.fault)
        table = _TABLE_READERS[name](files, config)
    else:
        expect_sound(files if "audio" in config.features.sensors else [])
        return open_files(source, files, config)
    if config.logs.labels:
        raise InputError("--labels is for logs. A table has its labels in an `activity` column.")
    return Opened(config, table)


def warn_of_misspellings(activity: pd.Series, config: Config) -> list[str]:
    known = [name for members in config.classifier.taxonomy.groups.values() for name in members]
    known += [*config.classifier.taxonomy.alone, *config.logs.aliases.values()]
    remarks = likely_misspellings(activity.value_counts().index, known)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=3)
    return remarks


def warn_if_unlabelled(table: pd.DataFrame) -> None:
    if table["activity"].isna().all():
        remark = "There are no labels to use, so the activity comes from the sensors alone."
        warnings.warn(remark, DataWarning, stacklevel=1)


def table_format(files: Sequence[File], config: Config) -> str | None:
    """The format of files that hold features; None for logs."""
    if chosen := config.logs.format:
        return chosen if chosen in _TABLE_READERS and files else None
    if is_extrasensory(files):
        return "extrasensory"
    kinds = {file.suffix for file in files}
    if ".arff" in kinds and kinds <= {".arff", ".txt", ".md", ""}:
        return "arff"
    alone = len({(file.disk, file.members) for file in files}) == 1
    return "table" if alone and _has_features(files[0], config) else None


def _read_table(files: Sequence[File], config: Config) -> pd.DataFrame:
    table = read_table(files[0], KNOWN_COLUMNS, text=TEXT_COLUMNS, encoding=config.logs.encoding)
    return feature_table(table, config.logs)


_TABLE_READERS = {"table": _read_table, "extrasensory": read_extrasensory, "arff": read_arff}
