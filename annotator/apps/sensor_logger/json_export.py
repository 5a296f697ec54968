"""Sensor Logger's JSON export: one array of flat objects, each naming its sensor."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from annotator.audit import Audit
from annotator.errors import InputError
from annotator.files import limits
from annotator.files.file import File
from annotator.files.spill import SpillFile
from annotator.tables import Pieces, Table
from annotator.tables.encoding import head_text, text_blocks

_OPENING = re.compile(r"\s*\[\s*")
_BETWEEN = re.compile(r"\s*,?\s*")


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
    """The array's entries, a block of the file at a time."""
    decoder = json.JSONDecoder()
    rest = ""  # what the last block left unparsed
    count = 0
    for data, warnings, is_last in text_blocks(file, encoding, lambda data: data.rfind(b"}") + 1):
        for warning in warnings:
            audit.warn("files", warning)
        text = rest + data.decode()
        entries = []
        end = 0
        try:
            while gap := (_BETWEEN if count else _OPENING).match(text, end):
                entry, end = decoder.raw_decode(text, gap.end())
                entries.append(entry)
                count += 1
        except (json.JSONDecodeError, RecursionError) as error:
            rest = text[end:]
            if len(rest) > limits.MAX_LINE_BYTES or (is_last and _is_broken(rest)):
                raise InputError(
                    f"{file} is not valid JSON: {getattr(error, 'msg', error)} in entry "
                    f"{count + 1:,}. Export it again."
                ) from None
        yield entries
    if rest.strip() != "]":
        audit.warn(
            "files", f"{file} lacks its closing bracket. It is read up to its last whole row."
        )


def _is_broken(rest: str) -> bool:
    """What is left must be the closing bracket, or the start of an entry that was cut off."""
    return rest.strip() != "]" and ("}" in rest or rest.rstrip().endswith("]"))
