"""All of a user's data as a zip that `semctx clean` reads."""

import csv
import io
import json
import zipfile
from collections.abc import Iterable, Sequence
from typing import IO, Any

import pandas as pd

from annotator.clock import MINUTE, SECOND, to_datetimes
from semctx.service.accounts import User
from semctx.service.database import Database
from semctx.service.measuring import offsets_s, table_of
from semctx.service.sensors import ALL, UPLOADED, WIFI
from semctx.tables.writing import as_text


def write_export(database: Database, user: User, model: bytes, file: IO[bytes]) -> None:
    """Sensor Logger's files, answers.csv and labels.csv; under derived/, what was made of them."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        _add_readings(archive, database, user)
        for name, table in _tables(database, user).items():
            if len(table):
                archive.writestr(f"{user.name}/{name}.csv", as_text(table).to_csv(index=False))
        archive.writestr(f"{user.name}/derived/settings.json", user.settings.model_dump_json())
        archive.writestr(f"{user.name}/derived/model.semctx", model)


def _add_readings(archive: zipfile.ZipFile, database: Database, user: User) -> None:
    def add(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        member = archive.open(f"{user.name}/{name}.csv", "w", force_zip64=True)
        with io.TextIOWrapper(member, "utf-8", newline="") as text:
            csv.writer(text).writerow(header)
            csv.writer(text).writerows(rows)

    about = ["semctx", user.settings.platform, user.settings.timezone]
    add("Metadata", ["device name", "platform", "recording timezone"], [about])
    for sensor in ALL:
        where, owner = "FROM readings WHERE user = ? AND sensor = ?", (user.id, sensor.number)
        if (first := database.value(f"SELECT min(time) {where}", *owner)) is None:
            continue
        columns = {"time": "time", **dict(zip(sensor.values, "abcd", strict=False))}
        if sensor is not UPLOADED:  # without this column, it is read as a plain table
            columns["seconds_elapsed"] = f"(time - {first}) / {SECOND}.0"
        if sensor is WIFI:  # behind a quote, if a spreadsheet would run it
            columns["bssid"] = "iif(network GLOB '[=+@-]*', char(39) || network, network)"
        rows = database.cursor(f"SELECT {', '.join(columns.values())} {where}", *owner)
        add(sensor.file, list(columns), rows)


def _tables(database: Database, user: User) -> dict[str, pd.DataFrame]:
    def selected(columns: str, source: str, times: int = 1) -> pd.DataFrame:
        cursor = database.cursor(
            f"SELECT {columns} FROM {source} WHERE user = ? ORDER BY 1", user.id
        )
        table = pd.DataFrame(cursor.fetchall(), columns=[about[0] for about in cursor.description])
        stamps = {name: table[name].to_numpy("int64") for name in table.columns[:times]}
        local = {"utc_offset_s": offsets_s(user, next(iter(stamps.values())))}
        return table.assign(**{name: to_datetimes(ns) for name, ns in stamps.items()}, **local)

    def by_minute(column: str, source: str) -> pd.DataFrame:
        rows = database.rows(f"SELECT minute, {column} FROM {source} WHERE user = ?", user.id)
        cells = [json.loads(text) for _, text in rows]
        for row in cells:
            row |= {f"p.{name}": p for name, p in row.pop("probabilities", {}).items()}
        return table_of(user, [row[0] for row in rows], cells)

    spans = selected('start, "end", activity, location, companions', "spans", 2)
    minutes = f'minute * {MINUTE} AS start, (minute + 1) * {MINUTE} AS "end", activity'
    labels = [spans, selected(minutes, "corrections", 2)]
    clips = selected("time, frames, features", "clips")
    return {
        "answers": selected(
            "time, activity, location, companions, duration, answering_s", "answers"
        ),
        "labels": pd.concat([table for table in labels if len(table)] or labels, ignore_index=True),
        "derived/clips": clips.join(pd.DataFrame(map(json.loads, clips.pop("features")))),
        "derived/features": by_minute("features", "minutes"),
        "derived/context": by_minute("context", "contexts"),
    }
