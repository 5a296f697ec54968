"""The exports of annotation tools, each known by its own columns, become diaries."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from annotator.audit import Audit
from annotator.files.file import File
from annotator.labels.diaries.columns import Diary
from annotator.labels.tools import boris, elan, label_studio
from annotator.labels.tools.export import Export
from annotator.labels.tools.label_sets import with_roles
from annotator.labels.tools.placing import Starts, placed, with_owners
from annotator.settings import ReadSettings
from annotator.tables import Table


def tool_diaries(
    sheets: Sequence[File], people: Mapping[str, Starts], settings: ReadSettings, audit: Audit
) -> dict[File, Diary]:
    """A diary for each of these sheets that a tool wrote."""
    exports = []
    for sheet in sheets:
        export = (
            label_studio.read(sheet, settings)
            or boris.read(sheet, settings)
            or elan.read(sheet, settings, people)
        )
        if export:
            exports.append(with_owners(with_roles(export, settings), people))
    if not exports:
        return {}
    diaries = {}
    for export in placed(exports, people, settings):
        parts = [f"{export.file.name}: an export of {export.tool}", *export.notes]
        audit.note("files", "; ".join(parts))
        for warning in export.warnings:
            audit.warn("labels", warning)
        diaries[export.file] = _diary(export)
    return diaries


def _diary(export: Export) -> Diary:
    """Each column is named by its role, perhaps with a unit: `start (s)`."""
    rows = export.rows.drop(columns=["set", "recording", "began_ns"])
    if not rows["user"].any():
        rows = rows.drop(columns="user")
    for edge in ("start", "end"):
        if pd.api.types.is_float_dtype(rows[edge]):
            rows[f"{edge} (s)"] = rows.pop(edge).map("{:.3f}".format, na_action="ignore")
    table = Table.of_frame(str(export.file), rows.astype("str").fillna(""))
    table = replace(table, row_numbers=rows.index.to_numpy(np.int64))
    return Diary(table, {key.partition(" ")[0]: key for key in table.names})
