"""The one place that decides what a user has pointed at, and opens it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

from annotator.audit import Audit
from annotator.errors import InputError
from annotator.files.file import File, single_file
from annotator.logs.correcting import named_corrections, users_meant
from annotator.logs.given import Logs, inputs_of, one_input, with_index_as_columns
from annotator.logs.listing import list_files
from annotator.logs.own_outputs import MODEL, own_output_kind
from annotator.logs.reading import give_warnings
from annotator.tables import Table, header_of, key_of, read_table
from semctx.config import Config, ConfigLike, Length, with_options
from semctx.datasets.arff import read_arff
from semctx.datasets.extrasensory import is_extrasensory, read_extrasensory
from semctx.extraction.audio import expect_sound
from semctx.sources.corrected import corrected_table
from semctx.sources.exports import find_exports
from semctx.sources.options import LogOptions
from semctx.sources.people import ListedLogs
from semctx.sources.source import Source
from semctx.support.resources import is_bundled_model
from semctx.tables.columns import FEATURE_PREFIXES
from semctx.tables.contract import KNOWN_COLUMNS, TEXT_COLUMNS, feature_table

_FRAME_NAME = "The table"
_NO_OPTIONS = LogOptions()


def open_source(
    given: Logs,
    config: ConfigLike,
    options: LogOptions = _NO_OPTIONS,
    *,
    window: Length | None = None,
    cache: bool = False,
    table_refusal: str | None = None,
) -> Source:
    """Open logs, a study's export, or tables of features, as files or DataFrames.

    The source's config is `config` with the call's `options` and `window`. A call that needs raw
    readings gives a `table_refusal`, which follows a table's name in the error.
    """
    settings = options.applied_to(config, window)
    opened = partial(Source, config=settings, cache=cache, window_given=window is not None)
    inputs = inputs_of(given)
    is_one_path = len(inputs) == 1 and isinstance(inputs[0], Path)

    read: Callable[[Config], pd.DataFrame]
    if not is_one_path and all(_holds_features(each, settings) for each in inputs):
        name = _FRAME_NAME
        read = partial(_read_frames, inputs)
    else:
        path = one_input(inputs, options.diary, options.corrections_file)
        files = list_files(path)
        table_format = _table_format(files, settings)
        if table_format is None:
            if "audio" in settings.features.sensors and not table_refusal:
                expect_sound(files)
            return opened(ListedLogs(path, files, list(find_exports(files))))
        name = str(path)
        read = partial(_read_files, table_format, files)

    if table_refusal:
        raise InputError(f"{name} {table_refusal}")
    if settings.logs.labels:
        raise InputError(
            "--labels is for logs. A table has its labels in an `activity` column, which "
            "--corrections can change."
        )
    if settings.logs.corrections:
        return opened(_read_corrected(read, settings, options.corrections_file))
    return opened(read(settings))


def _read_corrected(
    read: Callable[[Config], pd.DataFrame], config: Config, given: File | None
) -> pd.DataFrame:
    audit = Audit()
    corrections = named_corrections(config.logs, given, audit)
    table = read(config)
    names = table["user"].unique()
    if config.logs.user and not corrections.rows["user"].isin([*names, ""]).all():
        # The corrections may know people by the names that --user has left out or replaced.
        with suppress(InputError):  # a table that names nobody
            names = read(with_options(config, {"logs": {"user": None}}))["user"].unique()
    table = corrected_table(table, corrections, users_meant(names, config.logs.user), audit)
    give_warnings(audit)
    return table


def names_a_model(given: Path | pd.DataFrame) -> bool:
    """Whether it is a model's file, or the name of a model that comes with semctx."""
    if isinstance(given, pd.DataFrame):
        return False
    if not given.exists():
        return is_bundled_model(given)
    if not given.is_file():
        return False
    return given.suffix == ".semctx" or own_output_kind(single_file(given)) == MODEL


def _holds_features(given: Path | pd.DataFrame, config: Config) -> bool:
    if isinstance(given, pd.DataFrame):
        return any(key_of(str(name)).startswith(FEATURE_PREFIXES) for name in given)
    if config.logs.format or not given.is_file() or given.suffix.lower() == ".zip":
        return False
    return _header_has_features(single_file(given), config)


def _header_has_features(file: File, config: Config) -> bool:
    keys = header_of(file, KNOWN_COLUMNS, config.logs.encoding)
    return any(key.startswith(FEATURE_PREFIXES) for key in keys)


def _table_format(files: Sequence[File], config: Config) -> str | None:
    """The format of files that hold features; None for logs."""
    if chosen := config.logs.format:
        return chosen if chosen in _TABLE_READERS and files else None
    if is_extrasensory(files):
        return "extrasensory"
    suffixes = {file.suffix for file in files}
    if ".arff" in suffixes and suffixes <= {".arff", ".txt", ".md", ""}:
        return "arff"
    # The sheets of a workbook are listed as several files.
    is_one_file = len({(file.disk, file.members) for file in files}) == 1
    return "table" if is_one_file and _header_has_features(files[0], config) else None


def _read_frames(tables: Sequence[Path | pd.DataFrame], config: Config) -> pd.DataFrame:
    """One DataFrame, or several tables as one."""
    frame = tables[0] if len(tables) == 1 else _joined_tables(tables, config)
    return feature_table(Table.of_frame(_FRAME_NAME, with_index_as_columns(frame)), config.logs)


def _joined_tables(tables: Sequence[Path | pd.DataFrame], config: Config) -> pd.DataFrame:
    everyone = with_options(config, {"logs": {"user": None, "corrections": None}})
    parts = [open_source(each, everyone).whole_table() for each in tables]
    table = pd.concat(parts, ignore_index=True)
    twice = table.duplicated(["user", "time"])
    if twice.any():
        user, time = table.loc[twice.idxmax(), ["user", "time"]]
        raise InputError(f"The tables have {user}'s window at {time} twice. Give each row once.")
    return table


def _read_files(table_format: str, files: Sequence[File], config: Config) -> pd.DataFrame:
    for file in files:
        if file.fault:
            raise InputError(file.fault)
    return _TABLE_READERS[table_format](files, config)


def _read_table(files: Sequence[File], config: Config) -> pd.DataFrame:
    table = read_table(files[0], KNOWN_COLUMNS, text=TEXT_COLUMNS, encoding=config.logs.encoding)
    return feature_table(table, config.logs)


_TABLE_READERS = {"table": _read_table, "extrasensory": read_extrasensory, "arff": read_arff}
