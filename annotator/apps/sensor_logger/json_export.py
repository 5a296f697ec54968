"""Sensor Logger's JSON export: one array of flat objects, each naming its sensor."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from annotator.audit import Audit
from annotator.errors import InputError
from annotator.files.file import File
from annotator.files.spill import SpillFile, piece_rows
from annotator.tables import Pieces, Table
from annotator.tables.encoding import head_text
from annotator.tables.json_lists import list_entries


def is_json_export(file: File) -> bool:
    head = head_text(file.read(4096), None) if file.suffix == ".json" else ""
    return bool(re.match(r'\s*\[\s*\{[^}]*"sensor"\s*:', head, re.IGNORECASE))


def json_tables(file: File, audit: Audit, encoding: str | None) -> dict[str, Pieces]:
    spill_file = SpillFile()
    tables: dict[str, Pieces] = {}
    for entries in _entries(file, audit, encoding):
        by_sensor: dict[str, list[dict[str, object]]] = {}
        try:
            for row in entries:
                by_sensor.setdefault(row.pop("sensor").strip().lower(), []).append(row)
        except (AttributeError, KeyError, TypeError):
            raise InputError(
                f"{file} has an entry that names no `sensor`. Export it again."
            ) from None
        for sensor, rows in by_sensor.items():
            pieces = tables.setdefault(sensor, Pieces(spill_file=spill_file))
            frame = pd.DataFrame(rows, dtype=object)
            pieces.append(Table.of_frame(f"{file} ({sensor})", frame, len(pieces)))
    return tables


def _entries(file: File, audit: Audit, encoding: str | None) -> Iterator[list[Any]]:
    """The array's entries, some at a time. As dictionaries they are far larger than rows."""
    entries = (entry for _, entry in list_entries(file, audit, encoding))
    while some := list(islice(entries, piece_rows() // 2 + 1)):
        yield some
