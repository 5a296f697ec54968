"""The interval exports of ELAN, BORIS and Label Studio, as diaries."""

import json
import re
from collections.abc import Iterator
from typing import Any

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


def tool_diary(file: File, settings: ReadSettings) -> Diary | None:
    """None for any other file, and for those exports that have a diary's usual names."""
    if file.suffix not in (".json", ".csv", ".tsv", ".txt"):
        return None
    head = head_text(file.read(HEAD_BYTES), settings.encoding)
    if file.suffix == ".json" or re.search(_LABEL_STUDIO, head):
        return _label_studio(file, settings)
    keys = header_of(file, f"{_BORIS}|(begin|end) time - .*", settings.encoding)
    if {"time", "behavior"} <= set(keys) and {"status", "behavior type"} & set(keys):
        return _boris_events(read_table(file, _BORIS, text=".*", encoding=settings.encoding))
    if any(key.startswith("begin time - ") for key in keys):
        return _elan_columns(
            read_table(file, "(begin|end) time - .*", text=".*", encoding=settings.encoding),
            settings,
        )
    if re.match(rf"[^\t\n]*[^\t\n\d:.][^\t\n]*\t([^\t\n]*\t)?({_ELAN_TIME}\t){{2,}}", head):
        return _elan_rows(file, settings)
    return None


def _diary(file: object, rows: pd.DataFrame) -> Diary:
    table = Table.of_frame(str(file), rows.fillna("").astype("str"))
    return Diary(table, {key.partition(" ")[0]: key for key in table.names})


def _label_studio(file: File, settings: ReadSettings) -> Diary:
    if len(data := file.read(_MOST_JSON_BYTES + 1)) > _MOST_JSON_BYTES:
        raise InputError(f"{file} is over 64 MiB, the limit for Label Studio's exports. Split it.")
    try:
        if file.suffix == ".json":
            content = json.loads(to_utf8(data, str(file), "utf-8")[0])
        else:
            table = read_table(file, "id|label|annotator", text=".*", encoding=settings.encoding)
            cells = (cell for key in table.names for cell in table.text(key))
            content = [json.loads(cell) for cell in cells if re.search(_LABEL_STUDIO, cell)]
        tasks = [
            rows
            for task in (content if isinstance(content, list) else [content])
            if (rows := list(_regions(task)))
        ]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON, or is nested too deeply: {error}.") from None
    if not tasks:
        raise InputError(
            f"{file} does not look like an export of Label Studio: it has no regions with a "
            "start, an end and labels."
        )
    if len(tasks) > 1 and all(
        isinstance(row[0], int | float) and row[0] < 1e8 for rows in tasks for row in rows
    ):
        raise InputError(
            f"{file} has {len(tasks)} tasks, each timed from its own start. "
            "Export one task for each recording."
        )
    return _diary(
        file,
        pd.DataFrame(
            [row for rows in tasks for row in rows],
            columns=["start", "end", "activity"],
            dtype=object,
        ),
    )


def _regions(node: Any) -> Iterator[tuple[Any, Any, str]]:
    """A model's predictions and unfinished drafts are no labels."""
    if isinstance(node, dict):
        names = node.get("timeserieslabels") or node.get("labels")
        if isinstance(names, list) and {"start", "end"} <= node.keys():
            yield node["start"], node["end"], ", ".join(map(str, names))
        node = (
            []
            if node.get("was_cancelled")
            else [v for k, v in node.items() if k not in ("predictions", "drafts")]
        )
    for child in node if isinstance(node, list) else ():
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
        "start": table.find("begin time - (hh|ss|msec).*"),
        "end": table.find("end time - (hh|ss|msec).*"),
    }
    table.require(key or f"{role} time - ss.msec" for role, key in roles.items())
    named = {tier: tier for tier in ("location", "companions") if tier in tiers}
    return Diary(
        table,
        {r: str(k) for r, k in roles.items()}
        | named
        | {"activity": _activity_tier(table.source, tiers, settings)},
    )


def _elan_rows(file: File, settings: ReadSettings) -> Diary | None:
    """No header: the tier, perhaps the participant, the times in several forms, and the text."""
    if (table := read_without_header(file, settings.encoding)) is None:
        return None
    tier, *middle, text = (table.text(key) for key in table.names)
    timed = [column for column in middle if column.str.fullmatch(_ELAN_TIME).all()]
    exact = [c for c in timed if c.str.fullmatch(r"\d+:\d\d:\d\d\.\d{3}|\d+\.\d{1,3}|\d+").all()]
    counts = [n for n in (2, 3) if len(timed) % n == 0 and len(timed) // n <= 3]
    if len(exact) < len(timed) or not counts or tier.str.contains(r"\d[-/.]\d").any():
        return None
    seconds = [
        c.map(lambda cell: length_s(cell, 1 if "." in cell else 0.001)).to_numpy() for c in timed
    ]
    # Begin, end and perhaps duration each come in the same forms, side by side.
    forms = next(
        (n for n, other in enumerate(seconds) if not np.allclose(other, seconds[0], atol=0.002)), 1
    )
    rows = pd.DataFrame({"start (s)": seconds[0], "end (s)": seconds[forms], "activity": text})
    if len(middle) > len(timed):
        rows["user"] = middle[0]
    chosen = _activity_tier(file, list(tier.str.lower().unique()), settings)
    return _diary(file, rows[tier.str.lower() == chosen])


def _activity_tier(file: object, tiers: list[str], settings: ReadSettings) -> str:
    wanted = settings.diary.columns.get("activity", "activity").lower()
    if wanted not in tiers and len(tiers) != 1:
        raise InputError(
            f"{file} has the tiers {listed(tiers)}. Name the one with the activities in the "
            'config, as in: [logs.diary] columns = { activity = "NAME" }'
        )
    return wanted if wanted in tiers else tiers[0]
