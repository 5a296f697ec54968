"""The interval exports of ELAN, BORIS and Label Studio, as diaries."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annotator.errors import InputError, listed
from annotator.files.file import File
from annotator.labels.diaries.cells import length_s
from annotator.labels.diaries.columns import Diary
from annotator.settings import ReadSettings
from annotator.tables import Table, header_of, read_table
from annotator.tables.encoding import head_text, to_utf8
from annotator.tables.layout import HEAD_BYTES
from annotator.tables.reading import read_without_header

_MOST_JSON_BYTES = 2**26
_LABEL_STUDIO = r'"+(timeseries)?labels"+ ?:'
_BORIS = "time|behavior|status|behavior type|subject"
_ELAN_TIME = r"[\d:.]+"
_ELAN_EXACT_TIME = r"\d+:\d\d:\d\d\.\d{3}|\d+\.\d{1,3}|\d+"
_ELAN_TIME_COLUMNS = "(begin|end) time - .*"
# A tier's name, perhaps a participant, and two times or more, between tabs.
_ELAN_ROW = rf"[^\t\n]*[^\t\n\d:.][^\t\n]*\t([^\t\n]*\t)?({_ELAN_TIME}\t){{2,}}"
_LONGEST_ELAPSED = 1e8  # a larger number is a Unix time


class _Region(NamedTuple):
    """Label Studio gives its times as numbers or as text."""

    start: Any
    end: Any
    activity: str


def tool_diary(file: File, settings: ReadSettings) -> Diary | None:
    """None for any other file, and for those exports that have a diary's usual names."""
    if file.suffix not in (".json", ".csv", ".tsv", ".txt"):
        return None
    head = head_text(file.read(HEAD_BYTES), settings.encoding)
    if file.suffix == ".json" or re.search(_LABEL_STUDIO, head):
        return _label_studio(file, settings)
    keys = header_of(file, f"{_BORIS}|{_ELAN_TIME_COLUMNS}", settings.encoding)
    if {"time", "behavior"} <= set(keys) and {"status", "behavior type"} & set(keys):
        return _boris_events(read_table(file, _BORIS, text=".*", encoding=settings.encoding))
    if any(key.startswith("begin time - ") for key in keys):
        table = read_table(file, _ELAN_TIME_COLUMNS, text=".*", encoding=settings.encoding)
        return _elan_columns(table, settings)
    if re.match(_ELAN_ROW, head):
        return _elan_rows(file, settings)
    return None


def _diary(file: object, rows: pd.DataFrame) -> Diary:
    """Each column is named by its role, perhaps with a unit: `start (s)`."""
    table = Table.of_frame(str(file), rows.fillna("").astype("str"))
    return Diary(table, {key.partition(" ")[0]: key for key in table.names})


def _label_studio(file: File, settings: ReadSettings) -> Diary:
    data = file.read(_MOST_JSON_BYTES + 1)
    if len(data) > _MOST_JSON_BYTES:
        raise InputError(f"{file} is over 64 MiB, the limit for Label Studio's exports. Split it.")
    try:
        by_task = [list(_regions(task)) for task in _tasks(file, data, settings)]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON, or is nested too deeply: {error}.") from None
    labelled = [regions for regions in by_task if regions]
    if not labelled:
        raise InputError(
            f"{file} does not look like an export of Label Studio: it has no regions with a "
            "start, an end and labels."
        )
    regions = [region for task in labelled for region in task]
    elapsed = all(isinstance(r.start, int | float) and r.start < _LONGEST_ELAPSED for r in regions)
    if len(labelled) > 1 and elapsed:
        raise InputError(
            f"{file} has {len(labelled)} tasks, each timed from its own start. "
            "Export one task for each recording."
        )
    return _diary(file, pd.DataFrame(regions, columns=_Region._fields, dtype=object))


def _tasks(file: File, data: bytes, settings: ReadSettings) -> list[Any]:
    """An export is JSON, or a table with JSON in its cells."""
    if file.suffix == ".json":
        text, _ = to_utf8(data, str(file), "utf-8")
        content = json.loads(text)
        return content if isinstance(content, list) else [content]
    table = read_table(file, "id|label|annotator", text=".*", encoding=settings.encoding)
    cells = (cell for key in table.names for cell in table.text(key))
    return [json.loads(cell) for cell in cells if re.search(_LABEL_STUDIO, cell)]


def _regions(node: Any) -> Iterator[_Region]:
    """A model's predictions and unfinished drafts are no labels."""
    if isinstance(node, list):
        for child in node:
            yield from _regions(child)
    elif isinstance(node, dict):
        names = node.get("timeserieslabels") or node.get("labels")
        if isinstance(names, list) and {"start", "end"} <= node.keys():
            yield _Region(node["start"], node["end"], ", ".join(map(str, names)))
        if node.get("was_cancelled"):
            return
        for key, child in node.items():
            if key not in ("predictions", "drafts"):
                yield from _regions(child)


def _boris_events(table: Table) -> Diary:
    """Each START is paired with the next STOP of the same subject and behaviour."""
    status = table.text("status" if "status" in table else "behavior type").str.upper()
    events = pd.DataFrame({"start (s)": table.text("time"), "activity": table.text("behavior")})
    events["user"] = table.text("subject") if "subject" in table else ""
    following = events.assign(status=status).groupby(["user", "activity"]).shift(-1)
    events["end (s)"] = following["start (s)"].where(following["status"] == "STOP")
    return _diary(table.source, events[status == "START"])


def _elan_columns(table: Table, settings: ReadSettings) -> Diary:
    """A column for each tier."""
    tiers = [
        key for key in table.names if not re.match("(begin time|end time|duration) - |file", key)
    ]
    roles = {
        "start": table.find("begin time - (hh|ss|msec).*") or "begin time - ss.msec",
        "end": table.find("end time - (hh|ss|msec).*") or "end time - ss.msec",
    }
    table.require(roles.values())
    roles |= {tier: tier for tier in ("location", "companions") if tier in tiers}
    roles["activity"] = _activity_tier(table.source, tiers, settings)
    return Diary(table, roles)


def _elan_rows(file: File, settings: ReadSettings) -> Diary | None:
    """No header: the tier, perhaps the participant, the times in several forms, and the text."""
    if (table := read_without_header(file, settings.encoding)) is None:
        return None
    tier, *middle, text = (table.text(key) for key in table.names)
    timed = [column for column in middle if column.str.fullmatch(_ELAN_TIME).all()]
    exact = all(column.str.fullmatch(_ELAN_EXACT_TIME).all() for column in timed)
    # Begin, end and perhaps duration each come in the same one to three forms, side by side.
    complete = any(len(timed) == times * forms for times in (2, 3) for forms in (1, 2, 3))
    dated = tier.str.contains(r"\d[-/.]\d").any()
    if not exact or not complete or dated:
        return None
    start_s, *others = (column.map(_elan_seconds).to_numpy() for column in timed)
    later = (other for other in others if not np.allclose(other, start_s, atol=0.002))
    rows = pd.DataFrame({"start (s)": start_s, "end (s)": next(later, others[0]), "activity": text})
    if len(middle) > len(timed):
        rows["user"] = middle[0]
    chosen = _activity_tier(file, list(tier.str.lower().unique()), settings)
    return _diary(file, rows[tier.str.lower() == chosen])


def _elan_seconds(cell: str) -> float:
    """A whole number counts milliseconds."""
    return length_s(cell, 1 if "." in cell else 0.001)


def _activity_tier(file: object, tiers: list[str], settings: ReadSettings) -> str:
    wanted = settings.diary.columns.get("activity", "activity").lower()
    if wanted not in tiers and len(tiers) != 1:
        raise InputError(
            f"{file} has the tiers {listed(tiers)}. Name the one with the activities in the "
            'config, as in: [logs.diary] columns = { activity = "NAME" }'
        )
    return wanted if wanted in tiers else tiers[0]
