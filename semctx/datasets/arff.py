"""WEKA's ARFF files, such as WISDM's, to and from a feature table."""

import csv
import re
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from annotator.apps.wisdm import ACTIVITIES
from annotator.clock import SECOND, format_times, to_ns
from annotator.errors import DataWarning, InputError
from annotator.files.file import File
from annotator.readers.rows import NO_CLOCK
from annotator.tables import Table, key_of
from annotator.tables.encoding import to_utf8
from annotator.tables.table import CUT_OFF
from semctx.config import Config
from semctx.tables.columns import FEATURE_PREFIXES, feature_columns
from semctx.tables.contract import feature_table
from semctx.tables.outputs import PathLike, whole_file

_ATTRIBUTE = re.compile(r"""^\s*@attribute\s+("[^"]*"|'[^']*'|[^\s{]+)\s*(\S.*)""", re.I | re.M)
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_NOT_FEATURES = ("unique_id", "user", "class", "activity", "time", "end")
_WISDM_WINDOW_S = 10


def read_arff(files: Sequence[File], config: Config) -> pd.DataFrame:
    """Features without a sensor's prefix are taken as the accelerometer's.

    Rows without times follow each other in the file's order, 10 s apart.
    """
    files = [file for file in files if file.suffix == ".arff"] or files[:1]
    rows = pd.concat([_rows(file, config.logs.encoding) for file in files], ignore_index=True)
    if "time" not in rows:
        warnings.warn(NO_CLOCK, DataWarning, stacklevel=1)
        start = rows.groupby("user").cumcount().to_numpy() * _WISDM_WINDOW_S * SECOND
        unknown = np.full(len(rows), np.nan)
        rows["time"] = format_times(start, unknown)
        rows["end"] = format_times(start + _WISDM_WINDOW_S * SECOND, unknown)
    return feature_table(Table.of_frame(str(files[0]), rows), config.logs)


def _rows(file: File, encoding: str | None) -> pd.DataFrame:
    data, remarks = to_utf8(file.read(), str(file), encoding)
    text = re.sub("\r\n?", "\n", data.decode())
    header, *rest = re.split(r"(?im)^\s*@data\s*$", text, maxsplit=1)
    attributes = _ATTRIBUTE.findall(header)
    kinds = {key_of(name.strip("\"'")): kind.split()[0].lower() for name, kind in attributes}
    if not rest or not kinds:
        raise InputError(f"{file} is not an ARFF file: it needs @attribute lines, and then @data.")
    [body] = rest
    lines = [line.strip() for line in body.split("\n") if line.strip()[:1] not in ("", "%")]
    quote = "'" if re.search(r"(^|,)\s*'", body, re.M) else '"'
    zeros = [_first_value(kind) for _, kind in attributes]
    rows = [_cells(line, quote, zeros) for line in lines]
    if rows and len(rows[-1]) < len(kinds) and not body.endswith("\n"):
        remarks.append(f"{file}: {CUT_OFF}, and is left out.")
        rows.pop()
    for number, row in enumerate(rows, 1):
        if len(row) != len(kinds):
            raise InputError(
                f"{file}, data row {number}: {len(row)} values for {len(kinds)} attributes."
            )
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=1)
    cells = pd.DataFrame(rows, columns=list(kinds), dtype="str").replace("?", "")
    return _named(cells, kinds, file)


def _cells(line: str, quote: str, zeros: list[str]) -> list[str]:
    """A row's cells, without its comment or weight. `zeros` are what a sparse row leaves out."""
    if "%" in line:
        line = re.sub(rf"({_QUOTED})|%.*", lambda found: found[1] or "", line).strip()
    line = re.sub(r"[,\s]\s*{[\d.]+}$", "", line)
    if line.startswith("{"):
        stated = dict(re.findall(rf"(\d+)\s+({_QUOTED}|[^,}}\s]+)", line))
        return [stated.get(str(number), zero).strip("\"'") for number, zero in enumerate(zeros)]
    if "," not in re.sub(_QUOTED, "", line):
        line = ",".join(re.findall(rf"{_QUOTED}|\S+", line))
    return next(csv.reader([line], quotechar=quote, escapechar="\\", skipinitialspace=True), [])


def _first_value(kind: str) -> str:
    """A nominal attribute's first value, or a number's 0."""
    return kind[1:].partition(",")[0].strip(" }\"'") if kind.startswith("{") else "0"


def _named(rows: pd.DataFrame, kinds: dict[str, str], file: File) -> pd.DataFrame:
    if {"activity", "class"} <= kinds.keys() and "user" not in kinds:  # as in WISDM 2019
        rows = rows.rename(columns={"class": "user"}).replace({"activity": ACTIVITIES})
    elif "activity" not in kinds:
        rows = rows.rename(columns={_class_attribute(kinds): "activity"})
    if "user" not in rows:
        rows["user"] = file.stem
    numeric = [name for name, kind in kinds.items() if kind in ("numeric", "real", "integer")]
    bare = [name for name in numeric if not name.startswith((*FEATURE_PREFIXES, "place."))]
    return rows.rename(columns={name: f"acc.{name}" for name in bare if name not in _NOT_FEATURES})


def _class_attribute(kinds: dict[str, str]) -> str:
    """The one called `class`; or else the last, as WEKA assumes, if that can be a label."""
    last = list(kinds)[-1]
    can_be_label = kinds[last].startswith("{") and last != "user"
    return last if can_be_label and "class" not in kinds else "class"


def write_arff(table: pd.DataFrame, path: PathLike) -> None:
    """The activity comes last, where WEKA looks for the class. Places are left out."""
    offset_s = table["utc_offset_s"].to_numpy()
    times = {name: format_times(to_ns(table[name]), offset_s) for name in ("time", "end")}
    rows = table.reindex(columns=["user", *times, *feature_columns(table), "activity"])
    rows = rows.assign(**times).astype({"activity": "str"})
    header = ["@relation semctx", ""]
    columns = []
    for name, values in rows.items():
        if name.startswith(FEATURE_PREFIXES):
            cells = values.map(repr, na_action="ignore")
            kind = "numeric"
        else:
            cells = values.map(_quoted, na_action="ignore")
            known = sorted(cells.dropna().unique())
            kind = "string" if name in times or not known else f"{{{','.join(known)}}}"
        header.append(f"@attribute {_quoted(name)} {kind}")
        columns.append(cells.astype(object).fillna("?"))
    lines = [*header, "", "@data", *map(",".join, zip(*columns, strict=True))]
    with whole_file(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _quoted(text: str) -> str:
    return "'" + re.sub(r"(['\\])", r"\\\1", " ".join(text.splitlines())) + "'"
