"""Sensor Logger's JSON export: one array of flat objects, each naming its sensor."""

import json
import re

import pandas as pd

from annotator.audit import Audit
from annotator.errors import InputError
from annotator.readers.files import File
from annotator.readers.tables import Table
from annotator.readers.tables.encoding import head_text, to_utf8


def is_json_export(file: File) -> bool:
    head = head_text(file.read(4096), None) if file.suffix == ".json" else ""
    return bool(re.match(r'\s*\[\s*\{[^}]*"sensor"\s*:', head, re.IGNORECASE))


def json_tables(file: File, audit: Audit, encoding: str | None) -> dict[str, Table]:
    data, warnings = to_utf8(file.read(), str(file), encoding)
    if not data.rstrip().endswith(b"]"):
        data = data[: data.rfind(b"}") + 1] + b"]"
        warnings.append(f"{file} lacks its closing bracket. It is read up to its last whole row.")
    for warning in warnings:
        audit.warn("files", warning)
    by_sensor: dict[str, list[dict[str, object]]] = {}
    try:
        for row in json.loads(data):
            by_sensor.setdefault(row.pop("sensor").strip().lower(), []).append(row)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON: {error}. Export it again.") from None
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"{file} has an entry that names no `sensor`. Export it again.") from None
    return {
        sensor: Table.of_frame(f"{file} ({sensor})", pd.DataFrame(rows, dtype=object))
        for sensor, rows in by_sensor.items()
    }
