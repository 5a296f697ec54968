"""What a caller gives as logs: a path, a DataFrame of readings, or a list of those."""

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import pyarrow.parquet

from annotator.errors import InputError, listed
from annotator.files.file import File
from annotator.files.inputs import kind_of, user_path
from annotator.tables import Table

OneInput: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Logs: TypeAlias = OneInput | Iterable[OneInput]

DIARY_NAME = "The DataFrame of labels"
CORRECTIONS_NAME = "The DataFrame of corrections"
_OWNER = "me"  # of readings that name nobody and lie in no folder


@dataclass(frozen=True)
class Several:
    """Inputs that are read as if the folder around them held nothing else.

    `tables` were DataFrames of readings, and the `diary` and `corrections` DataFrames of labels.
    """

    paths: Sequence[Path]
    tables: Sequence[File] = ()
    diary: File | None = None
    corrections: File | None = None

    def __fspath__(self) -> str:
        if not self.paths:
            return _OWNER
        return os.path.commonpath([os.path.abspath(path) for path in self.paths])  # noqa: PTH100

    def __str__(self) -> str:
        return listed([*self.paths, *self.tables], 3)


def inputs_of(logs: Any, name: str = "Logs") -> list[Path | pd.DataFrame]:
    many = isinstance(logs, Iterable) and not isinstance(logs, str | bytes | Mapping | pd.DataFrame)
    given = list(logs) if many else [logs]
    if not given:
        raise InputError("The list of inputs is empty. Give at least one file or folder.")
    for each in given:
        if not isinstance(each, str | os.PathLike | pd.DataFrame):
            raise InputError(
                f"{name} must be a path, a DataFrame or a list of those, and not {kind_of(each)}."
            )
    paths = dict.fromkeys(Path(user_path(p)) for p in given if not isinstance(p, pd.DataFrame))
    return [*paths, *(frame for frame in given if isinstance(frame, pd.DataFrame))]


def one_input(
    logs: Logs, diary: pd.DataFrame | None = None, corrections: File | None = None
) -> os.PathLike[str]:
    if isinstance(logs, Several):
        return logs
    given = inputs_of(logs)
    paths = [path for path in given if isinstance(path, Path)]
    if len(paths) == len(given) == 1 and diary is None and corrections is None:
        return paths[0]
    frames = [frame for frame in given if isinstance(frame, pd.DataFrame)]
    tables = [
        _readings_file(frame, f"DataFrame {number}" if len(frames) > 1 else "DataFrame")
        for number, frame in enumerate(frames, 1)
    ]
    return Several(
        paths, tables, None if diary is None else typed_file(diary, DIARY_NAME), corrections
    )


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """An index of times, or a named one, holds data. Any other only numbers the rows."""
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(levels) if levels else frame


def _readings_file(frame: pd.DataFrame, name: str) -> File:
    frame = with_index_as_columns(frame)
    elapsed = {c: frame[c].dt.total_seconds() for c in frame.select_dtypes("timedelta")}
    table = Table.of_frame(f"The {name}", frame.assign(**elapsed))
    content = io.BytesIO()
    pyarrow.parquet.write_table(table.data, content, compression="none")
    return File(
        (f"{name}.parquet",), Path(table.source), content.tell(), content=content.getvalue()
    )


def typed_file(frame: pd.DataFrame, title: str) -> File:
    """As text, since a diary's cells are read as people type them."""
    frame = with_index_as_columns(frame)
    for name in frame.select_dtypes("timedelta"):
        # A length needs its unit. A bare start or end is seconds from the first reading.
        seconds = frame[name].dt.total_seconds()
        is_length = str(name).lower() in ("duration", "length")
        frame = frame.assign(
            **{name: seconds.map("{:f} s".format, na_action="ignore") if is_length else seconds}
        )
    content = frame.to_csv(index=False).encode()
    return File(("labels.csv",), Path(title), len(content), content=content)
